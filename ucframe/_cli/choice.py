"""Makes the family that a command line names, or one for each value of a range like --n 3..5."""

import contextlib
import itertools
import math
import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ucframe._cycles.alphabet import split_names
from ucframe._errors import InputError, TooLargeError, give_note
from ucframe._family import sizes
from ucframe._plugins import parameters
from ucframe._plugins.named import NamedFamily
from ucframe._plugins.registry import FamilyEntry

# Every family is made before any is run, and this many take seconds.
MAX_COMBINATIONS = 10_000
# A note about more combinations than this would not be read.
_NAMED_SKIPS = 5
_RANGE = re.compile(r"(-?\d{1,18})\.\.(-?\d{1,18})")


@attrs.frozen
class Choice:
    """A family, with its options and the command's `--alphabet` as typed."""

    entry: FamilyEntry
    given: dict[str, Any]
    alphabet: str | None = None

    @property
    def values(self) -> dict[str, Any]:
        """The options, with the number of symbols if only the alphabet gives it."""
        values = dict(self.given)
        for field in self.entry.parameters:
            if field.counts_symbols and self.alphabet:
                values.setdefault(field.name, str(len(split_names(self.alphabet, field.default))))
        return values

    def lacking(self) -> list[str]:
        """The flags of the options that the family still needs."""
        return [p.flag for p in self.entry.parameters if p.required and p.name not in self.values]

    def family(self) -> NamedFamily:
        if lacking := self.lacking():
            raise InputError(f"Missing option '{lacking[0]}'.")
        return NamedFamily(self.entry, self.values)

    def sweep(self) -> list[NamedFamily]:
        """A family for each combination of the ranges, such as 4..16, among the options.

        Those that the family refuses, or that give an empty set, are skipped with a note.
        """
        entry, given = self.entry, self.values
        integers = {p.name for p in entry.parameters if p.kind.name == "integer"}
        choices = {k: _values(k, v) if k in integers else [v] for k, v in given.items()}
        if math.prod(map(len, choices.values())) > MAX_COMBINATIONS:
            raise InputError(f"a sweep is limited to {MAX_COMBINATIONS:,} combinations")
        ranged = [name for name, values in choices.items() if len(values) > 1]
        made, skipped = [], {}
        for values in itertools.product(*choices.values()):
            combination = dict(zip(given, values, strict=True))
            try:
                made.append(_nonempty(NamedFamily(entry, combination)))
            except TooLargeError:
                raise
            except InputError as error:
                skipped[parameters.as_text({name: combination[name] for name in ranged})] = error
        if not made:
            raise next(iter(skipped.values()))
        if skipped:
            give_note(_note(skipped))
        return made


def _values(name: str, text: str) -> Sequence[Any]:
    if not (match := _RANGE.fullmatch(text)):
        return [text]
    if not (values := range(int(match[1]), int(match[2]) + 1)):
        raise InputError(f"the range {text} for {name} is empty")
    return values


def _nonempty(family: NamedFamily) -> NamedFamily:
    with contextlib.suppress(TooLargeError):  # The command says so in its own time and terms.
        sizes.runnable_size(family)
    return family


def _note(skipped: Mapping[str, InputError]) -> str:
    named = [f"{settings} ({error})" for settings, error in skipped.items()][:_NAMED_SKIPS]
    if len(skipped) > len(named):
        named.append(f"and {len(skipped) - len(named):,} more")
    return f"skipped {'; '.join(named)}"
