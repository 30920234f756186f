"""Shows a named family in a notebook."""

from html import escape

from ucframe._errors import TooLargeError
from ucframe._family import sizes
from ucframe._family.protocol import Family
from ucframe._family.symbols import count_symbols

# As many as fit on a line.
_SHOWN_SYMBOLS = 12


def table(title: str, about: str, family: Family) -> str:
    facts = {"symbols": _symbols(family), "word length": family.word_length, "words": _size(family)}
    rows = "".join(
        f"<tr><th>{name}</th><td>{escape(str(value))}</td></tr>" for name, value in facts.items()
    )
    return f"<p><b>{escape(title)}</b><br>{escape(about)}</p><table>{rows}</table>"


def _symbols(family: Family) -> str:
    count = count_symbols(family)
    first = ", ".join(str(family.symbols[i]) for i in range(min(count, _SHOWN_SYMBOLS)))
    return first if count <= _SHOWN_SYMBOLS else f"{first}, … ({count:,} in all)"


def _size(family: Family) -> str:
    try:
        digits = sizes.log10_size(family)
        return sizes.format_power(digits) if digits > sizes.RUNNABLE_DIGITS else f"{family.size:,}"
    except TooLargeError as error:
        return f"unknown: {error}"
