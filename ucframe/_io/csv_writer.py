"""Write CSV in which users' names stay text. Every command writes its CSV here."""

import re
from collections.abc import Iterable
from typing import Any

from ucframe._errors import give_note
from ucframe._io.quotes import quote
from ucframe._io.text import shown
from ucframe._runtime.options import option

# Leading apostrophes count too: otherwise the names =x and '=x would be written alike.
_FORMULA = re.compile(r"'*(?!-[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?\Z)[=+\-@\t\r]")
# Python's own writer leaves a carriage return bare on some versions.
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')
# PsychoPy reads conditions with pandas, and these are the defaults of its `na_values`.
_READ_AS_MISSING = frozenset(
    {"NA", "N/A", "n/a", "<NA>", "#NA", "#N/A", "#N/A N/A", "None", "NULL", "null"}
    | {"NaN", "nan", "-NaN", "-nan", "1.#IND", "-1.#IND", "1.#QNAN", "-1.#QNAN"}
)


class CsvWriter:
    """Formats the cells of one output, with one note for each kind of name that needs it.

    An apostrophe keeps a spreadsheet from running a name as a formula, unless `raw_names` is set.

    >>> CsvWriter().lines([["Back Lane, east", -1.5, None]])
    '"Back Lane, east",-1.5,\\n'
    """

    def __init__(self, *, raw_names: bool = False) -> None:
        self._raw_names = raw_names
        self._noted: set[str] = set()

    def lines(self, rows: Iterable[Iterable[Any]]) -> str:
        # A lone empty cell is quoted, or its row would read as a blank line.
        return "".join([(",".join(map(self.cell, row)) or '""') + "\n" for row in rows])

    def cell(self, value: Any) -> str:
        """One cell as it stands in the file, for callers that format each name only once."""
        if value is None:
            return ""
        text = str(value)
        if isinstance(value, str):
            if not self._raw_names and _FORMULA.match(text):
                self._note(
                    "put an apostrophe before {} and names like it, so that a spreadsheet does "
                    f"not run them as formulas; {option('raw_names', True)} writes names unchanged",
                    text,
                )
                text = "'" + text
            if text in _READ_AS_MISSING:
                self._note(
                    "PsychoPy and pandas read {} as a missing value; rename it for them", text
                )
        return quote(text) if _NEEDS_QUOTES.search(text) else text

    def _note(self, message: str, name: str) -> None:
        if message not in self._noted:
            self._noted.add(message)
            give_note(message.format(shown(name)))


def unprotect(cell: str) -> str:
    """Take off the apostrophe that `CsvWriter` put before a name."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
