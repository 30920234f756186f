"""Runs a family's compiled operations with checks, and explains any fault in them."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import FamilyError
from ucframe._family import codes
from ucframe._family.protocol import Compiled, Family, Word
from ucframe._family.symbols import spell, symbol_positions
from ucframe._native import bounds
from ucframe._native.bounds import (
    FAILED_CODE,
    FAILED_OPERATION,
    abandon,
    as_integer,
    bounds_checked,
)
from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer
from ucframe._native.snapshot import snapshot
from ucframe._random import Random
from ucframe._runtime import memory
from ucframe._runtime.progress import report

# A fault is recorded as 1 + the place of its operation here, since 0 means none.
_NAMES = "exits", "rank", "following", "prepare"
# Comparing a vertex takes a call of `contains` for each symbol. These take a few milliseconds.
_MEMBERSHIP_TESTS = 256
# The interpreter takes about this many times as long on a computed edge as on a stored one.
COMPUTED_WORK = 6


class Operations(NamedTuple):
    """What a view computes a graph with, the defaults filled in."""

    exits: Callable[[Buffer, int, int], int]
    rank: codes.Operation
    following: codes.Operation


class GuardedOperations:
    """A family's operations, frozen as they are now, and their data.

    Attributes:
        checked: They take `cells`, and are safe on any code. If one indexes outside the data or
            raises an exception, its kernel is abandoned, and `explaining_faults` says why.
        unchecked: They take `data`, and are for codes on which the checked ones have run.
    """

    def __init__(self, operations: Compiled, symbols: Sequence[Any], word_length: int) -> None:
        self._compiled, self._symbols = operations, symbols
        self._position = symbol_positions(symbols)
        self._symbol_bits = codes.symbol_bits(len(symbols))
        self._vertex_length = word_length - 1
        self.rank_bound = operations.rank_bound or len(symbols) ** self._vertex_length
        given = {name: snapshot(getattr(operations, name)) for name in _NAMES}
        self._prepare = given.pop("prepare")
        self.unchecked = Operations(
            given["exits"],
            given["rank"] or codes.positional_rank(len(symbols)),
            given["following"] or codes.increment(len(symbols)),
        )
        # The defaults read no data, so they need no guard.
        guarded: dict[str, Any] = {name: _guard(name, given[name]) for name in given if given[name]}
        self.checked = self.unchecked._replace(**guarded)
        self._given = np.asarray(operations.data, np.int64)
        self._length = len(self._given) + operations.scratch
        self.cells = np.zeros(bounds.HEADER_CELLS, np.int64)

    @property
    def data(self) -> NDArray[np.int64]:
        return self.cells[bounds.HEADER_CELLS :]

    @property
    def data_bytes(self) -> int:
        return 8 * self._length

    def load(self) -> None:
        """Make the data, and run the family's preparation on it."""
        cells = self.cells = memory.aligned_zeros(bounds.HEADER_CELLS + self._length, np.int64)
        cells[bounds.LENGTH] = self._length
        self.data[: len(self._given)] = self._given
        if self._prepare:
            report("preparing the family")
            with self.explaining_faults():
                _preparation(self._prepare)(cells, work=COMPUTED_WORK * self.rank_bound)

    def compare(self, family: Family) -> None:
        """Refuse operations whose exits differ from the definition's at a few likely places."""
        count = max(4, _MEMBERSHIP_TESTS // len(family.symbols))
        for vertex in sampled_vertices(family, count):
            labels = [symbol for symbol in family.symbols if family.contains((*vertex, symbol))]
            if difference := self.difference(vertex, labels):
                raise FamilyError(f"{difference}; run `ucframe check` on the family")

    def difference(self, vertex: Word, labels: list[Any]) -> str | None:
        """How the exits of `vertex`, or of a string that is none, differ from the true `labels`."""
        code = self.code(vertex)
        mask = self.interpreted_exits(code)
        given = [symbol for i, symbol in enumerate(self._symbols) if (mask >> i) & 1]
        if mask >> len(self._symbols):
            return f"the compiled exits of {spell(vertex)} are {mask:#b}, with bits of no symbol"
        if given == labels:
            return None
        if not 0 <= (rank := self.interpret("rank", code)) < self.rank_bound:
            return (
                f"the compiled rank of {spell(vertex)} is {rank}, outside range({self.rank_bound})"
            )
        return f"the compiled exits of {spell(vertex)} are {given}, but `contains` gives {labels}"

    def code(self, vertex: Word) -> int:
        return codes.pack(map(self._position, vertex), self._symbol_bits)

    def interpreted_exits(self, code: int) -> int:
        """A code whose rank is out of range has no exits."""
        rank = self.interpret("rank", code)
        return self.interpret("exits", code, rank) if 0 <= rank < self.rank_bound else 0

    def interpret(self, name: str, code: int, *more: int) -> int:
        """Call an operation in Python, where an exception has a place."""
        operation = getattr(self.unchecked, name)
        try:
            return as_integer(operation(bounds_checked(self.cells), code, *more), name)
        except Exception as error:
            raise self._fault(name, code, error) from error

    @contextmanager
    def explaining_faults(self) -> Iterator[None]:
        """Within the block, an abandoned kernel is blamed on the operation and the vertex."""
        try:
            yield
        except bounds.AbandonedError:
            number, code = self.cells[[FAILED_OPERATION, FAILED_CODE]].tolist()
            if not number:
                raise
            name = _NAMES[number - 1]
            if name == "exits":
                self.interpreted_exits(code)
            elif name != "prepare":
                self.interpret(name, code)
            # Python cannot repeat the fault, or would take too long to.
            was_outside, index = self.cells[[bounds.WAS_OUTSIDE, bounds.BAD_INDEX]].tolist()
            error = bounds.OutsideDataError(index) if was_outside else None
            raise self._fault(name, code, error) from None

    def _fault(self, name: str, code: int, error: Exception | None) -> FamilyError:
        if isinstance(error, FamilyError):
            cause = str(error)
        elif isinstance(error, bounds.OutsideDataError):
            cause = f"the compiled `{name}` uses data[{error}], but its length is {self._length:,}"
        elif error:
            cause = f"the compiled `{name}` raises {type(error).__name__}: {error}"
        else:
            cause = f"the compiled `{name}` raises an exception as machine code"
        places = [self._place(name, error)]
        if name != "prepare":
            known = dict(enumerate(self._symbols))
            places.append(f"at {spell([known.get(i, '?') for i in self._positions(code)])}")
        return FamilyError(f"{' '.join(cause.split())} ({', '.join(filter(None, places))})")

    def _place(self, name: str, error: Exception | None) -> str | None:
        """The last line that ran in the operation's file, or else its first."""
        source = getattr(getattr(self._compiled, name), "__code__", None)
        if not source:
            return None
        line, trace = source.co_firstlineno, error.__traceback__ if error else None
        while trace:
            if trace.tb_frame.f_code.co_filename == source.co_filename:
                line = trace.tb_lineno
            trace = trace.tb_next
        return f"{source.co_filename}, line {line}"

    def _positions(self, code: int) -> list[int]:
        return codes.unpack(code, self._symbol_bits, self._vertex_length)


def sampled_vertices(family: Family, count: int) -> list[Word]:
    """About `count` strings of a vertex's length, the same each time, from a stream of their own.

    Mistakes favour the extremes, so strings of one symbol come first. The tails of random words
    follow, each with a neighbour that differs in one symbol and may be no vertex.
    """
    symbols, length, rng = family.symbols, family.word_length - 1, Random(0)
    if not length:
        return [()]
    ends = {*range(len(symbols))[: count // 8 + 1], len(symbols) - 1}
    strings = [(symbols[end],) * length for end in sorted(ends)]
    for _ in range((count - len(strings)) // 2):
        vertex = tuple(family.random_edge(rng))[:-1]
        if len(vertex) != length or not all(symbol in symbols for symbol in vertex):
            continue  # Drawing the root names this fault.
        place, symbol = rng.below(length), symbols[rng.below(len(symbols))]
        strings += vertex, (*vertex[:place], symbol, *vertex[place + 1 :])
    return strings


@cache
def _guard(name: str, operation: Callable[..., int]) -> Callable[..., int]:
    number = _NAMES.index(name) + 1

    def guarded(cells: Buffer, code: int, *more: int) -> int:
        arguments = (bounds_checked(cells), code, *more)
        try:
            return as_integer(operation(*arguments), name)
        except Exception:
            cells[FAILED_OPERATION] = number
            cells[FAILED_CODE] = code
        return abandon()

    return guarded


@cache
def _preparation(prepare: Callable[[Buffer], int]) -> Kernel[Buffer]:
    def operation(data: Buffer, code: int) -> int:
        prepare(data)
        return 0

    guarded = _guard("prepare", operation)
    return Kernel(lambda cells: guarded(cells, 0))
