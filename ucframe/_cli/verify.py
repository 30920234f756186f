"""`verify`."""

import json
from typing import Annotated

import attrs
import typer
from typer import Argument, Option

from ucframe._cli import options, terminal
from ucframe._cli.choice import Choice
from ucframe._cycle_files.job_record import JSON_FORMAT, read_job_record
from ucframe._cycle_files.opening import (
    CycleInput,
    cycles_in,
    cycles_of_json,
    open_cycles,
    open_record,
)
from ucframe._cycle_files.replaying import recorded_family
from ucframe._cycle_files.verifying import alphabet_advice, check_distinct, check_universal
from ucframe._cycles.alphabet import Alphabet
from ucframe._errors import InputError
from ucframe._family.protocol import Family
from ucframe._family.vocabulary import Vocabulary
from ucframe._runtime.options import option, renamed
from ucframe._verify.distinct import Distinctness
from ucframe._verify.verifying import Verdict, Verifier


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
    if distinct and (choice or repeats):
        raise InputError(f"{option('distinct')} takes no family, and no {option('repeats')}")
    if not distinct and (either_direction or wrapped):
        needy = option("wrapped" if wrapped else "either_direction")
        raise InputError(f"{needy} needs {option('distinct')} N, in place of a family")
    with (
        renamed(encoding="input_encoding"),
        open_cycles(file, sep, input_encoding, verbatim) as opened,
    ):
        if distinct:
            cycles = cycles_in(opened, Alphabet.if_named(alphabet, sep))
            check = Distinctness(distinct, linear, either_direction)
            windows, verdict = check_distinct(opened, cycles, check, wrapped=wrapped)
            _exit_if_invalid(verdict)
            terminal.emit_lines([f"valid: {_with_distinct(windows)}"])
        elif choice and not choice.lacking() and not _defers_to_record(choice, opened):
            _verify_as_typed(choice, opened, repeats or 1, linear, thorough)
        else:
            _verify_as_recorded(choice, opened, alphabet, repeats, linear, thorough)


def _verify_as_typed(
    choice: Choice, file: CycleInput, repeats: int, linear: bool, thorough: bool
) -> None:
    def family_for(alphabet: str) -> Family:
        other = attrs.evolve(choice, alphabet=alphabet)
        return family if other.values == choice.values else other.family()

    family = choice.family()
    verifier = Verifier(family, repeats, thorough=thorough)
    cycles = cycles_in(file, Alphabet.of_family(family.symbols, choice.alphabet, file.sep))
    count, verdict = check_universal(cycles, verifier, linear=linear)
    if not verdict and len(cycles.vocabulary.names) > len(family.symbols):
        verdict = Verdict(
            verdict.reason + alphabet_advice(file, family_for, repeats, linear=linear)
        )
    _report(verifier, count, verdict)


def _verify_as_recorded(
    choice: Choice | None,
    file: CycleInput,
    alphabet: str | None,
    repeats: int | None,
    linear: bool,
    thorough: bool,
) -> None:
    source = open_record(file)
    if source is None or "family" not in source.fields:
        wanted = " and ".join(choice.lacking()) if choice else "FAMILY and its options"
        other = "" if choice else f"; {option('distinct')} N needs no family"
        raise InputError(
            f"give {wanted}: {file.name} is no JSON file that records its family{other}"
        )
    record = read_job_record(source.fields, file.name)
    entry, given = (choice.entry, choice.given) if choice else (None, {})
    family = recorded_family(record, file.name, entry, given)
    verifier = Verifier(family, repeats or record.repeats, thorough=thorough)
    spelling = Alphabet.of_family(record.alphabet or family.symbols, alphabet, file.sep)
    cycles = cycles_of_json(source, Vocabulary(spelling.names))
    _report(verifier, *check_universal(cycles, verifier, linear=linear))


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


def _report(verifier: Verifier, count: int, verdict: Verdict) -> None:
    _exit_if_invalid(verdict)
    verifier.note_sampling()
    terminal.emit_lines([f"valid: {count:,} universal {'cycle' if count == 1 else 'cycles'}"])


def _with_distinct(windows: list[int]) -> str:
    cycles = "1 cycle" if len(windows) == 1 else f"{len(windows):,} cycles, each"
    sizes = " to ".join(f"{size:,}" for size in sorted({min(windows), max(windows)}))
    return f"{cycles} with {sizes} distinct {'window' if sizes == '1' else 'windows'}"


def _exit_if_invalid(verdict: Verdict) -> None:
    if not verdict:
        terminal.emit_lines([f"invalid: {verdict.reason}"])
        raise typer.Exit(1)
