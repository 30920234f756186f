"""`shuffle`."""

from collections.abc import Iterable, Iterator
from typing import Annotated

from typer import Argument, Option

from ucframe._cli import options, terminal
from ucframe._random import resolve_seed
from ucframe._runtime.progress import report
from ucframe._shuffling.batch import checked_rules
from ucframe._shuffling.fasta import format_record, read_fasta
from ucframe._shuffling.notes import Unchanged
from ucframe._shuffling.records import Record, shuffle_records

# Short records are gathered to about a pipe's capacity, since each write is flushed.
_WRITE_BYTES = 1 << 16


def shuffle_command(
    file: Annotated[
        str,
        Argument(
            metavar="FILE", help="A FASTA file, which may be compressed, or - for standard input."
        ),
    ],
    k: Annotated[
        int,
        Option("--k", min=1, metavar="K", help="Keep the count of every substring of this length."),
    ] = 2,
    samples: options.Samples = 1,
    seed: options.Seed = None,
    cyclic: Annotated[bool, Option("--cyclic", help="Treat each record as a circle.")] = False,
    fold_case: Annotated[
        bool, Option("--fold-case", help="Make all letters upper case first.")
    ] = False,
    hold: Annotated[
        str, Option(metavar="LETTERS", help="Keep these letters in place, such as N.")
    ] = "",
    window: Annotated[
        int | None,
        Option(
            min=1, metavar="W", help="Cut each record into parts of W letters, and shuffle each."
        ),
    ] = None,
    output: options.Output = None,
    encoding: options.Encoding = None,
) -> None:
    """Shuffle FASTA records uniformly, keeping their k-let counts.

    A k-let is a substring of k letters. A record's result depends only on the seed and on that
    record, and not on its place in the file.
    """
    rules = checked_rules(k, cyclic, window)
    used = resolve_seed(seed)
    records = read_fasta(file, encoding=encoding)
    if fold_case:
        hold = _upper(hold)
        records = (Record(record.header, _upper(record.sequence)) for record in records)
    unchanged = Unchanged()
    shuffles = shuffle_records(
        records, rules, seed=used, samples=samples, hold=hold, unchanged=unchanged
    )
    terminal.emit(output, terminal.announcing(seed, used, _as_fasta(shuffles)), "fasta")
    if unchanged.count:
        terminal.say(f"note: {unchanged.message('record')}")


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
