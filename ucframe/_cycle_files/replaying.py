"""Makes the family that a JSON file records, and compares new draws with the file's cycles."""

from collections.abc import Iterator, Mapping
from itertools import chain, groupby, islice, tee
from operator import itemgetter
from typing import Any

import numpy as np

from ucframe._cycle_files import encoding
from ucframe._cycle_files.job_record import JobRecord, versions_with
from ucframe._cycle_files.json import JsonCycles
from ucframe._cycles.sampling import Chunk
from ucframe._errors import InputError, give_note
from ucframe._family.symbols import Labels, count_symbols
from ucframe._family.vocabulary import Vocabulary
from ucframe._plugins.named import NamedFamily
from ucframe._plugins.registry import FamilyEntry, registry


def recorded_family(
    record: JobRecord, name: str, entry: FamilyEntry | None, given: Mapping[str, Any]
) -> NamedFamily:
    """The family of the file `name`, with any `given` parameters in place of the file's.

    Only an installed family is found by the name in a file. Code runs only if the user names it,
    as `entry`.
    """
    if entry is None:
        if sources := [key for key in record.versions if key.endswith(".py")]:
            raise InputError(
                f"{name} is of a family in the file {sources[0]!r}, which is loaded only if you"
                f" give its path before {name}"
            )
        entry = registry().find(record.family)
    if entry.spec.name != record.family:
        raise InputError(f"{name} is of the family {record.family!r}, not {entry.spec.name}")
    stored = record.parameters if record.given is None else record.given
    family = NamedFamily(entry, {**stored, **given})
    if record.alphabet is not None and len(record.alphabet) != count_symbols(family):
        raise InputError(
            f"{name} names {len(record.alphabet)} symbols,"
            f" but the family has {count_symbols(family)}"
        )
    return family


def as_stored(
    source: JsonCycles, chunks: Iterator[Chunk], output: encoding.Output
) -> Iterator[Chunk]:
    """The chunks, each once it is known to equal what the file holds.

    The first is compared at once, so that most failures come before any output.
    """
    compared = _compared(source, chunks, output)
    return chain(list(islice(compared, 1)), compared)


def _compared(
    source: JsonCycles, chunks: Iterator[Chunk], output: encoding.Output
) -> Iterator[Chunk]:
    name = source.name
    read = source.chunks(Vocabulary(output.alphabet.names)) if source.has_cycles else iter(())
    stored = (_Stored(map(itemgetter(1), group)) for _, group in groupby(read, itemgetter(0)))
    chunks, written = tee(chunks)
    if output.style.linear:
        written = encoding.wrapped_around(written, output.overlap)
    cycle, held = None, 0
    for chunk, whole in zip(chunks, written, strict=True):
        for sample, labels in enumerate(whole.labels, chunk.sample):
            if chunk.offset == 0 and (cycle := next(stored, None)):
                held += 1
            if cycle and not cycle.goes_on_with(labels, ends=chunk.ends):
                raise InputError(
                    f"sample {sample} comes out otherwise than in {name}: {_cause(source, output)}"
                )
        yield chunk
    if next(stored, None):
        raise InputError(f"{name} holds more cycles than the {held:,} that it declares")
    if held < output.samples:
        message = (
            f"{name} holds {held:,} of its {output.samples:,} cycles;"
            " the others were drawn from its seed, but could not be compared"
        )
        give_note(message)


class _Stored:
    """What has not been compared yet of one cycle in the file."""

    def __init__(self, chunks: Iterator[Labels]) -> None:
        self._chunks = chunks
        self._held: Labels = np.zeros(0, np.uint8)

    def goes_on_with(self, labels: Labels, *, ends: bool) -> bool:
        parts, count = [self._held], len(self._held)
        # One label more shows whether the cycle ends here.
        while count <= len(labels) and (chunk := next(self._chunks, None)) is not None:
            parts.append(chunk)
            count += len(chunk)
        stored = np.concatenate(parts)
        self._held = stored[len(labels) :]
        return np.array_equal(stored if ends else stored[: len(labels)], labels)


def _cause(source: JsonCycles, output: encoding.Output) -> str:
    then, now = source.fields["versions"], versions_with(output.known_family)
    # Python and NumPy have no say in a cycle.
    changes = [
        f"{part} {then[part]} is now {now[part]}"
        for part in now
        if part not in ("python", "numpy") and then.get(part, now[part]) != now[part]
    ]
    cause = "the file was edited, or the family or a file that it reads has changed"
    return f"{cause} ({', '.join(changes)})" if changes else cause
