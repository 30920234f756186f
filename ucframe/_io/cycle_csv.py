"""Reads cycles from CSV with a `symbol` column, and perhaps `sample` and `position`."""

import csv
from collections.abc import Iterable, Iterator
from itertools import islice

from ucframe._engine.circuits import Labels
from ucframe._errors import InputError
from ucframe._io.csv_text import unprotect
from ucframe._io.text import split_lines
from ucframe._vocabulary import Vocabulary

_HEADER_LINES = 50
_ROWS = 1 << 16


def find_header(opening: str) -> tuple[int, str] | None:
    """How many lines stand above the header, and the delimiter; None if this is no such CSV."""
    for index, line in enumerate(opening[:20_000].split("\n")[:_HEADER_LINES]):
        for delimiter in ",;\t|":
            cells = {cell.strip(' "\xa0').lower() for cell in line.split(delimiter)}
            if "symbol" in cells and cells & {"sample", "position"} and line.lstrip()[0] != "#":
                return index, delimiter
    return None


def read_rows(
    blocks: Iterable[str], name: str, header: tuple[int, str], vocabulary: Vocabulary
) -> Iterator[tuple[int, Labels]]:
    """Chunks of symbols, each with the number of its sample."""
    skipped, delimiter = header
    lines = islice(split_lines(blocks), skipped, None)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)

    def fault(cause: object) -> InputError:
        return InputError(f"{name}, line {skipped + reader.line_num}: {cause}")

    try:
        columns = [cell.strip().lower() for cell in next(reader)]
        at_symbol = columns.index("symbol")
        at_sample, at_position = (
            columns.index(column) if column in columns else None
            for column in ("sample", "position")
        )
        sample, key, previous = -1, None, -1.0
        names: list[str] = []
        for row in reader:
            if not any(map(str.strip, row)) or (row[0].startswith("#") and at_symbol):
                continue
            row_key = "" if at_sample is None else row[at_sample].strip()
            if names and (row_key != key or len(names) == _ROWS):
                yield sample, vocabulary.of_names(names)
                names = []
            if row_key != key:
                sample, key, previous = sample + 1, row_key, -1.0
            if at_position is not None:
                position = float(row[at_position].replace(",", "."))
                if position <= previous:
                    raise fault("the rows are out of order; sort them by sample and position")
                previous = position
            cell = row[at_symbol]
            names.append(cell if cell in vocabulary and cell[0] != "'" else unprotect(cell.strip()))
    except InputError:
        raise
    except IndexError:
        raise fault("the row has too few cells") from None
    except (ValueError, csv.Error) as error:
        raise fault(error) from None
    if names:
        yield sample, vocabulary.of_names(names)
