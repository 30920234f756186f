"""Reading a file's cycles as arrays of symbols."""

import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._cycle_files.advice import alphabet_advice
from ucframe._cycle_files.opening import CycleFile, CycleInput, cycles_in, open_cycles
from ucframe._cycle_files.summary import Summary
from ucframe._cycles.alphabet import Alphabet, symbol_names, symbols_named
from ucframe._errors import InputError, give_note
from ucframe._family import sizes
from ucframe._family.protocol import Family
from ucframe._family.symbols import joined, symbol_array
from ucframe._io.text import shown
from ucframe._runtime.checks import whole_number
from ucframe._runtime.memory import require_memory


def read_cycles(
    path: str | os.PathLike[str],
    family: Family | None = None,
    *,
    alphabet: str | Sequence[str] | None = None,
    sep: str | None = None,
    encoding: str | None = None,
    verbatim: bool = False,
    wrapped: bool = False,
    linear: bool = False,
    repeats: int = 1,
) -> Iterator[NDArray[Any]]:
    """Read the cycles of any file that `ucframe verify` reads, one at a time.

    That is every format of `run` but "objects". The content tells the format, and each guess about
    the file is reported as a `Notice`.

    Args:
        path: The file, which may be compressed, or "-" for standard input.
        family: If given, the cycles come in its symbols, and in text each goes on over lines until
            it is as long as the family's cycles are. They are not verified.
        alphabet: The names of the symbols in the file, in order: "ACGT", "red,green" or a list.
        sep: The text between two symbols.
        encoding: The file's encoding, if it is not to be detected.
        verbatim: Take nothing for a comment, a title, an array or another format.
        wrapped: Without a family, read all lines of text as one cycle. Otherwise that is done only
            if they differ in length, or have one symbol each.
        linear: With a family, whether cycles in text are longer by their wrap-around.
        repeats: With a family, how often each word occurs in a cycle in text.

    Yields:
        An array for each cycle as it stands in the file, with any wrap-around. Without a family,
        it holds integers if all symbols are whole numbers, and otherwise strings.

    Raises:
        InputError: The file cannot be read, holds no cycle, or has a symbol that is not `family`'s.

    Examples:
        >>> import pathlib, tempfile, ucframe
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "rows.m")
        ...     _ = path.write_text("[0 0 1 1; 0 1 1 0]", encoding="utf-8")
        ...     [cycle.tolist() for cycle in ucframe.read_cycles(path)]
        [[0, 0, 1, 1], [0, 1, 1, 0]]
    """
    with open_cycles(path, sep, encoding, verbatim) as file:
        if family is None:
            named = Alphabet.if_named(alphabet, sep)
            cycles = cycles_in(file, named)
            found = _as_written(file, cycles, Summary(file, cycles, named), wrapped)
        else:
            sizes.runnable_size(family)
            cycles = cycles_in(
                file, Alphabet(symbol_names(family, alphabet) or family.symbols, sep)
            )
            found = _in_symbols_of(
                family, file, cycles, whole_number("repeats", repeats, 1), linear
            )
        count = 0
        for cycle in found:
            count += 1
            yield cycle
    if not count:
        raise InputError(f"{file.name} holds no cycle")
    if fault := cycles.miscount(count):
        raise InputError(f"{file.name} holds {fault}")


def _as_written(
    file: CycleInput, cycles: CycleFile, summary: Summary, wrapped: bool
) -> Iterator[NDArray[Any]]:
    names = cycles.vocabulary.names  # It grows as the file is read.
    values: NDArray[Any] = np.zeros(0, np.uint8)
    for _, labels in summary.watch(cycles.whole(file, wrapped=wrapped or None)):
        if len(values) < len(names):
            values = symbol_array(symbols_named(names, verbatim=bool(file.verbatim)))
        require_memory(len(labels) * values.itemsize, f"a cycle of {file.name}")
        yield values[labels]
    if doubt := summary.missed_sequence():
        give_note(doubt)


def _in_symbols_of(
    family: Family, file: CycleInput, cycles: CycleFile, repeats: int, linear: bool
) -> Iterator[NDArray[Any]]:
    values, names = symbol_array(family.symbols), cycles.vocabulary.names
    length = family.size * repeats + (family.word_length - 1 if linear else 0)
    for _, chunks in cycles.in_chunks(length):
        labels = joined(chunks)
        if len(names) > len(values):
            advice = alphabet_advice(file, lambda _: family, repeats, linear=linear)
            foreign = shown(names[len(values)])
            raise InputError(f"{file.name} has {foreign}, which is no symbol of the family{advice}")
        yield values[labels]
