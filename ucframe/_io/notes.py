"""A reader's notes on its guesses: one for each kind, with the option that turns it off."""

from collections.abc import Sequence
from typing import Any

from numpy.typing import NDArray

from ucframe._errors import give_note
from ucframe._runtime.options import option

_PLACES_SHOWN = 5


def note_lines(
    name: str,
    numbers: Sequence[object] | NDArray[Any],
    message: str,
    advice: str = "",
    *,
    unit: str = "line",
) -> None:
    """Give one note for all the lines of one kind. `message` describes the first of them."""
    if len(numbers) > 1:
        others = ", ".join(map(str, numbers[1:_PLACES_SHOWN]))
        if len(numbers) > _PLACES_SHOWN:
            others += ", ..."
        units = unit if len(numbers) == 2 else f"{unit}s"
        message += f" ({len(numbers):,} in all: also {units} {others})"
    if advice:
        message += f"; {advice}"
    give_note(f"{name}, {unit} {numbers[0]}: {message}")


def verbatim_advice(effect: str = "reads every row as it stands") -> str:
    """The end of each note or refusal that comes from a guess about a table."""
    return f"{option('verbatim', True)} {effect}"
