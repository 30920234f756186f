"""How symbols are spelled in text: their names, and what stands between them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from ucframe._errors import InputError, give_note
from ucframe._family.protocol import Family
from ucframe._family.vocabulary import plain_but_distinct, plainest
from ucframe._io.quotes import cut, outside_quotes, quote, unquote
from ucframe._plugins.named import NamedFamily
from ucframe._plugins.parameter_types import integers_or_names
from ucframe._runtime.options import option

# What people and spreadsheets put between symbols, unless a symbol uses them.
_OPTIONAL_PUNCTUATION = ",;\"'"
_RANGE = re.compile(r"[^\W_](?:-|\.\.+|[:\u2013\u2026])[^\W_]")
_DECIMAL = re.compile(r"(?<![0-9.])[0-9]\.[0-9]+(?:[eE]\+?[0-9]+)?")


def split_names(text: str | Iterable[Any], likely_count: int | None) -> list[str]:
    """The names in `--alphabet ACGT` or `--alphabet red,green,blue`, or in a list."""
    if not isinstance(text, str):
        return list(map(str, text))
    if "," in text:
        return [name.strip() for name in text.split(",")]
    if len(text.split()) == likely_count or " " in text:
        return text.split()
    return list(unicodedata.normalize("NFC", text))


def parse_names(given: str | Iterable[Any], count: int | None) -> list[str]:
    """Names as text or one by one. They must be distinct, and `count` many if that is given."""
    names = split_names(given, count)
    on_range = ""
    if isinstance(given, str) and names == list(given) and _RANGE.search(given):
        on_range = f"; it takes no range, so {given} is the {len(names)} symbols {' '.join(names)}"
    if count is not None and len(names) != count:
        raise InputError(
            f"{option('alphabet')} has {len(names)} symbols, but the family has {count}{on_range}"
        )
    if not all(name.strip() for name in names):
        raise InputError(f"{option('alphabet')} has a blank symbol")
    for name, times in Counter(names).items():
        if times > 1:
            raise InputError(
                f"{option('alphabet')} has the symbol {name!r} {times} times{on_range}"
            )
    if on_range:
        give_note(f"{option('alphabet')} must list every symbol{on_range}")
    return names


def symbol_names(family: Family, given: str | Iterable[Any] | None) -> list[str] | None:
    """The user's names for a family's symbols.

    A family may use fewer symbols than an option such as `k` allows, and then gets the first names.
    """
    if given is None:
        return None
    count = allowed = len(family.symbols)
    if isinstance(family, NamedFamily):
        for field in family._entry.parameters:
            if field.counts_symbols:
                allowed = max(count, family.parameters.get(field.name) or 0)
    given = given if isinstance(given, str) else list(given)
    has_all = len(split_names(given, allowed)) == allowed
    return parse_names(given, allowed if has_all else count)[:count]


def symbols_named(names: Iterable[str], *, verbatim: bool = False) -> list[Any]:
    """The symbols that a file's names stand for: all integers, or else all strings."""
    return integers_or_names(names if verbatim else plain_but_distinct(names))


class Alphabet:
    """`values` are the symbols as typed formats store them, and `names` as text does."""

    def __init__(self, values: Sequence[Any], sep: str | None = None) -> None:
        self.values = values
        self.names = list(map(str, values))
        self._characters = set("".join(self.names))
        if any(c in "\n\r\0" or "\ud800" <= c <= "\udfff" for c in self._characters):
            raise InputError("a symbol holds a line break, or bytes that are no text")
        self.single = all(len(name) == 1 and not name.isspace() for name in self.names)
        self.sep = sep if sep is not None else "" if self.single else " "
        shared = self._characters.intersection(self.sep)
        if shared and (self.single or any(map(str.isalnum, shared))):
            raise InputError(f"{option('sep', self.sep)} cannot be told from the symbols")
        if not self.sep and any(b.startswith(a) for a, b in pairwise(sorted(self.names))):
            raise InputError(f"with an empty {option('sep')}, no symbol may begin another")

    @classmethod
    def if_named(cls, names: Iterable[str] | None, sep: str | None) -> "Alphabet | None":
        return None if names is None else cls(parse_names(names, None), sep)

    @cached_property
    def spellings(self) -> list[str]:
        """The names, in quotes where they could not be read back without."""
        if self.single or not self.sep:
            return self.names
        splitting = re.compile(f'"|^\\s|\\s$|{self._separator}')
        return [quote(name) if splitting.search(name) else name for name in self.names]

    @property
    def allows_comments(self) -> bool:
        return "#" not in self._characters and "#" not in self.sep

    @cached_property
    def ignored(self) -> str:
        """What may stand between one-character symbols."""
        return "".join(sorted(set(" \t\xa0" + _OPTIONAL_PUNCTUATION + self.sep) - self._characters))

    def whole_prefix(self, text: str) -> int:
        """How much of the start of an unfinished line can already be split."""
        if self._has_decimals(text):
            return max(0, *map(text.rfind, self.ignored)) or len(text)
        if self.single:
            return len(text)
        if not self.sep or self._is_quoted:
            return 0
        return max(0, text.rfind(self.sep))

    def split(self, text: str) -> list[str]:
        if self._has_decimals(text):
            text = _DECIMAL.sub(lambda number: plainest(number[0]), text)
        if self.single:
            if not self._characters.issuperset(text):  # An accent may have come apart.
                text = unicodedata.normalize("NFC", text)
            return [c for c in text if c not in self.ignored and not c.isspace()]
        if not self.sep:
            return list(self._run_together.findall(text))
        if self._is_quoted:
            return [unquote(name) for name in map(str.strip, cut(text, self._separators)) if name]
        if " " in self._characters:
            return [name for token in text.split(self.sep) if (name := token.strip(' \t"'))]
        for character in (self.sep, *(set(_OPTIONAL_PUNCTUATION) - self._characters)):
            text = text.replace(character, " ")
        return text.split()

    def join(self, labels: Iterable[int]) -> str:
        return self.sep.join(map(self.spellings.__getitem__, labels))

    def _has_decimals(self, text: str) -> bool:
        """Whether one-digit symbols may stand in `text` as 1.0."""
        return self.single and "." in text and "." not in self._characters and "." not in self.sep

    @cached_property
    def _is_quoted(self) -> bool:
        return self.spellings != self.names

    @property
    def _separator(self) -> str:
        return re.escape(self.sep.strip()) or (r"\s" if self.sep == " " else re.escape(self.sep))

    @cached_property
    def _separators(self) -> re.Pattern[str]:
        return outside_quotes(self._separator)

    @cached_property
    def _run_together(self) -> re.Pattern[str]:
        return re.compile("|".join([*map(re.escape, self.names), r"\S"]))
