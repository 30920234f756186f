"""The trials that `design` drew, as the public class `Design`."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._designs.conditions import NAME_COLUMN, POSITION_COLUMNS, Condition
from ucframe._errors import InputError
from ucframe._io.workbook import SheetCell
from ucframe._runtime.checks import whole_number
from ucframe._runtime.public import public

# More shares than this fill several lines, so they are summed up if they are all equal.
_LISTED_SHARES = 12

# The name of an item's condition, and its cells by column.
NamedItem = tuple[str, dict[str, Any]]
# A workbook's cell: its text for CSV, and its value and number format for another workbook.
KeptCell = tuple[str, Any, str]


@public
@attrs.frozen(eq=False, repr=False, getstate_setstate=False)
class Design:
    """The orders of trials that `design` drew. It prints as the number of trials and the shares.

    `trials()` gives everything that is to be presented, with each trial's item and every lead-in.

    Attributes:
        conditions: For each condition's name, the cells that all its trials share, by column.
        indices: An array with a row for each participant: their order, as indices into
            `conditions`. It has the opening lead-in, but not those of later blocks.
        lead_in: How many trials open each block and are left out of the balance.
        blocks: How many blocks each participant has.
        seed: The integer that draws this design again as `rng`.

    Examples:
        >>> import ucframe
        >>> plan = ucframe.design({"go": 3, "stop": 1}, rng=1, participants=20)
        >>> print(plan)
        17 trials a participant (16 and 1 of lead-in): go 75%, stop 25%
        >>> plan.indices.shape
        (20, 17)
    """

    conditions: dict[str, dict[str, Any]]
    indices: NDArray[Any]
    lead_in: int
    blocks: int
    seed: int
    # All items, and a row for each participant with the item of every trial that is presented.
    # Without them, each condition is its own item, and `indices` is cut into the blocks.
    _items: Sequence[NamedItem] | None = None
    _sessions: NDArray[Any] | None = None
    # If the table was a workbook, each item's name and cells as it had them.
    _kept: Sequence[Sequence[KeptCell]] | None = None

    @property
    def orders(self) -> list[list[str]]:
        """`indices` with the conditions' names in place of numbers."""
        names = list(self.conditions)
        return [[names[index] for index in order] for order in self.indices.tolist()]

    def trials(self, participant: int | None = None) -> list[dict[str, Any]]:
        """The rows that the command writes, for `pandas.DataFrame` or PsychoPy's `TrialHandler`.

        Args:
            participant: Whose trials to give, counting from 1. By default, everyone's.

        Returns:
            A dict for each trial, with `participant`, `block`, `trial`, `lead_in`, `condition`
            and the copied columns.

        Raises:
            InputError: There is no such participant.

        Examples:
            >>> import ucframe
            >>> ucframe.design("go:3,stop:1", rng=1, start="stop").trials(1)[0]
            {'participant': 1, 'block': 1, 'trial': 1, 'lead_in': 1, 'condition': 'stop'}
        """
        numbers = range(1, len(self.indices) + 1)
        if participant is not None:
            if whole_number("participant", participant, 1) not in numbers:
                raise InputError(f"there is no participant {participant}, only {len(numbers)}")
            numbers = range(participant, participant + 1)
        cells = [{NAME_COLUMN: name, **copied} for name, copied in items_of(self)]
        return [
            dict(zip(POSITION_COLUMNS, place, strict=True)) | cells[item]
            for number in numbers
            for place, item in numbered_trials(self, number)
        ]

    def __str__(self) -> str:
        counts = np.bincount(self.indices[0, self.lead_in :])
        counted, leading = int(counts.sum()), self.blocks * self.lead_in
        shares = [f"{100 * count / counted:.3g}%" for count in counts]
        if len(shares) > _LISTED_SHARES and counts.min() == counts.max():
            listed = f"{len(shares):,} conditions, {shares[0]} each"
        else:
            listed = ", ".join(map(" ".join, zip(self.conditions, shares, strict=True)))
        if len(items_of(self)) > len(self.conditions):
            listed += f"; {_item_counts(self)}"
        blocks = f" in {self.blocks:,} blocks" if self.blocks > 1 else ""
        parts = f" ({counted:,} and {leading:,} of lead-in)" if leading else ""
        return f"{counted + leading:,} trials a participant{blocks}{parts}: {listed}"

    def __repr__(self) -> str:
        return f"<Design: participants={len(self.indices)}, seed={self.seed}; {self}>"

    # A pickle holds the constructor's arguments, so one that lacks the later ones still opens.
    def __getstate__(self) -> dict[str, Any]:
        return {field.name.lstrip("_"): getattr(self, field.name) for field in attrs.fields(Design)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Design.__init__(self, **state)


def plain_cells(cells: dict[str, Any]) -> dict[str, Any]:
    """Each cell of a workbook as its value."""
    return {
        title: cell.value if isinstance(cell, SheetCell) else cell for title, cell in cells.items()
    }


def kept_cells(conditions: Sequence[Condition]) -> list[list[KeptCell]] | None:
    """What a `Design` keeps of a workbook, or None if the conditions are from elsewhere."""
    items = [(each.name, item) for each in conditions for item in each.items]
    cells = (cell for _, item in items for cell in [item.name_cell, *item.cells.values()])
    if not isinstance(next((cell for cell in cells if cell is not None), None), SheetCell):
        return None

    def kept(cell: SheetCell | None) -> KeptCell:
        if cell is None:
            return "", None, "General"
        text = cell.value if isinstance(cell.value, str) else str(cell)
        return text, cell.value, cell.number_format

    rows = []
    for name, item in items:
        _, value, number_format = kept(item.name_cell)
        is_text = value is None or isinstance(value, str)
        label = (name, name, "@") if is_text else (name, value, number_format)
        rows.append([label, *map(kept, item.cells.values())])
    return rows


def items_of(design: Design) -> Sequence[NamedItem]:
    return design._items or list(design.conditions.items())


def block_slices(counted: int, lead_in: int, blocks: int) -> list[slice]:
    """Where each block lies in an order. Its lead-in is the end of the block before.

    With 9 counted trials, a lead-in of 1 and 2 blocks, the first has the trials 0 to 4, and the
    second the trials 4 to 9.
    """
    bounds = [block * counted // blocks for block in range(blocks + 1)]
    return [slice(first, stop + lead_in) for first, stop in pairwise(bounds)]


def blocks_of(design: Design, participant: int) -> list[NDArray[Any]]:
    """For each block of a participant, the items of its trials, lead-in first."""
    order = design.indices[participant - 1]
    slices = block_slices(len(order) - design.lead_in, design.lead_in, design.blocks)
    if design._sessions is None:
        return [order[part] for part in slices]
    ends = np.cumsum([part.stop - part.start for part in slices])
    return np.split(design._sessions[participant - 1], ends[:-1])


def numbered_trials(design: Design, participant: int) -> Iterator[tuple[tuple[int, ...], int]]:
    """For each trial of a participant, the cells under POSITION_COLUMNS, and its item."""
    for block, items in enumerate(blocks_of(design, participant), 1):
        for trial, item in enumerate(items.tolist(), 1):
            yield (participant, block, trial, int(trial <= design.lead_in)), item


def _item_counts(design: Design) -> str:
    """How often a participant has an item, lead-ins aside."""
    item_count, extremes = len(items_of(design)), set()
    for participant in range(1, len(design.indices) + 1):
        counted = [items[design.lead_in :] for items in blocks_of(design, participant)]
        counts = np.bincount(np.concatenate(counted), minlength=item_count)
        extremes |= {counts.min(), counts.max()}
    fewest, most = min(extremes), max(extremes)
    if fewest == most:
        times = "once" if most == 1 else f"{most:,} times"
    else:
        times = f"{fewest:,} {'or' if most == fewest + 1 else 'to'} {most:,} times"
    return f"each of {item_count:,} items {times}"
