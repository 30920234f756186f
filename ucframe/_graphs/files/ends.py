"""Which two columns of an edge list hold the ends: those that the user names, or the usual ones."""

from collections.abc import Sequence

import attrs

from ucframe._errors import InputError
from ucframe._graphs.columns import end_columns, named_ends
from ucframe._graphs.files.listed import MAX_COLUMNS
from ucframe._io.text import shown
from ucframe._runtime.options import option


@attrs.frozen
class Ends:
    """`given` has the user's source and target, each a name or a number from 1, or is empty."""

    given: tuple[str, ...]

    @classmethod
    def of_options(cls, source: str | int | None, target: str | int | None) -> "Ends":
        if source is None and target is None:
            return cls(())
        if source is None or target is None:
            raise InputError(f"give {option('source')} and {option('target')} together")
        return cls((str(source).strip(), str(target).strip()))

    @property
    def needs_header(self) -> bool:
        return any(_number(column) is None for column in self.given)

    def named_in(self, cells: Sequence[str]) -> tuple[int, int] | None:
        """The places of the ends, if this row has their names."""
        if not self.needs_header:
            return named_ends(cells[:MAX_COLUMNS])
        tail, head = (_place(column, cells) for column in self.given)
        return None if tail is None or head is None else (tail, head)

    def places(self, cells: Sequence[str]) -> tuple[int, int]:
        """Where the ends would be if this row were the header, or the first edge."""
        if self.given and not self.needs_header:
            return int(self.given[0]) - 1, int(self.given[1]) - 1
        return self.named_in(cells) or end_columns(cells[:MAX_COLUMNS])

    def under(self, names: Sequence[str], width: int, file: str) -> tuple[int, int]:
        """Where the ends are in a table with this header, which may be empty."""
        if not self.given:
            return end_columns(names)
        places = []
        for key, column in zip(("source", "target"), self.given, strict=True):
            place = _place(column, names)
            if place is None or place >= width:
                has = shown(*names) if names else f"{width} columns without names"
                raise InputError(
                    f"{file} has no column {shown(column)} for {option(key)}; it has {has}"
                )
            places.append(place)
        if places[0] == places[1]:
            raise InputError(f"{option('source')} and {option('target')} name the same column")
        return places[0], places[1]


def _place(column: str, names: Sequence[str]) -> int | None:
    """The exact name wins over one in another case, and that over a number."""
    if column in names:
        return names.index(column)
    alike = (place for place, name in enumerate(names) if name.lower() == column.lower())
    return next(alike, _number(column))


def _number(column: str) -> int | None:
    is_number = column.isdecimal() and len(column) < 5 and int(column) > 0
    return int(column) - 1 if is_number else None
