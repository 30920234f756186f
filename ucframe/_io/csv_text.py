"""Keep a CSV cell from being run as a formula by a spreadsheet, reversibly."""

import re

# Leading apostrophes count too: otherwise the names =x and '=x would be written alike.
_FORMULA = re.compile(r"'*(?!-[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?\Z)[=+\-@\t\r]")


def protect(cell: str) -> str:
    """Put an apostrophe before a cell that would be a formula. Plain numbers stay as they are."""
    return "'" + cell if _FORMULA.match(cell) else cell


def unprotect(cell: str) -> str:
    """Undo `protect`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
