"""Turns sampled cycles into the bytes of each output format, as they arrive."""

import io
import json
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Literal, get_args

import attrs
import numpy as np

from ucframe._cycle_files.job_record import (
    JSON_FORMAT,
    JSON_VERSION,
    JSON_VERSION_WITH_FIRST,
    JobRecord,
    versions_with,
)
from ucframe._cycles.alphabet import Alphabet
from ucframe._cycles.sample import Job, object_of
from ucframe._cycles.sampling import Chunk
from ucframe._errors import InputError
from ucframe._family.protocol import Family, Word
from ucframe._family.symbols import Labels, symbol_array, symbol_positions, to_symbols
from ucframe._io.csv_writer import CsvWriter
from ucframe._plugins.named import NamedFamily, values_to_record

Format = Literal["text", "json", "csv", "npy", "objects", "bits"]
FORMATS = get_args(Format)

BITS_MAGIC, BITS_VERSION = b"UCFBITS", 2
# Formats that need several bytes or a Python object for each symbol take this many at a time.
_SLICE = 1 << 16


@attrs.frozen
class Style:
    """How cycles are to be written, which changes none of them."""

    form: Format
    names: list[str] | None  # None for the family's own symbols.
    sep: str | None
    linear: bool
    raw_names: bool
    is_batch: bool  # Even one sample is then a row of an array.


@attrs.frozen
class Output:
    """What the formats need to know besides the symbols."""

    family: Family | None
    alphabet: Alphabet
    size: int
    first: int  # The number of the first sample.
    samples: int
    job: Job | None  # None if no one job would draw these cycles again.
    style: Style

    @property
    def known_family(self) -> Family:
        if self.family is None:
            raise InputError("a wrap-around or objects can be written only if the family is given")
        return self.family

    @property
    def overlap(self) -> int:
        return self.known_family.word_length - 1

    @property
    def length(self) -> int:
        return self.size + self.overlap if self.style.linear else self.size


def encode(chunks: Iterable[Chunk], output: Output) -> Iterator[bytes]:
    if output.style.linear or output.style.form == "objects":
        chunks = wrapped_around(chunks, output.overlap)
    return _ENCODERS[output.style.form](chunks, output)


def text_lines(chunks: Iterable[Chunk], alphabet: Alphabet) -> Iterator[bytes]:
    return _joined(chunks, alphabet.spellings, alphabet.sep, lambda sample: b"", b"\n")


def bits_per_symbol(symbol_count: int) -> int:
    return max(1, (symbol_count - 1).bit_length())


def wrapped_around(chunks: Iterable[Chunk], overlap: int) -> Iterator[Chunk]:
    for chunk in chunks:
        if chunk.offset == 0:
            opening = chunk.labels[:, np.arange(overlap) % chunk.labels.shape[1]]
        if chunk.ends:
            yield attrs.evolve(chunk, labels=np.hstack([chunk.labels, opening]))
        else:
            yield chunk


def _joined(
    chunks: Iterable[Chunk],
    names: Sequence[str],
    sep: str,
    begin: Callable[[int], bytes],
    end: bytes,
) -> Iterator[bytes]:
    between = sep.encode()
    spelled = np.array([name.encode() + between for name in names])
    is_ragged = len(set(map(len, spelled.tolist()))) > 1
    if spelled.itemsize in (1, 2, 4, 8):
        spelled = spelled.view(f"u{spelled.itemsize}")
    for chunk in chunks if spelled.itemsize == 1 else _in_slices(chunks):
        rows = to_symbols(spelled, chunk.labels)
        parts = []
        for sample, row in enumerate(rows, chunk.sample):
            text = row.tobytes().replace(b"\0", b"") if is_ragged else row.tobytes()
            if chunk.offset == 0:
                parts.append(begin(sample))
            parts += [text.removesuffix(between), end] if chunk.ends else [text]
        yield b"".join(parts)


def _in_slices(chunks: Iterable[Chunk]) -> Iterator[Chunk]:
    """Cut long rows, one row after the other, since that is the order in which they are written."""
    for chunk in chunks:
        length = chunk.labels.shape[1]
        if length <= _SLICE:
            yield chunk
            continue
        for sample, row in enumerate(chunk.labels, chunk.sample):
            for start in range(0, length, _SLICE):
                ends = chunk.ends and start + _SLICE >= length
                labels = row[None, start : start + _SLICE]
                yield Chunk(sample, chunk.offset + start, labels, ends)


def _text(chunks: Iterable[Chunk], output: Output) -> Iterator[bytes]:
    return text_lines(chunks, output.alphabet)


def _json(chunks: Iterable[Chunk], output: Output) -> Iterator[bytes]:
    record = _record(output)
    version = JSON_VERSION_WITH_FIRST if "first" in record else JSON_VERSION
    head = {"format": JSON_FORMAT, "format_version": version, **record}
    yield json.dumps(head, default=str, skipkeys=True)[:-1].encode() + b', "cycles": ['
    names = [json.dumps(value) for value in symbol_array(output.alphabet.values).tolist()]

    def begin(sample: int) -> bytes:
        return b"\n[" if sample == output.first else b",\n["

    yield from _joined(chunks, names, ",", begin, b"]")
    yield b"\n]}\n"


def _record(output: Output) -> dict[str, Any]:
    family, job, style = output.family, output.job, output.style
    if job is None or not isinstance(family, NamedFamily):
        return {"samples": output.samples, "linear": style.linear}
    record = JobRecord(
        family=family.name,
        parameters=family.parameters,
        method=job.method,
        seed=job.seed,
        samples=output.samples,
        repeats=job.repeats,
        linear=style.linear,
        alphabet=style.names,
        versions=versions_with(family),
        first=output.first or None,
        start=None if job.start is None else list(job.start),
        given=values_to_record(family),
    )
    return record.members()


def _csv(chunks: Iterable[Chunk], output: Output) -> Iterator[bytes]:
    writer = CsvWriter(raw_names=output.style.raw_names)
    cells = [writer.lines([[name]]) for name in output.alphabet.names]
    yield b"sample,position,symbol\n"
    for chunk in _in_slices(chunks):
        for sample, row in enumerate(chunk.labels, chunk.sample):
            labels = enumerate(row.tolist(), chunk.offset)
            yield "".join([f"{sample},{i},{cells[label]}" for i, label in labels]).encode()


def _npy(chunks: Iterable[Chunk], output: Output) -> Iterator[bytes]:
    values = symbol_array(output.alphabet.values)
    if values.dtype.kind not in "iuU":
        raise InputError("npy cannot hold these symbols, since they fit no integer type of 64 bits")
    values = values.astype(values.dtype.newbyteorder("<"))
    shape = (output.samples, output.length) if output.style.is_batch else (output.length,)
    header = io.BytesIO()
    fields = {"descr": values.dtype.str, "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(header, fields)
    yield header.getvalue()
    for chunk in chunks:
        yield to_symbols(values, chunk.labels).astype(values.dtype, copy=False).tobytes()


def _bits(chunks: Iterable[Chunk], output: Output) -> Iterator[bytes]:
    names = output.alphabet.names
    are_places = all(name == str(place) for place, name in enumerate(names))
    head = {
        "symbols": len(names),
        "length": output.length,
        "samples": output.samples,
        "linear": output.style.linear,
        "alphabet": None if are_places else symbol_array(output.alphabet.values).tolist(),
    }
    # A reader of version 1 takes the places for the symbols, so it may read only where they are.
    version = 1 if are_places else BITS_VERSION
    fields = json.dumps(head, separators=(",", ":")).encode()
    yield b"%b %d %b\n" % (BITS_MAGIC, version, fields)
    width = bits_per_symbol(len(names))
    # Only a sample's last chunk can fall short of a whole byte.
    for chunk in chunks:
        yield np.packbits(_as_bits(chunk.labels, width), axis=1).tobytes()


def _as_bits(labels: Labels, width: int) -> Labels:
    if width == 1:
        return labels
    bits = np.empty((*labels.shape, width), np.uint8)
    for place in range(width):
        bits[..., place] = (labels >> (width - 1 - place)) & 1
    return bits.reshape(len(labels), -1)


def _objects(chunks: Iterable[Chunk], output: Output) -> Iterator[bytes]:
    """One line a window, with an empty line between samples."""
    family, n = output.known_family, output.overlap + 1
    symbols, position = family.symbols, symbol_positions(family.symbols)

    def line(word: Word) -> str:
        meaning = object_of(family, word)
        if isinstance(meaning, set | frozenset):
            return "{" + ",".join(map(str, sorted(meaning))) + "}\n"
        if isinstance(meaning, tuple):
            return output.alphabet.join(map(position, meaning or word)) + "\n"
        return f"{meaning}\n"

    pending: Word = ()
    for chunk in _in_slices(chunks):
        for sample, row in enumerate(chunk.labels, chunk.sample):
            if chunk.offset == 0:
                pending = ()
                yield b"" if sample == output.first else b"\n"
            pending += tuple(symbols[label] for label in row.tolist())
            count = max(0, len(pending) - n + 1)
            yield "".join([line(pending[i : i + n]) for i in range(count)]).encode()
            pending = pending[count:]


_ENCODERS = {
    "text": _text,
    "json": _json,
    "csv": _csv,
    "npy": _npy,
    "objects": _objects,
    "bits": _bits,
}
