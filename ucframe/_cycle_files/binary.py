"""Reads cycles from the bits and npy formats, a chunk at a time."""

import io
import json
import operator
from collections.abc import Callable, Iterator
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._cycle_files import lexer
from ucframe._cycle_files.encoding import BITS_VERSION, bits_per_symbol
from ucframe._errors import InputError, give_note
from ucframe._family.symbols import Labels, label_type
from ucframe._family.vocabulary import Vocabulary
from ucframe._runtime.memory import require_memory
from ucframe._runtime.options import option

# Symbols read at a time. It is a multiple of 8, so that a chunk of bits ends with a byte.
CHUNK = 1 << 20
# Of more places than this, only those that occur get a name, since a short header may claim any.
_NAMED_PLACES = 1 << 16
# Limits on what a damaged header can claim: the symbols, its own length, and that of one string.
_MAX_SYMBOLS = 1 << 26
_MAX_HEADER_BYTES = 1 << 28
_MAX_ITEM_BYTES = 1 << 12
_LAST_CODE_POINT = 0x10FFFF

Chunks = Iterator[tuple[int, Labels]]


@attrs.frozen
class BitsHeader:
    symbols: int
    length: int
    samples: int
    linear: bool
    names: list[str] | range | None  # None in a file that does not say what its places stand for.

    def names_or_places(self, name: str) -> list[str]:
        """Empty if the places are too many to be named in advance."""
        if isinstance(self.names, list):
            return self.names
        if self.names is None:
            give_note(
                f"{name} does not record its symbols, so they are read as their places, 0 to"
                f" {self.symbols - 1}; if the family has others, give them in order with"
                f" {option('alphabet')}"
            )
        return list(map(str, range(self.symbols))) if self.symbols <= _NAMED_PLACES else []


def read_bits_header(stream: io.BufferedReader, name: str) -> BitsHeader:
    try:
        _, version, text = stream.readline(_MAX_HEADER_BYTES).split(None, 2)
        if int(version) > BITS_VERSION:
            raise InputError(f"{name} has bits format {int(version)}, which needs a newer ucframe")
        head = json.loads(text)
        symbols, length, samples = (
            operator.index(head[key]) for key in ("symbols", "length", "samples")
        )
        if min(symbols, length, samples) < 1 or symbols > _MAX_SYMBOLS:
            raise ValueError
        names: list[str] | range | None = None
        if int(version) > 1 or "alphabet" in head:
            names = list(map(str, head["alphabet"] or ())) or range(symbols)
        if isinstance(names, list) and not len(names) == len(set(names) - {""}) == symbols:
            raise ValueError
        return BitsHeader(symbols, length, samples, bool(head["linear"]), names)
    except InputError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        raise InputError(f"{name}: the header of the bits format is damaged") from None


def read_bits(
    stream: io.BufferedReader, name: str, head: BitsHeader, vocabulary: Vocabulary
) -> Chunks:
    """The file holds places among its symbols, and `vocabulary` must have as many, or none.

    If those are the file's own in another order, they go by name. Any others rename them.
    """
    is_learnt = not vocabulary.names
    if not is_learnt and head.symbols != len(vocabulary.names):
        raise InputError(
            f"{name} is packed for {head.symbols} symbols, not {len(vocabulary.names)}"
        )
    own = list(map(str, head.names)) if head.names and not is_learnt else vocabulary.names
    is_reordered = own != vocabulary.names and set(own) == set(vocabulary.names)
    labels = vocabulary.of_names(own) if is_reordered else None
    width = bits_per_symbol(head.symbols)
    for sample, rows, count in _chunks(head.samples, head.length, CHUNK):
        packed = np.frombuffer(_exactly(stream, name, rows * ((count * width + 7) // 8)), np.uint8)
        bits = np.unpackbits(packed.reshape(rows, -1), axis=1, count=count * width)
        bits = bits.reshape(rows, count, width)
        places = bits[..., 0].astype(label_type(1 << width), copy=False)
        for column in range(1, width):
            places = (places << 1) | bits[..., column]
        if places.max() >= head.symbols:
            raise InputError(f"{name} is damaged: it holds a number that is no symbol")
        if is_learnt:
            places = vocabulary.of_array(places.ravel()).reshape(rows, count)
        yield from enumerate(places if labels is None else labels[places], sample)
    _require_end(stream, name)


def read_npy(stream: io.BufferedIOBase, name: str, vocabulary: Vocabulary) -> Chunks:
    formats = np.lib.format
    try:
        is_first = formats.read_magic(stream) == (1, 0)
        read = formats.read_array_header_1_0 if is_first else formats.read_array_header_2_0
        shape, by_columns, dtype = read(stream)
    except InputError:
        raise
    except Exception:  # NumPy evaluates the header as a literal, which fails in many ways.
        raise InputError(f"{name}: the header of the npy format is damaged") from None
    if len(shape) not in (1, 2) or min(shape) < 0:
        raise InputError(f"{name} must hold one cycle, or one in each row, but has shape {shape}")
    if dtype.kind not in "iufU" or not 0 < dtype.itemsize <= _MAX_ITEM_BYTES:
        raise InputError(f"{name} must hold numbers or strings, not {dtype}")
    samples, length = (1, *shape)[-2:]
    if by_columns and min(samples, length) > 1:
        stream = _in_row_order(stream, name, samples, length, dtype)
    is_long_text = dtype.str.startswith("<U") and samples * length >= lexer.WORTHWHILE_CHARACTERS
    labels_of = _string_reader(dtype, vocabulary) if is_long_text else vocabulary.of_array
    most = 8 * CHUNK // max(8, dtype.itemsize)  # Long strings come fewer at a time.
    for sample, rows, count in _chunks(samples if length else 0, length, most):
        symbols = np.frombuffer(_exactly(stream, name, rows * count * dtype.itemsize), dtype)
        if dtype.kind == "U" and symbols.view(dtype.byteorder + "u4").max() > _LAST_CODE_POINT:
            raise InputError(f"{name} is damaged: it holds a string that is no text")
        yield from enumerate(labels_of(symbols).reshape(rows, count), sample)
    _require_end(stream, name)


def _in_row_order(
    stream: io.BufferedIOBase, name: str, rows: int, columns: int, dtype: np.dtype[Any]
) -> io.BufferedIOBase:
    """An array in Fortran order completes no row before its last column, so it is held whole."""
    size = rows * columns * dtype.itemsize
    require_memory(2 * size, f"reading {name}, which is in Fortran order,")
    by_columns = np.frombuffer(_exactly(stream, name, size), f"V{dtype.itemsize}")
    _require_end(stream, name)
    return io.BytesIO(by_columns.reshape(columns, rows).T.tobytes())


def _string_reader(
    dtype: np.dtype[Any], vocabulary: Vocabulary
) -> Callable[[NDArray[Any]], Labels]:
    """Like `vocabulary.of_array`, but sorts no strings while all of them are known."""
    width = dtype.itemsize // 4
    tokens = lexer.Lexer([name.ljust(width, "\0") for name in vocabulary.names])
    all_fit = all(len(name) <= width for name in vocabulary.names)

    def labels_of(symbols: NDArray[Any]) -> Labels:
        numbers, unread = tokens.read(symbols.tobytes().decode("utf-32-le", "surrogatepass"))
        if unread or not all_fit:
            return vocabulary.of_array(symbols)
        return numbers.astype(label_type(len(vocabulary.names)))

    return labels_of


def _chunks(samples: int, length: int, most: int) -> Iterator[tuple[int, int, int]]:
    """The first sample, how many, and their length: several short ones, or part of a long one."""
    together = max(1, most // max(1, length))
    for sample in range(0, samples, together):
        for offset in range(0, length, most):
            yield sample, min(together, samples - sample), min(most, length - offset)


def _exactly(stream: io.BufferedIOBase, name: str, count: int) -> bytes:
    if len(data := stream.read(count)) < count:
        raise InputError(f"{name} is cut short: it is smaller than its header says")
    return data


def _require_end(stream: io.BufferedIOBase, name: str) -> None:
    if stream.read(1):
        raise InputError(f"{name} is larger than its header says")
