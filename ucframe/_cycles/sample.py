"""A drawn cycle as a Python value."""

import copy
import pickle
import reprlib
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import chain, islice
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import DTypeLike, NDArray

from ucframe._errors import InputError
from ucframe._family import members
from ucframe._family.protocol import Family, Word
from ucframe._runtime.public import public

# A longer cycle fills several lines, so its `repr` has only its ends, which fit on one.
_PRINTED_SYMBOLS = 128
_PRINTED_END = 24
# Enough to tell random cycles apart, and quick for a cycle of any length.
_HASHED_SYMBOLS = 256
# Symbols become Python objects this many at a time: few enough to take little memory.
_CONVERTED_SYMBOLS = 1 << 16

_GIVE_THE_FAMILY = "use ucframe.Sample(sample.symbols, sample.seed, family=family)"
_NO_FAMILY = f"this sample does not know its family; {_GIVE_THE_FAMILY}"


class _MissingFamilyError(InputError, AttributeError):
    """`hasattr` and debuggers read every property, and expect this kind of error."""


class Job(NamedTuple):
    """What decides a family's cycles, from sample 0 on. A file of cycles records it."""

    seed: int
    method: str
    repeats: int
    start: Sequence[Any] | None


@public
@attrs.frozen(eq=False, repr=False, getstate_setstate=False)
class Sample(Sequence[Any]):
    """One universal cycle, as a sequence of symbols.

    It equals any `Sample` or list with the same symbols in the same order, whatever the seeds.
    `str` gives the whole cycle, and `repr` only the ends of a long one.
    A pickle of it opens without the family's plugin, which only `objects` needs.

    Args:
        symbols: The cycle.
        seed: The seed that drew it.
        family: Its family, which `linear`, `windows` and `objects` need.
        number: Which of the seed's samples it is.

    Attributes:
        symbols: The cycle, in the narrowest type that holds the family's symbols.
        seed: The integer that draws this cycle again as `rng`.
        number: Its row in `sample_many`, and the `first` of `iter_samples` that draws it again.
            It is 0 for the cycle that `sample` draws.

    Examples:
        >>> import ucframe
        >>> cycle = ucframe.sample(ucframe.family("weak-orders", n=3), rng=42)
        >>> cycle
        Sample('2311131221321', seed=42)
        >>> len(cycle), cycle[0], cycle.count(1)
        (13, 2, 6)
    """

    symbols: NDArray[Any]
    seed: int
    _family: Any = attrs.field(default=None, kw_only=True)
    number: int = attrs.field(default=0, kw_only=True)
    _job: Job | None = attrs.field(default=None, kw_only=True, alias="_job")

    @property
    def family(self) -> Family:
        """The family that the cycle was drawn from.

        Raises:
            InputError: The sample was made without its family, or was unpickled and the family
                is not at hand. A pickle holds the family only if `objects` would need it.
        """
        try:
            family: Family | None = family_of(self)
        except InputError as error:
            raise _MissingFamilyError(*error.args) from error
        if family is None:
            raise _MissingFamilyError(_NO_FAMILY)
        return family

    def linear(self) -> NDArray[Any]:
        """The cycle followed by its wrap-around, so that every word occurs without wrapping.

        Returns:
            An array that is longer than the cycle by the word length less one.

        Raises:
            InputError: The sample was made without its family.

        Examples:
            >>> import ucframe
            >>> ucframe.sample(ucframe.family("permutations", n=3), rng=1).linear().tolist()
            [1, 2, 1, 3, 2, 3, 1]
        """
        return np.concatenate([self._array, self._wrap_around()])

    def windows(self) -> Iterator[Word]:
        """The words of the cycle, in order.

        Returns:
            An iterator of tuples. Number i starts at position i, and the last ones wrap around.

        Raises:
            InputError: The sample was made without its family.

        Examples:
            >>> import ucframe
            >>> list(ucframe.sample(ucframe.family("permutations", n=3), rng=1).windows())
            [(1, 2), (2, 1), (1, 3), (3, 2), (2, 3), (3, 1)]
        """
        symbols = chain(self, self._wrap_around().tolist())
        return windows_of(symbols, self._family.word_length)

    def objects(self) -> Iterator[Any]:
        """What each window stands for, such as a whole permutation or a subset.

        Returns:
            An iterator of what the family's `describe` gives, or of the windows if it has none.

        Raises:
            InputError: The sample was made without its family, or was unpickled and the family
                is not at hand.

        Examples:
            >>> import ucframe
            >>> list(ucframe.sample(ucframe.family("permutations", n=3), rng=1).objects())
            [(1, 2, 3), (2, 1, 3), (1, 3, 2), (3, 2, 1), (2, 3, 1), (3, 1, 2)]
        """
        return (object_of(self._family, word) for word in self.windows())

    def __len__(self) -> int:
        return len(self._array)

    def __iter__(self) -> Iterator[Any]:
        return chain.from_iterable(self._chunks())

    def __getitem__(self, index: int | slice) -> Any:
        """One symbol is a plain int or str, on which arithmetic cannot overflow."""
        found = self._array[index]
        return found.item() if isinstance(found, np.generic) else found

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self._array, dtype) if copy else np.asarray(self._array, dtype)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Sample):
            return np.array_equal(self._array, other._array)
        if isinstance(other, list):
            return len(self) == len(other) and list(self) == other
        return NotImplemented

    def __hash__(self) -> int:
        return hash(tuple(self._array[:_HASHED_SYMBOLS].tolist()))

    def __str__(self) -> str:
        sep = _separator(self)
        return sep.join(sep.join(map(str, chunk)) for chunk in self._chunks())

    def __repr__(self) -> str:
        number = f", number={self.number}" if self.number else ""
        if len(self) <= _PRINTED_SYMBOLS:
            return f"Sample({str(self)!r}, seed={self.seed}{number})"
        head, tail = self[:_PRINTED_END].tolist(), self[-_PRINTED_END:].tolist()
        text = _separator(head + tail).join(map(str, [*head, "...", *tail]))
        return f"Sample({text!r}, length={len(self)}, seed={self.seed}{number})"

    # Without these two, a copy would go through `__getstate__`, and lose its family.
    def __copy__(self) -> "Sample":
        return attrs.evolve(self)

    def __deepcopy__(self, memo: dict[int, Any]) -> "Sample":
        return attrs.evolve(self, symbols=copy.deepcopy(self.symbols, memo))

    def __getstate__(self) -> dict[str, Any]:
        state = {"symbols": self.symbols, "seed": self.seed, "number": self.number}
        if self._family is not None:
            state["family"] = _StoredFamily.fields_of(self._family)
        if job := self._job:
            state["origin"] = job.method, job.repeats, job.start
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        family = _StoredFamily(*state["family"]) if "family" in state else None
        job = Job(state["seed"], *state["origin"]) if "origin" in state else None
        object.__setattr__(self, "symbols", state["symbols"])
        object.__setattr__(self, "seed", state["seed"])
        object.__setattr__(self, "_family", family)
        object.__setattr__(self, "number", state.get("number", 0))
        object.__setattr__(self, "_job", job)

    @property
    def _array(self) -> NDArray[Any]:
        return as_sequence(self.symbols)

    def _wrap_around(self) -> NDArray[Any]:
        if self._family is None:
            raise InputError(_NO_FAMILY)
        # A cycle may be shorter than its words, and then wraps more than once.
        return self._array.take(range(self._family.word_length - 1), mode="wrap")

    def _chunks(self) -> Iterator[list[Any]]:
        symbols = self._array
        for start in range(0, len(symbols), _CONVERTED_SYMBOLS):
            yield symbols[start : start + _CONVERTED_SYMBOLS].tolist()


@attrs.frozen
class _StoredFamily:
    """What a pickled sample keeps of its family.

    The family itself is a pickle within the pickle, opened only when it must describe a word.
    """

    word_length: int
    describes: bool
    pickled: bytes | None

    @classmethod
    def fields_of(cls, family: Any) -> tuple[Any, ...]:
        if isinstance(family, cls):
            return attrs.astuple(family)
        if not hasattr(family, "describe"):
            return family.word_length, False, None
        try:
            return family.word_length, True, pickle.dumps(family)
        except Exception:  # A family's own code may fail to pickle in any way.
            return family.word_length, True, None

    def describe(self, word: Word) -> Any:
        return self.opened.describe(word) if self.describes else None

    @cached_property
    def opened(self) -> Any:
        if self.pickled is None:
            raise InputError(f"this sample's family could not be pickled; {_GIVE_THE_FAMILY}")
        try:
            return pickle.loads(self.pickled)
        except Exception as error:
            raise InputError(f"this sample's family cannot be made here: {error}") from error


def family_of(sample: Sample) -> Any:
    """The family of `sample`, or None if it was made or pickled without one."""
    family = sample._family
    if isinstance(family, _StoredFamily):
        return family.opened if family.pickled else None
    return family


def job_of(sample: Sample) -> Job | None:
    """None for a sample that was made by hand, or pickled by a release before 0.4.0."""
    return sample._job


def _separator(symbols: Iterable[Any]) -> str:
    return "" if all(len(str(symbol)) == 1 for symbol in set(symbols)) else " "


def windows_of(symbols: Iterable[Any], length: int) -> Iterator[Word]:
    """Each `length` symbols in a row, without wrapping around."""
    rest = iter(symbols)
    window = deque(islice(rest, length - 1), maxlen=length)
    for symbol in rest:
        window.append(symbol)
        yield tuple(window)


def object_of(family: Family, word: Word) -> Any:
    """What `word` stands for: the family's description of it, or else the word itself."""
    meaning = members.optional(family, "describe", word)
    return word if meaning is None else meaning


def as_sequence(cycle: Any) -> NDArray[Any]:
    """A `Sample`, a string or any sequence of symbols, as a one-dimensional array."""
    if isinstance(cycle, Sample):
        cycle = cycle.symbols
    try:
        if isinstance(cycle, np.ndarray):
            symbols = cycle
        else:  # A loop over a DataFrame would give its column names.
            symbols = np.array(cycle if hasattr(cycle, "columns") else list(cycle))
    except (TypeError, ValueError):
        symbols = np.array(None)
    if symbols.ndim != 1:
        given = f"an array of shape {symbols.shape}" if symbols.ndim else reprlib.repr(cycle)
        raise InputError(f"a cycle must be one flat sequence of symbols, not {given}")
    return symbols
