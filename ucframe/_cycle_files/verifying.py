"""The verdict on a whole file of cycles."""

import os
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from itertools import tee
from typing import Any

import attrs

from ucframe._cycle_files import advice
from ucframe._cycle_files.job_record import read_job_record
from ucframe._cycle_files.opening import (
    CycleFile,
    CycleInput,
    cycles_in,
    cycles_of_json,
    open_cycles,
    open_record,
)
from ucframe._cycle_files.place import Place, place_of
from ucframe._cycle_files.replaying import recorded_family
from ucframe._cycle_files.summary import Summary
from ucframe._cycles.alphabet import Alphabet, symbol_names
from ucframe._errors import InputError
from ucframe._family.protocol import Family
from ucframe._family.vocabulary import Vocabulary
from ucframe._plugins.registry import FamilyEntry
from ucframe._runtime.checks import whole_number
from ucframe._runtime.options import option
from ucframe._verify.distinct import Distinctness
from ucframe._verify.verifying import Fault, FaultKind, Verdict, Verifier


def verify_file(
    path: str | os.PathLike[str],
    family: Family | None = None,
    *,
    distinct: int | None = None,
    alphabet: str | Sequence[str] | None = None,
    sep: str | None = None,
    encoding: str | None = None,
    verbatim: bool = False,
    wrapped: bool = False,
    linear: bool = False,
    repeats: int | None = None,
    thorough: bool = False,
    either_direction: bool = False,
) -> Verdict:
    """Check every cycle of a file, as `ucframe verify` does. Each of its notes is a `Notice`.

    Args:
        path: As for `read_cycles`.
        family: The set of words. A JSON file that records its family needs none.
        distinct: In place of a family, check that all windows of this length differ.
        alphabet: As for `read_cycles`.
        sep: As for `read_cycles`.
        encoding: As for `read_cycles`.
        verbatim: As for `read_cycles`.
        wrapped: With `distinct`, read all lines of text as one cycle.
        linear: As for `verify`.
        repeats: As for `verify`. None is what a JSON file records, or else 1.
        thorough: As for `verify`.
        either_direction: With `distinct`, as for `verify_distinct`.

    Returns:
        A `Verdict`. Its reason names the sample and the lines at fault, and gives any advice.

    Raises:
        InputError: The file cannot be read, or its sequence seems to have been skipped or taken
            for one symbol.

    Examples:
        >>> import pathlib, tempfile, ucframe
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "cycles.txt")
        ...     _ = path.write_text("0011\\n011\\n", encoding="utf-8")
        ...     ucframe.verify_file(path, ucframe.family("debruijn", n=2)).reason
        'sample 1: wrong length: line 2 has 3 symbols, not 4'
    """
    check = FileCheck(alphabet, linear, repeats, thorough, distinct, either_direction, wrapped)
    check.require_fitting(has_family=family is not None)
    with open_cycles(path, sep, encoding, verbatim) as file:
        if distinct is not None:
            return check.for_distinct(file)[1]
        if family is not None:
            return check.for_family(file, family, lambda _: family)[1]
        return check.as_recorded(file, None, {}, "a family")[1]


@attrs.frozen
class FileCheck:
    """The options of `verify`. Each check gives what it found valid, and the verdict."""

    alphabet: str | Sequence[str] | None
    linear: bool
    repeats: int | None
    thorough: bool
    distinct: int | None
    either_direction: bool
    wrapped: bool

    def require_fitting(self, *, has_family: bool) -> None:
        if self.distinct is not None and (has_family or self.repeats):
            raise InputError(f"{option('distinct')} takes no family, and no {option('repeats')}")
        if self.distinct is None and (self.either_direction or self.wrapped):
            needy = option("wrapped" if self.wrapped else "either_direction")
            raise InputError(f"{needy} needs {option('distinct')} N, in place of a family")

    def for_distinct(self, file: CycleInput) -> tuple[list[int], Verdict]:
        """How many windows each cycle has, up to the first that fails."""
        n = whole_number("distinct", self.distinct, 1)
        alphabet = Alphabet.if_named(self.alphabet, file.sep)
        cycles = cycles_in(file, alphabet)
        check = Distinctness(n, self.linear or bool(cycles.linear), self.either_direction)
        summary = Summary(file, cycles, alphabet)
        whole = summary.watch(cycles.whole(file, wrapped=self.wrapped or None))
        placed, judged = tee(whole)
        verdicts = check.judge_each((labels for _, labels in judged), cycles.vocabulary.names)
        windows: list[int] = []
        for (where, _), (count, verdict) in zip(placed, verdicts, strict=True):
            if not verdict:
                if summary.is_guessed:
                    deque(whole, maxlen=0)  # The summary is of the whole file.
                summary.note()
                place = place_of(where)
                reason = place.with_sample(place.with_lines(verdict.reason, file))
                return windows, Verdict(reason, verdict.position)
            windows.append(count)
        if not windows:
            return windows, Verdict(f"{file.name} holds no cycle")
        # If no symbol comes twice, longer windows are sure to differ, so "valid" says little.
        if doubt := summary.missed_sequence(any_length=n > 1):
            raise InputError(doubt)
        if n > 1 and (doubt := summary.missed_column()):
            raise InputError(doubt)
        summary.note()
        return windows, Verdict(cycles.miscount(len(windows)))

    def for_family(
        self, file: CycleInput, family: Family, family_for: Callable[[str], Family]
    ) -> tuple[int, Verdict]:
        """`family_for` gives the family that another `--alphabet` would lead to."""
        repeats = 1 if self.repeats is None else self.repeats
        verifier = Verifier(family, repeats, thorough=self.thorough)
        alphabet = Alphabet(symbol_names(family, self.alphabet) or family.symbols, file.sep)
        cycles = cycles_in(file, alphabet)
        linear = self.linear or bool(cycles.linear)

        def advise(place: Place, fault: Fault) -> str:
            if fault.kind is FaultKind.FOREIGN_WINDOW:
                check = Distinctness(family.word_length, linear, either_direction=False)
                length = verifier.length(linear=linear)
                return advice.distinct_advice(file, alphabet, place.sample, length, check)
            if len(cycles.vocabulary.names) == len(alphabet.names):
                return ""
            if fitting := advice.alphabet_advice(file, family_for, repeats, linear=self.linear):
                return fitting
            is_foreign = fault.kind is FaultKind.FOREIGN_SYMBOL
            return advice.family_advice(family, alphabet) if is_foreign else ""

        return self._universal(file, cycles, verifier, advise)

    def as_recorded(
        self, file: CycleInput, entry: FamilyEntry | None, given: Mapping[str, Any], lacking: str
    ) -> tuple[int, Verdict]:
        """`entry` and `given` are as for `recorded_family`. `lacking` names what else would do."""
        source = open_record(file)
        if source is None or "family" not in source.fields:
            other = "" if entry else f"; {option('distinct')} N needs no family"
            raise InputError(
                f"give {lacking}: {file.name} is no JSON file that records its family{other}"
            )
        record = read_job_record(source.fields, file.name)
        family = recorded_family(record, file.name, entry, given)
        repeats = record.repeats if self.repeats is None else self.repeats
        verifier = Verifier(family, repeats, thorough=self.thorough)
        names = symbol_names(family, self.alphabet) or record.alphabet
        alphabet = Alphabet(names or family.symbols, file.sep)
        cycles = cycles_of_json(source, Vocabulary(alphabet.names))
        return self._universal(file, cycles, verifier, lambda place, fault: "")

    def _universal(
        self,
        file: CycleInput,
        cycles: CycleFile,
        verifier: Verifier,
        advise: Callable[[Place, Fault], str],
    ) -> tuple[int, Verdict]:
        linear = self.linear or bool(cycles.linear)
        samples = cycles.in_chunks(verifier.length(linear=linear))
        count, failure = verifier.check_all(samples, cycles.vocabulary, linear=linear)
        if failure:
            where, fault = failure
            place = place_of(where)
            reason = place.with_lines(fault.reason, file)
            if fault.kind is FaultKind.WRONG_LENGTH and place.has_lines(file):
                reason = _wrong_length(place, verifier, linear)
            return count, Verdict(place.with_sample(reason) + advise(place, fault), fault.position)
        if not count:
            return count, Verdict(verifier.wrong_length(0, linear=linear).reason)
        if verdict := Verdict(cycles.miscount(count)):
            verifier.note_sampling()
        return count, verdict


def _wrong_length(place: Place, verifier: Verifier, linear: bool) -> str:
    """A sample that is too short runs on into the next line, which a user would not count."""
    length, expected = place.length, verifier.length(linear=linear)
    if not place.previous_line or length < expected or length == verifier.length(linear=True):
        subject = place.subject(place.last_line)
        return verifier.wrong_length(length, linear=linear, subject=subject).reason
    subject = place.subject(place.previous_line)
    fault = verifier.wrong_length(place.length_before, linear=linear, subject=subject)
    return f"{fault.reason}, and line {place.last_line} would make {length:,}"
