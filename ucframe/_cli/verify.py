"""`verify`."""

import json
from typing import Annotated

import attrs
import typer
from typer import Argument, Option

from ucframe._cli import options, terminal
from ucframe._cli.choice import Choice
from ucframe._cycle_files.job_record import JSON_FORMAT
from ucframe._cycle_files.opening import CycleInput, open_cycles
from ucframe._cycle_files.summary import as_range
from ucframe._cycle_files.verifying import FileCheck
from ucframe._family.protocol import Family
from ucframe._runtime.options import renamed
from ucframe._verify.verifying import Verdict


def verify_command(
    choice: Choice | None,
    file: Annotated[
        str, Argument(metavar="FILE", help="A file of cycles, or - for standard input.")
    ],
    repeats: Annotated[
        int | None,
        Option(
            min=1, metavar="R", help="Each word occurs this many times in a cycle.  [default: 1]"
        ),
    ] = None,
    linear: options.Linear = False,
    alphabet: options.AlphabetNames = None,
    sep: options.Sep = None,
    input_encoding: options.Encoding = None,
    verbatim: options.Verbatim = False,
    thorough: Annotated[
        bool,
        Option(
            "--thorough",
            help="Ask the family about every window. By default, some families are asked about"
            " only a sample if there are over 2^20 windows, and a note says so.",
        ),
    ] = False,
    distinct: Annotated[
        int | None,
        Option(
            min=1, metavar="N", help="Without a family, check that all windows of N symbols differ."
        ),
    ] = None,
    either_direction: Annotated[
        bool,
        Option(
            "--either-direction",
            help="With --distinct, they must also differ from every window read backwards.",
        ),
    ] = False,
    wrapped: Annotated[
        bool, Option("--wrapped", help="With --distinct, read all the lines of text as one cycle.")
    ] = False,
) -> None:
    """Check that a file holds universal cycles, or has distinct windows.

    If it does not, the command exits with status 1 and says why: the length is wrong, or a window
    is repeated or is not in the set. A file from `run --format json` records its family, so it
    needs no options, and needs FAMILY only if that is a .py file.
    """
    check = FileCheck(alphabet, linear, repeats, thorough, distinct, either_direction, wrapped)
    check.require_fitting(has_family=choice is not None)
    with (
        renamed(encoding="input_encoding"),
        open_cycles(file, sep, input_encoding, verbatim) as opened,
    ):
        if distinct:
            windows, verdict = check.for_distinct(opened)
            _exit_if_invalid(verdict)
            terminal.emit_lines([f"valid: {_with_distinct(windows)}"])
            return
        count, verdict = _check_universal(check, choice, opened)
    _exit_if_invalid(verdict)
    terminal.emit_lines([f"valid: {count:,} universal {'cycle' if count == 1 else 'cycles'}"])


def _check_universal(
    check: FileCheck, choice: Choice | None, file: CycleInput
) -> tuple[int, Verdict]:
    if choice is None:
        return check.as_recorded(file, None, {}, "FAMILY and its options")
    if choice.lacking() or _defers_to_record(choice, file):
        return check.as_recorded(file, choice.entry, choice.given, " and ".join(choice.lacking()))
    family = choice.family()

    def family_for(alphabet: str) -> Family:
        other = attrs.evolve(choice, alphabet=alphabet)
        return family if other.values == choice.values else other.family()

    return check.for_family(file, family, family_for)


def _defers_to_record(choice: Choice, file: CycleInput) -> bool:
    """Whether a file from `run` says more of the family than the command line does.

    That is so if only `--alphabet` completes the options. And a .py file has to be named, so
    naming it without options does not ask for its defaults.
    """
    is_complete = not Choice(choice.entry, choice.given).lacking()
    if is_complete and (choice.given or not choice.entry.origin.file):
        return False
    head = file.head.replace(b"\0", b"")  # It may be UTF-16.
    return all(json.dumps(text).encode() in head for text in (JSON_FORMAT, choice.entry.spec.name))


def _with_distinct(windows: list[int]) -> str:
    cycles = "1 cycle" if len(windows) == 1 else f"{len(windows):,} cycles, each"
    sizes = as_range(windows)
    return f"{cycles} with {sizes} distinct {'window' if sizes == '1' else 'windows'}"


def _exit_if_invalid(verdict: Verdict) -> None:
    if not verdict:
        terminal.emit_lines([f"invalid: {verdict.reason}"])
        raise typer.Exit(1)
