"""What else a failed verdict can say. Each piece of advice is first tried on the file."""

import contextlib
from collections.abc import Callable, Iterable
from itertools import permutations

from ucframe._cycle_files.opening import CycleInput, cycles_in
from ucframe._cycle_files.place import place_of
from ucframe._cycle_files.summary import listed
from ucframe._cycles.alphabet import Alphabet, parse_names, symbols_named
from ucframe._errors import InputError, without_notes
from ucframe._family import sizes
from ucframe._family.protocol import Family
from ucframe._family.symbols import count_symbols, joined
from ucframe._plugins.named import NamedFamily
from ucframe._runtime.options import option
from ucframe._verify.distinct import Distinctness
from ucframe._verify.verifying import FaultKind, Verifier

# All orders of the symbols are tried up to these sizes, at which that takes a second at most.
_ORDERED_SYMBOLS, _ORDERED_LENGTH = 4, 1 << 20
# Mere advice holds no longer cycle in memory.
_HELD_LENGTH = 1 << 24


def family_advice(family: Family, alphabet: Alphabet) -> str:
    """The end of a message about foreign symbols that no `--alphabet` explains."""
    symbols = f"; the family's symbols are {listed(alphabet.names)}"
    if not isinstance(family, NamedFamily) or not family._entry.summary:
        return symbols
    return f"{symbols}; {family.name}: {family._entry.summary}"


def distinct_advice(
    file: CycleInput, alphabet: Alphabet, sample: int, length: int, check: Distinctness
) -> str:
    """The end of a message about a foreign window, if the cycle is one of another set."""
    if length > _HELD_LENGTH:
        return ""
    with without_notes(), contextlib.suppress(InputError), file.again() as again:
        cycles = cycles_in(again, alphabet)
        for where, chunks in cycles.in_chunks(length):
            if place_of(where).sample != sample:
                continue
            labels = joined(chunks)
            # Only the start of a pipe can be read again.
            if len(labels) == length and check.judge(labels, cycles.vocabulary.names):
                return f"; its windows do all differ, as {option('distinct', check.n)} shows"
            break
    return ""


def alphabet_advice(
    file: CycleInput, family_for: Callable[[str], Family], repeats: int, *, linear: bool
) -> str:
    """The end of a message about foreign symbols, or "" if no `--alphabet` would help.

    Each is tried on the file. `family_for` gives the family that it would lead to.
    """
    with without_notes(), contextlib.suppress(InputError):
        with file.again() as again:
            cycles = cycles_in(again, None)
            length = sum(len(labels) for _, labels in cycles.chunks)
        symbols = list(map(str, sorted(symbols_named(cycles.vocabulary.names))))
        readings = [(symbols, 1)]
        if (widest := max(map(len, symbols), default=1)) > 1:  # They may be groups of symbols.
            readings.append((sorted(set("".join(symbols))), widest))
        for names, width in readings:
            with contextlib.suppress(InputError):
                family = family_for(_as_typed(names))
                size = sizes.runnable_size(family)
                if count_symbols(family) != len(names) or size > length * width:
                    continue
                is_small = len(names) <= _ORDERED_SYMBOLS and length <= _ORDERED_LENGTH
                orders = map(_as_typed, permutations(names) if is_small else [names])
                if advice := _best_order(file, family, orders, repeats, linear):
                    return advice
    return ""


def _best_order(
    file: CycleInput, family: Family, orders: Iterable[str], repeats: int, linear: bool
) -> str:
    """Advice for the first order that is valid, or else the first that leaves only a repeat."""
    verifier, second_best = Verifier(family, repeats, thorough=False), ""
    for typed in orders:
        with file.again() as again:
            cycles = cycles_in(again, Alphabet(parse_names(typed, len(family.symbols)), file.sep))
            is_linear = linear or bool(cycles.linear)
            samples = cycles.in_chunks(verifier.length(linear=is_linear))
            count, failure = verifier.check_all(samples, cycles.vocabulary, linear=is_linear)
        advice = f"; the file's symbols would fit with {option('alphabet', typed)}"
        if failure is None:
            return advice if count and not cycles.miscount(count) else ""
        where, fault = failure
        if fault.kind is FaultKind.REPEATED_WINDOW:
            reason = place_of(where).with_sample(fault.reason)
            second_best = second_best or f"{advice}, though then {reason}"
    return second_best


def _as_typed(names: Iterable[str]) -> str:
    names = list(names)
    return ("" if all(len(name) == 1 for name in names) else ",").join(names)
