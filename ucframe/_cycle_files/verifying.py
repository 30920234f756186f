"""The verdict on a whole file of cycles, and the `--alphabet` that would change it."""

import contextlib
from collections.abc import Callable, Iterable
from itertools import permutations

import attrs

from ucframe._cycle_files.opening import CycleFile, CycleInput, cycles_in
from ucframe._cycles.alphabet import Alphabet, symbols_named
from ucframe._errors import InputError, without_notes
from ucframe._family import sizes
from ucframe._family.protocol import Family
from ucframe._family.symbols import count_symbols
from ucframe._runtime.options import option
from ucframe._verify.distinct import Distinctness
from ucframe._verify.verifying import Verdict, Verifier

# All orders of the symbols are tried up to these sizes, at which that takes a second at most.
_ORDERED_SYMBOLS, _ORDERED_LENGTH = 4, 1 << 20


def check_universal(cycles: CycleFile, verifier: Verifier, *, linear: bool) -> tuple[int, Verdict]:
    """How many cycles are valid before the first that is not, and the verdict on the file."""
    linear = linear or bool(cycles.linear)
    samples = cycles.in_chunks(verifier.length(linear=linear))
    count, verdict = verifier.check_all(samples, cycles.vocabulary, linear=linear)
    return count, _on_file(cycles, count, verdict)


def check_distinct(
    file: CycleInput, cycles: CycleFile, check: Distinctness, *, wrapped: bool
) -> tuple[list[int], Verdict]:
    """How many windows each cycle has before the first that fails, and the verdict on the file."""
    check = attrs.evolve(check, linear=check.linear or bool(cycles.linear))
    samples = (labels for _, labels in cycles.whole(file, wrapped=wrapped or None))
    windows: list[int] = []
    verdict = Verdict(f"{file.name} holds no cycle")
    for count, verdict in check.judge_each(samples, cycles.vocabulary.names):
        if not verdict:
            break
        windows.append(count)
    return windows, _on_file(cycles, len(windows), verdict)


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
            cycles = cycles_in(again, Alphabet.of_family(family.symbols, typed, file.sep))
            _, verdict = check_universal(cycles, verifier, linear=linear)
        advice = f"; the file's symbols would fit with {option('alphabet', typed)}"
        if verdict:
            return advice
        if "is repeated" in verdict.reason:
            second_best = second_best or f"{advice}, though then {verdict.reason}"
    return second_best


def _as_typed(names: Iterable[str]) -> str:
    names = list(names)
    return ("" if all(len(name) == 1 for name in names) else ",").join(names)


def _on_file(cycles: CycleFile, valid: int, last: Verdict) -> Verdict:
    if last:
        return Verdict(cycles.miscount(valid))
    return attrs.evolve(last, reason=f"sample {valid}: {last.reason}") if valid else last
