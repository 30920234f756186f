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
from ucframe._io.notes import note_lines, verbatim_advice
from ucframe._runtime.options import option

NAME_COLUMN, WEIGHT_COLUMN = "condition", "weight"
# What the output says of each trial, before its condition.
POSITION_COLUMNS = "participant", "block", "trial", "lead_in"
# Where a table's own column of names is copied, if other columns name the conditions.
_RENAMED_COLUMN = "original_condition"
# What people call a column that is meant to say how often a row occurs.
LIKE_WEIGHT = re.compile(
    r"(?:n|num|number)?[ _.]?(?:of[ _.])?"
    r"(?:n|(?:weight|count|rep|repeat|repetition|share|ratio|proportion)s?|trials|times"
    r"|freq(?:uency)?|prob(?:ability)?|percent(?:age)?)"
)
# And one that is meant to say where a row goes.
_LIKE_POSITION = re.compile(
    r"(?:block|trial|participant|subject|session)[ _.]?(?:n[or]?|num|number|id)?"
)
_AMOUNT = re.compile(r"[0-9]*[.,]?[0-9]+ ?%?")

# Spreadsheets write 3 as 3.0 or 3,00. With three zeros, the separator may be one of thousands.
_WHOLE_NUMBER = re.compile(r"\+?([0-9]{1,18})(?:[.,](?!000\Z)0*)?")

# A row's number, for messages, and its cells. An empty cell is None.
Row = tuple[int, Sequence[Any]]


@attrs.frozen
class Item:
    """One thing that a trial can show: a row of the table, with its cells by column.

    `name_cell` is the cell that names its condition, if a single one does.
    """

    weight: int
    cells: dict[str, Any] = attrs.Factory(dict)
    name_cell: Any = None


@attrs.frozen
class Condition:
    name: str
    items: Sequence[Item]

    @property
    def weight(self) -> int:
        return sum(item.weight for item in self.items)

    @property
    def shared_cells(self) -> dict[str, Any]:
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
    unit: str  # What the rows' numbers count.
    verbatim: bool

    def __attrs_post_init__(self) -> None:
        for title, times in Counter(self.header).items():
            if times > 1:
                raise InputError(f"{self.source} has {times} columns called {title!r}; rename one")
            if title in POSITION_COLUMNS:
                raise InputError(
                    f"{self.source} has a column {title!r}, and so has the output; rename it"
                )

    def conditions(self, by: str | Sequence[str] | None = None) -> list[Condition]:
        """Rows that share a name are the items of one condition. Rows that are alike are one."""
        name_at, weight_at = self._column(NAME_COLUMN), self._column(WEIGHT_COLUMN)
        copied = {
            title: at for at, title in enumerate(self.header) if at not in (name_at, weight_at)
        }
        chosen = [] if name_at is None else [name_at]
        if by is not None:
            chosen = self._columns_named(by)
        if chosen:
            names, naming = self._names_under(chosen), chosen
        else:
            names, naming = self._made_names(copied)
        if name_at is not None and naming != [name_at]:
            copied = {self._renamed_title(name_at): name_at} | copied
        if weight_at is None:
            self._note_unused_weights(copied, chosen)
        self._note_unused_positions(copied, chosen)
        return self._grouped(names, naming, copied, weight_at)

    def _grouped(
        self, names: list[str], naming: list[int], copied: dict[str, int], weight_at: int | None
    ) -> list[Condition]:
        # For each condition, its items by the text of their cells.
        found: dict[str, dict[str, Item]] = defaultdict(dict)
        # For each kind of note, the names of its rows by their numbers.
        unused, totals, repeated = dict[int, str](), dict[int, str](), dict[int, str]()
        weight_above = 0
        for name, (number, cells) in zip(names, self.rows, strict=True):
            if not name:
                raise InputError(f"{self._place(number)}: the condition has no name")
            stated = None if weight_at is None else cells[weight_at]
            is_stated = stated is not None and str(stated).strip() != ""
            weight = whole_weight(stated, self._place(number)) if is_stated else 1
            if weight == 0:
                unused[number] = name
            elif is_stated and weight == weight_above and self._names_a_total(name):
                totals[number] = name
            else:
                weight_above += weight
                shown = {title: cells[at] for title, at in copied.items()}
                text = repr(shown)
                if earlier := found[name].get(text):
                    repeated[number] = name
                    weight += earlier.weight
                name_cell = cells[naming[0]] if len(naming) == 1 else None
                found[name][text] = Item(weight, shown, name_cell)
        self._note(unused, "left out {!r}, whose weight is 0")
        self._note(totals, "left out {!r}, which adds up the weights above it", verbatim_advice())
        self._note(repeated, "{!r} is there again, so the rows' weights are added")
        return [Condition(name, list(items.values())) for name, items in found.items()]

    def _names_a_total(self, name: str) -> bool:
        return not self.verbatim and titles.is_total_name(name) and name.lower() != "all"

    def _place(self, number: int) -> str:
        return f"{self.source}, {self.unit} {number}"

    def _note(self, names: dict[int, str], message: str, advice: str = "") -> None:
        if names:
            first = next(iter(names.values()))
            note_lines(self.source, list(names), message.format(first), advice, unit=self.unit)

    def _column(self, name: str) -> int | None:
        """Where the column `name` is, in any case of letters unless the exact one is there."""
        if name in self.header:
            return self.header.index(name)
        lowered = [title.lower() for title in self.header]
        return lowered.index(name.lower()) if name.lower() in lowered else None

    def _columns_named(self, by: Any) -> list[int]:
        if isinstance(by, str):
            by = [by] if self._column(self._spelled(by)) is not None else by.split(",")
        if not isinstance(by, Sequence) or not by:
            raise InputError(f"the option {option('by')} takes the names of columns, not {by!r}")
        places = []
        for title in by:
            at = self._column(self._spelled(title))
            if at is None:
                raise InputError(
                    f"the option {option('by')} names the column {title!r}, which {self.source}"
                    f" lacks; {nearest_names(str(title), self.header)}"
                )
            places.append(at)
        return list(dict.fromkeys(places))

    def _spelled(self, cell: Any) -> str:
        return str(cell) if self.verbatim else plain_name(cell)

    def _texts_under(self, columns: Sequence[int]) -> list[tuple[str, ...]]:
        return [
            tuple("" if cells[at] is None else self._spelled(cells[at]) for at in columns)
            for _, cells in self.rows
        ]

    def _names_under(self, columns: Sequence[int]) -> list[str]:
        texts = self._texts_under(columns)
        names = list(map(_joined, texts))
        text_of: dict[str, tuple[str, ...]] = {}
        for name, text, (number, _) in zip(names, texts, self.rows, strict=True):
            if text_of.setdefault(name, text) != text:
                raise InputError(
                    f"{self._place(number)}: the cells {text} and {text_of[name]} would both name"
                    f" a condition {name!r}; change one of them"
                )
        return names

    def _made_names(self, copied: dict[str, int]) -> tuple[list[str], list[int]]:
        """Each row's first cells, as few as tell the different rows apart, and their columns."""
        if not copied:
            raise InputError(f"{self.source} needs a column called {NAME_COLUMN!r}")
        texts = self._texts_under(list(copied.values()))
        numbers = {text: number for number, text in enumerate(dict.fromkeys(texts), 1)}
        lacks = f"{self.source} has no column called {NAME_COLUMN!r}"
        if count := _cells_that_tell_apart(list(numbers), len(copied)):
            used = ", ".join(map(repr, list(copied)[:count]))
            give_note(f"{lacks}, so names are made from the cells under {used}")
            return [_joined(text[:count]) for text in texts], list(copied.values())[:count]
        give_note(f"{lacks}, so the conditions are numbered")
        return [f"row{numbers[text]}" for text in texts], []

    def _renamed_title(self, name_at: int) -> str:
        if _RENAMED_COLUMN in self.header:
            raise InputError(
                f"{self.source} has a column {_RENAMED_COLUMN!r}, and so has the output; rename it"
            )
        give_note(
            f"the option {option('by')} names the conditions, so the column"
            f" {self.header[name_at]!r} of {self.source} is copied as {_RENAMED_COLUMN!r}"
        )
        return _RENAMED_COLUMN

    def _note_unused_weights(self, copied: dict[str, int], naming: Sequence[int]) -> None:
        for title, at in copied.items():
            if at in naming or not LIKE_WEIGHT.fullmatch(title.lower()):
                continue
            filled = [text for (text,) in self._texts_under([at]) if text]
            if filled and all(map(_AMOUNT.fullmatch, filled)):
                give_note(
                    f"{self.source}: only a column called {WEIGHT_COLUMN!r} sets the shares;"
                    f" rename {title!r} if it says how often each row is to occur"
                )
                return

    def _note_unused_positions(self, copied: dict[str, int], naming: Sequence[int]) -> None:
        others = [title for title, at in copied.items() if at not in naming]
        if unused := [repr(title) for title in others if _LIKE_POSITION.fullmatch(title.lower())]:
            message = "it is copied to the trials, but does not decide where a row goes"
            advice = "to keep groups of rows apart, draw each from a table of its own"
            note_lines(self.source, unused, message, advice, unit="column")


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
