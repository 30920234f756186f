"""Tells users of the sequences that no shuffle can change."""

from collections.abc import Iterable

from ucframe._errors import give_note

# Enough to find the cause by, and still one line.
_NAMED = 10


class Unchanged:
    """Counts the sequences that have only one arrangement, and keeps the first few names."""

    def __init__(self) -> None:
        self.count = 0
        self._names: list[str] = []

    def add(self, names: Iterable[object]) -> None:
        for name in names:
            self.count += 1
            if self.count <= _NAMED:
                self._names.append(repr(name))

    def message(self, noun: str) -> str:
        subject = f"1 {noun} has" if self.count == 1 else f"{self.count:,} {noun}s have"
        names = [*self._names, "..."] if self.count > _NAMED else self._names
        return f"{subject} only one arrangement, and came through unchanged: {', '.join(names)}"

    def warn(self) -> None:
        if self.count:
            give_note(self.message("sequence"))


def warn_unchanged() -> None:
    """The same for a function that takes a single sequence."""
    message = "the sequence has only one arrangement, and came through unchanged"
    give_note(message)
