"""The conditions of an experiment, and how the rows of a table become their items."""

import difflib
import hashlib
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import Any

import attrs

from ucframe._errors import InputError, give_note
from ucframe._io import titles
from ucframe._runtime.options import option

NAME_COLUMN, WEIGHT_COLUMN = "condition", "weight"
# What the output says of each trial, before its condition.
PLACE_COLUMNS = "participant", "block", "trial", "lead_in"
# Where a table's own column of names is carried, if other columns name the conditions.
_DISPLACED_COLUMN = "original_condition"
# What people call a column that is meant to say how often a row occurs.
_LIKE_WEIGHT = re.compile(
    r"(?:n|num|number)?[ _.]?(?:of[ _.])?"
    r"(?:n|(?:weight|count|rep|repeat|repetition|share|ratio|proportion)s?|trials|times"
    r"|freq(?:uency)?|prob(?:ability)?|percent(?:age)?)"
)
_AMOUNT = re.compile(r"[0-9]*[.,]?[0-9]+ ?%?")

# Spreadsheets write 3 as 3.0 or 3,00. With three zeros, the mark may set off thousands.
_WHOLE_NUMBER = re.compile(r"\+?([0-9]{1,18})(?:[.,](?!000\Z)0*)?")

# Where a row stands, for messages, and its cells. An empty cell is None.
Row = tuple[str, Sequence[Any]]


@attrs.frozen
class Item:
    """One thing that a trial can show: a row of the table, with its cells by column."""

    weight: int
    cells: dict[str, Any] = attrs.Factory(dict)


@attrs.frozen
class Condition:
    name: str
    items: Sequence[Item]

    @property
    def weight(self) -> int:
        return sum(item.weight for item in self.items)

    @property
    def carried(self) -> dict[str, Any]:
        """The cells that all of its items have in common."""
        first, *others = self.items
        return {
            column: cell
            for column, cell in first.cells.items()
            if all(repr(other.cells[column]) == repr(cell) for other in others)
        }


@attrs.frozen
class ConditionRows:
    """A table as it was read, before its rows are grouped into conditions."""

    source: str
    header: Sequence[str]
    rows: Sequence[Row]

    def conditions(self, by: str | Sequence[str] | None = None) -> list[Condition]:
        """Rows that share a name are the items of one condition. Rows that are alike are one."""
        name_at, weight_at = self._column(NAME_COLUMN), self._column(WEIGHT_COLUMN)
        carried = {
            title: at for at, title in enumerate(self.header) if at not in (name_at, weight_at)
        }
        naming = [] if name_at is None else [name_at]
        if by is not None:
            naming = self._columns_named(by)
        names = self._names_under(naming) if naming else self._made_names(carried)
        if name_at is not None and naming != [name_at]:
            carried = {self._displaced_title(name_at): name_at} | carried
        if weight_at is None:
            self._note_unused_weights(carried, naming)

        # For each condition, its items by the text of their cells.
        found: dict[str, dict[str, Item]] = defaultdict(dict)
        weight_above = 0
        for name, (place, cells) in zip(names, self.rows, strict=True):
            if not name:
                raise InputError(f"{place}: the condition has no name")
            stated = None if weight_at is None else cells[weight_at]
            weight = 1 if stated is None else whole_weight(stated, place)
            if weight == 0:
                give_note(f"{place}: left out {name!r}, whose weight is 0")
                continue
            if stated is not None and weight == weight_above and _is_surely_a_total(name):
                titles.note_total(place, name)
                continue
            weight_above += weight
            shown = {title: cells[at] for title, at in carried.items()}
            if earlier := found[name].get(repr(shown)):
                give_note(f"{place}: {name!r} is there again, so the rows' weights are added")
                weight += earlier.weight
            found[name][repr(shown)] = Item(weight, shown)
        return [Condition(name, list(items.values())) for name, items in found.items()]

    def _column(self, name: str) -> int | None:
        """Where the column `name` is, in any case of letters unless the exact one is there."""
        if name in self.header:
            return self.header.index(name)
        lowered = [title.lower() for title in self.header]
        return lowered.index(name.lower()) if name.lower() in lowered else None

    def _columns_named(self, by: Any) -> list[int]:
        if isinstance(by, str):
            by = [by] if self._column(plain_name(by)) is not None else by.split(",")
        if not isinstance(by, Sequence) or not by:
            raise InputError(f"the option {option('by')} takes the names of columns, not {by!r}")
        places = []
        for title in by:
            at = self._column(plain_name(title))
            if at is None:
                raise InputError(
                    f"the option {option('by')} names the column {title!r}, which {self.source}"
                    f" lacks; {nearest_names(str(title), self.header)}"
                )
            places.append(at)
        return list(dict.fromkeys(places))

    def _texts_under(self, columns: Sequence[int]) -> list[tuple[str, ...]]:
        return [
            tuple("" if cells[at] is None else plain_name(cells[at]) for at in columns)
            for _, cells in self.rows
        ]

    def _names_under(self, columns: Sequence[int]) -> list[str]:
        texts = self._texts_under(columns)
        names = list(map(_joined, texts))
        text_of: dict[str, tuple[str, ...]] = {}
        for name, text, (place, _) in zip(names, texts, self.rows, strict=True):
            if text_of.setdefault(name, text) != text:
                raise InputError(
                    f"{place}: the cells {text} and {text_of[name]} would both name a condition"
                    f" {name!r}; change one of them"
                )
        return names

    def _made_names(self, carried: dict[str, int]) -> list[str]:
        """Each row's first cells, as few as tell the different rows apart."""
        if not carried:
            raise InputError(f"{self.source} needs a column called {NAME_COLUMN!r}")
        texts = self._texts_under(list(carried.values()))
        numbers = {text: number for number, text in enumerate(dict.fromkeys(texts), 1)}
        lacks = f"{self.source} has no column called {NAME_COLUMN!r}"
        if count := _cells_that_tell_apart(list(numbers), len(carried)):
            used = ", ".join(map(repr, list(carried)[:count]))
            give_note(f"{lacks}, so names are made from the cells under {used}")
            return [_joined(text[:count]) for text in texts]
        give_note(f"{lacks}, so the conditions are numbered")
        return [f"row{numbers[text]}" for text in texts]

    def _displaced_title(self, name_at: int) -> str:
        if _DISPLACED_COLUMN in self.header:
            raise InputError(
                f"{self.source} has a column {_DISPLACED_COLUMN!r}, and so has the output;"
                " rename it"
            )
        give_note(
            f"the option {option('by')} names the conditions, so the column"
            f" {self.header[name_at]!r} of {self.source} is carried as {_DISPLACED_COLUMN!r}"
        )
        return _DISPLACED_COLUMN

    def _note_unused_weights(self, carried: dict[str, int], naming: Sequence[int]) -> None:
        for title, at in carried.items():
            if at in naming or not _LIKE_WEIGHT.fullmatch(title.lower()):
                continue
            filled = [text for (text,) in self._texts_under([at]) if text]
            if filled and all(map(_AMOUNT.fullmatch, filled)):
                give_note(
                    f"{self.source}: only a column called {WEIGHT_COLUMN!r} sets the shares;"
                    f" rename {title!r} if it says how often each row is to occur"
                )
                return


def of_rows(source: str, header: Sequence[str], rows: Sequence[Row]) -> ConditionRows:
    """The rows of any reader, once their header is known to fit into the output."""
    for title, times in Counter(header).items():
        if times > 1:
            raise InputError(f"{source} has {times} columns called {title!r}; rename one")
        if title in PLACE_COLUMNS:
            raise InputError(f"{source} has a column {title!r}, and so has the output; rename it")
    return ConditionRows(source, header, rows)


def plain_name(value: Any) -> str:
    """One spelling for names that look alike, as the readers of files give it."""
    return unicodedata.normalize("NFC", str(value)).replace("\xa0", " ").strip()


def nearest_names(given: str, names: Sequence[str]) -> str:
    """The end of a message about a name that is none of `names`."""
    nearest = difflib.get_close_matches(given, names, cutoff=0)
    return f"the nearest names are {', '.join(map(repr, nearest))}"


def whole_weight(stated: Any, place: str) -> int:
    if match := _WHOLE_NUMBER.fullmatch(str(stated).strip()):
        return int(match[1])
    raise InputError(
        f"{place}: the weight must be a whole number, not {str(stated)[:40]!r};"
        " for 75% and 25%, give 3 and 1"
    )


def _is_surely_a_total(name: str) -> bool:
    return titles.is_total_name(name) and name.lower() != "all"


def _joined(cells: Sequence[str]) -> str:
    return "_".join(filter(None, cells))


def _cells_that_tell_apart(rows: Sequence[Sequence[str]], width: int) -> int | None:
    """How many first cells, joined, give each row a name of its own.

    A running digest stands for each name, since joining them anew would take quadratic time.
    """
    names = [hashlib.blake2b() for _ in rows]
    no_name = hashlib.blake2b().digest()
    for at in range(width):
        for name, cells in zip(names, rows, strict=True):
            if cells[at]:
                name.update(f"_{cells[at]}".encode(errors="surrogatepass"))
        if len({name.digest() for name in names} - {no_name}) == len(rows):
            return at + 1
    return None
