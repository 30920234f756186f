"""Writing cycles that a program holds, or draws as it goes, to a file."""

import contextlib
import os
import pickle
import tempfile
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice
from numbers import Integral
from pathlib import Path
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._cycle_files import encoding
from ucframe._cycles.alphabet import Alphabet, parse_names, split_names, symbol_names
from ucframe._cycles.sample import Job, Sample, as_sequence, family_of, job_of
from ucframe._cycles.sampling import Chunk
from ucframe._errors import InputError
from ucframe._family.protocol import Family
from ucframe._family.symbols import as_symbols
from ucframe._family.vocabulary import Vocabulary
from ucframe._io.destination import ReaderGoneError, destination

# Symbols converted at a time. It is a multiple of 8, so that a chunk of bits ends with a byte.
_CHUNK_SYMBOLS = 1 << 16
# These formats begin with the number of cycles, so the cycles wait until the last has come.
_COUNTING_FORMATS = "json", "npy", "bits"
# Past this they wait on disk.
_SPOOLED_BYTES = 1 << 22


def write_cycles(
    path: str | os.PathLike[str],
    samples: Iterable[Any],
    format: encoding.Format | None = None,
    *,
    family: Family | None = None,
    alphabet: str | Sequence[str] | None = None,
    sep: str | None = None,
    linear: bool = False,
    raw_names: bool = False,
) -> None:
    """Write cycles to a file, byte for byte as `ucframe run -o` would.

    The file takes its name only when it is complete, so a failure or Ctrl-C destroys no old one.
    Consecutive samples of one seed keep their numbers, as with `run --first`, and JSON records
    their job if the family was made by name. Any other cycles are numbered from 0.

    Args:
        path: The file, or "-" for standard output. A name in .gz, .bz2 or .xz is compressed.
        samples: Equally long cycles: samples, the rows of an array or a DataFrame, or other
            sequences. If their family is known, an iterator is streamed. One `Sample`, string or
            flat list of symbols is one cycle, as from `run` without `--samples`. Do not give the
            chunks of `stream`, since each would be taken for a cycle.
        format: "text", "objects", "csv", "json", "npy" or "bits". None is text, whatever the name.
        family: The cycles' family, if they are no samples that know it. Without any, the symbols
            are those that occur, in sorted order.
        alphabet: The names to write for the symbols, in order: "ACGT", "red,green" or a list.
        sep: The text between two symbols.
        linear: Add each cycle's wrap-around. This needs the family, as "objects" does.
        raw_names: In CSV, put no apostrophe before a name that a spreadsheet would run.

    Raises:
        InputError: There is no cycle, they differ in length, one has a symbol that the family
            lacks, or the file cannot be written.

    Examples:
        >>> import pathlib, tempfile, ucframe
        >>> cycles = ucframe.iter_samples(ucframe.family("debruijn", n=3), 2, rng=1)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "cycles.txt")
        ...     ucframe.write_cycles(path, cycles, alphabet="HT")
        ...     path.read_text(encoding="utf-8").split()
        ['HHTHTTTH', 'HTHTTTHH']
    """
    form = format or "text"
    if form not in encoding.FORMATS:
        raise InputError(f"format must be one of {', '.join(encoding.FORMATS)}, not {format!r}")
    is_one = _is_one_cycle(samples, family, alphabet)
    with (
        contextlib.suppress(ReaderGoneError),
        destination(Path(path), form, encoding.FORMATS) as file,
        tempfile.SpooledTemporaryFile(_SPOOLED_BYTES) as spool,
    ):
        cycles = _Cycles([samples] if is_one else _rows(samples), family, alphabet)
        if cycles.family is not None:
            names = symbol_names(cycles.family, alphabet)
        else:
            names = None if alphabet is None else parse_names(alphabet, len(cycles.symbols))
        style = encoding.Style(form, names, sep, linear, raw_names, is_batch=not is_one)
        spelling = Alphabet(names or cycles.symbols, sep)
        chunks = cycles.chunks()
        # Only the last sample shows whether all are consecutive, and so keep their numbers.
        if form in _COUNTING_FORMATS or (form == "csv" and cycles.first):
            waiting = 0
            for chunk in chunks:
                pickle.dump(chunk, spool)
                waiting += 1
            spool.seek(0)
            chunks = (pickle.load(spool) for _ in range(waiting))
        first = cycles.first if cycles.job else 0
        chunks = (attrs.evolve(chunk, sample=first + chunk.sample) for chunk in chunks)
        output = encoding.Output(
            cycles.family, spelling, cycles.size, first, cycles.count, cycles.job, style
        )
        for part in encoding.encode(chunks, output):
            file.write(part)


def _is_one_cycle(
    samples: Iterable[Any], family: Family | None, alphabet: Iterable[str] | None
) -> bool:
    if not isinstance(samples, list | tuple) or not samples:
        return isinstance(samples, Sample | str) or getattr(samples, "ndim", None) == 1
    if not all(isinstance(item, str) for item in samples):
        return isinstance(samples[0], Integral)
    # Strings are cycles, unless each is one symbol. Only a set of one word has cycles that short.
    strings = set(samples)
    if family is not None:
        return family.size > 1 and strings <= set(map(str, family.symbols))
    names = [] if alphabet is None else split_names(alphabet, None)
    return len(strings) > 1 and all(len(string) == 1 or string in names for string in strings)


def _rows(cycles: Iterable[Any]) -> Iterable[Any]:
    """A loop over a DataFrame or a dict would give its column names or its keys."""
    if isinstance(cycles, Mapping):
        raise InputError("the cycles cannot be a mapping; give its values")
    if not hasattr(cycles, "columns"):
        return cycles
    if any(isinstance(name, str) and name.lower() == "symbol" for name in cycles.columns):
        raise InputError("each row of a table must be a cycle; for one cycle, give its column")
    return np.asarray(cycles)


class _Cycles:
    """A user's cycles, which are looked at only once if their family is known.

    Attributes:
        first: The number of the first, if it is a sample.
        count: How many have been passed on so far.
        job: What draws all of those again, if anything does.
    """

    def __init__(
        self, cycles: Iterable[Any], family: Family | None, alphabet: Iterable[str] | None
    ) -> None:
        rest = iter(cycles)
        first = next(rest, ())
        self.size, self.count = len(as_sequence(first)), 0
        if not self.size:
            raise InputError("there is no cycle to write")
        self._cycles: Iterator[Any] = chain([first], rest)
        if family is None and isinstance(first, Sample):
            family = family_of(first)
        self.family = family
        self.first = first.number if isinstance(first, Sample) else 0
        self.job = self._job_of(first)
        self.symbols = self._learn(alphabet) if self.family is None else self.family.symbols

    def chunks(self) -> Iterator[Chunk]:
        vocabulary = Vocabulary(map(str, self.symbols))
        rows = map(self._take, self._cycles)
        while batch := list(islice(rows, max(1, _CHUNK_SYMBOLS // self.size))):
            for offset in range(0, self.size, _CHUNK_SYMBOLS):
                symbols = np.concatenate([row[offset : offset + _CHUNK_SYMBOLS] for row in batch])
                labels = vocabulary.of_array(symbols).reshape(len(batch), -1)
                if foreign := vocabulary.names[len(self.symbols) :]:
                    raise InputError(
                        f"a cycle has {foreign[0]!r}, which is no symbol of the family"
                    )
                ends = offset + _CHUNK_SYMBOLS >= self.size
                yield Chunk(self.count - len(batch), offset, labels, ends)

    def _take(self, cycle: Any) -> NDArray[Any]:
        row = as_sequence(cycle)
        if len(row) != self.size:
            raise InputError(
                f"cycle {self.count} has {len(row):,} symbols, but the first has {self.size:,}"
            )
        if self.job and self._job_of(cycle) != self.job:
            self.job = None
        self.count += 1
        return row.view(np.uint8) if row.dtype == bool else row

    def _job_of(self, cycle: Any) -> Job | None:
        """The job of which `cycle` is the next sample, if there is one."""
        if not isinstance(cycle, Sample) or cycle.number != self.first + self.count:
            return None
        family = family_of(cycle)
        # A family that was made by name has its name and parameters in its `repr`.
        is_ours = family is self.family or repr(family) == repr(self.family)
        return job_of(cycle) if is_ours else None

    def _learn(self, alphabet: Iterable[str] | None) -> Sequence[Any]:
        """The symbols that occur, or the alphabet if the cycles are already spelled in it."""
        held = list(map(as_sequence, self._cycles))
        self._cycles = iter(held)
        symbols = as_symbols(np.unique(np.concatenate(held)).tolist())
        names = [] if alphabet is None else split_names(alphabet, None)
        if set(names) >= set(map(str, symbols)):
            return names
        # Numbers from 0 are places in the alphabet, even if the cycles leave some out.
        return range(len(names)) if set(symbols) <= set(range(len(names))) else symbols
