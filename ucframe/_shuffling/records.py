"""Shuffling named records, each by the seed and its own content alone."""

import hashlib
from collections.abc import Callable, Iterable, Iterator

import attrs
import numpy as np

from ucframe._random import as_keys, key_bytes
from ucframe._shuffling.sequences import held_letters, in_batches, pack


@attrs.frozen
class Record:
    """The text after ">", and the letters below it without white space."""

    header: str
    sequence: str


def shuffle_records(
    records: Iterable[Record],
    *,
    k: int,
    seed: int,
    samples: int,
    cyclic: bool,
    hold: str,
    on_fixed: Callable[[Record], None],
) -> Iterator[Record]:
    """`samples` shuffles of each record in turn. `on_fixed` hears of those that have only one."""
    copies = (
        (record, key, number)
        for record in records
        for key in [_key(seed, record)]
        for number in range(samples)
    )
    for group in in_batches(copies, lambda copy: len(copy[0].sequence)):
        originals, keys, numbers = zip(*group, strict=True)
        batch, split = pack([r.sequence for r in originals], k, held_letters(hold), cyclic)
        shuffles = split(batch.shuffled(as_keys(b"".join(keys)), np.array(numbers)))
        for i, (record, number, shuffled) in enumerate(
            zip(originals, numbers, shuffles, strict=True)
        ):
            if number == 0 and shuffled == record.sequence and batch.is_fixed(i):
                on_fixed(record)
            yield Record(
                _numbered(record.header, number) if samples > 1 else record.header, shuffled
            )


def _key(seed: int, record: Record) -> bytes:
    content = hashlib.sha256(f"{record.header}\n".encode())
    content.update(record.sequence.encode())
    return key_bytes(seed, content.digest())


def _numbered(header: str, number: int) -> str:
    """Tools take a header's first word for its name, so that word must differ."""
    name, *rest = header.split(None, 1) or [""]
    return " ".join([f"{name}_{number}", *rest])
