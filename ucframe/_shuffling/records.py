"""Shuffling named records, each by the seed and its own content alone."""

import hashlib
from collections.abc import Iterable, Iterator

import attrs

from ucframe._random import as_keys, key_bytes
from ucframe._shuffling.batch import Rules, in_batches, shuffle_batch
from ucframe._shuffling.notes import Unchanged
from ucframe._shuffling.packing import pack


@attrs.frozen
class Record:
    """The text after ">", and the letters below it without white space."""

    header: str
    sequence: str


def shuffle_records(
    records: Iterable[Record],
    rules: Rules,
    *,
    seed: int,
    samples: int,
    hold: str,
    unchanged: Unchanged,
) -> Iterator[Record]:
    """`samples` shuffles of each record in turn. `unchanged` hears of those that have only one."""
    copies = _copies(records, seed, samples)
    for group in in_batches(copies, lambda copy: len(copy[0].sequence)):
        originals, keys, numbers = zip(*group, strict=True)
        batch, unpack = pack([record.sequence for record in originals], hold)
        letters, fixed = shuffle_batch(batch, rules, as_keys(b"".join(keys)), numbers)
        unchanged.add(_name(originals[i].header) for i in fixed if numbers[i] == 0)
        for record, number, shuffled in zip(originals, numbers, unpack(letters), strict=True):
            header = _numbered(record.header, number) if samples > 1 else record.header
            yield Record(header, shuffled)


def _copies(
    records: Iterable[Record], seed: int, samples: int
) -> Iterator[tuple[Record, bytes, int]]:
    """Each record `samples` times, with its key and the number of the sample."""
    for record in records:
        key = _key(seed, record)
        for number in range(samples):
            yield record, key, number


def _key(seed: int, record: Record) -> bytes:
    content = hashlib.sha256(f"{record.header}\n".encode())
    content.update(record.sequence.encode())
    return key_bytes(seed, content.digest())


def _name(header: str) -> str:
    return "".join(header.split()[:1])


def _numbered(header: str, number: int) -> str:
    """Tools take a header's first word for its name, so that word must differ."""
    name, *rest = header.split(None, 1) or [""]
    return " ".join([f"{name}_{number}", *rest])
