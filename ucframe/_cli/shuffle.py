"""`shuffle`."""

from collections.abc import Iterable, Iterator
from typing import Annotated

from typer import Argument, Option

from ucframe._cli import options, terminal
from ucframe._io.fasta import format_record, read_fasta
from ucframe._random import resolve_seed
from ucframe._runtime.progress import report
from ucframe._shuffling.records import Record, shuffle_records

_NAMED_RECORDS = 10
_WRITE_BYTES = 1 << 16


def shuffle_command(
    file: Annotated[str, Argument(metavar="FILE", help="FASTA, gzipped or not, or - for stdin.")],
    k: Annotated[int, Option("--k", min=1, metavar="K", help="Keep the k-let counts.")] = 2,
    samples: options.Samples = 1,
    seed: options.Seed = None,
    cyclic: Annotated[bool, Option("--cyclic", help="Treat each record as a circle.")] = False,
    fold_case: Annotated[
        bool, Option("--fold-case", help="Make all letters upper case first.")
    ] = False,
    hold: Annotated[str, Option(metavar="LETTERS", help="Keep these in place, such as N.")] = "",
    output: options.Output = None,
    encoding: options.Encoding = None,
) -> None:
    """Shuffle FASTA records uniformly, keeping their k-let counts.

    A record's result depends on the seed and that record, not on its place in the file.
    """
    used = resolve_seed(seed)
    records = read_fasta(file, encoding=encoding)
    if fold_case:
        hold = _upper(hold)
        records = (Record(record.header, _upper(record.sequence)) for record in records)
    fixed: list[str] = []
    fixed_count = 0

    def on_fixed(record: Record) -> None:
        nonlocal fixed_count
        fixed_count += 1
        if fixed_count <= _NAMED_RECORDS:
            fixed.append(repr("".join(record.header.split()[:1])))

    shuffles = shuffle_records(
        records, k=k, seed=used, samples=samples, cyclic=cyclic, hold=hold, on_fixed=on_fixed
    )
    terminal.emit(output, terminal.announcing(seed, used, _as_fasta(shuffles)))
    if fixed:
        subject = "1 record has" if fixed_count == 1 else f"{fixed_count:,} records have"
        names = ", ".join(fixed) + ", ..." * (fixed_count > len(fixed))
        terminal.say(f"note: {subject} only one arrangement, and came through unchanged: {names}")


def _upper(text: str) -> str:
    """Letter for letter, which `str.upper` is not for the likes of ß."""
    folded = text.upper()
    if len(folded) == len(text):
        return folded
    return "".join(letter.upper() if len(letter.upper()) == 1 else letter for letter in text)


def _as_fasta(records: Iterable[Record]) -> Iterator[bytes]:
    buffer = bytearray()
    for record in records:
        buffer += format_record(record.header, record.sequence)
        if len(buffer) >= _WRITE_BYTES:
            report("shuffling")
            yield bytes(buffer)
            buffer.clear()
    yield bytes(buffer)
