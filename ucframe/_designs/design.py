"""Orders of trials for the participants of an experiment."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ucframe._designs import orders, runs
from ucframe._designs.conditions import NAME_COLUMN, PLACE_COLUMNS
from ucframe._designs.request import Request
from ucframe._errors import InputError
from ucframe._random import SeedLike, resolve_seed
from ucframe._runtime import memory
from ucframe._runtime.arguments import whole_number
from ucframe._runtime.options import option
from ucframe._runtime.public import public

# More shares than this fill several lines, so they are summed up if they are all equal.
_LISTED_SHARES = 12


@public
@attrs.frozen(eq=False, repr=False)
class Design:
    """The orders of trials that `design` drew. It prints as the number of trials and the shares.

    Attributes:
        conditions: For each condition's name, the cells that its trials carry, by column.
        indices: An array with a row for each participant: their order, as places among
            `conditions`. It has the opening lead-in, but not those of later blocks.
        lead_in: How many trials open each block without completing a run.
        blocks: How many blocks each order is cut into.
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
            and the carried columns.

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
        cells = [{NAME_COLUMN: name, **carried} for name, carried in self.conditions.items()]
        return [
            dict(zip(PLACE_COLUMNS, place, strict=True)) | cells[index]
            for number in numbers
            for place, index in placed_trials(self, number)
        ]

    def __str__(self) -> str:
        counts = np.bincount(self.indices[0, self.lead_in :])
        counted, leading = int(counts.sum()), self.blocks * self.lead_in
        shares = [f"{100 * count / counted:.3g}%" for count in counts]
        if len(shares) > _LISTED_SHARES and counts.min() == counts.max():
            listed = f"{len(shares):,} conditions, {shares[0]} each"
        else:
            listed = ", ".join(map(" ".join, zip(self.conditions, shares, strict=True)))
        blocks = f" in {self.blocks:,} blocks" if self.blocks > 1 else ""
        parts = f" ({counted:,} and {leading:,} of lead-in)" if leading else ""
        return f"{counted + leading:,} trials a participant{blocks}{parts}: {listed}"

    def __repr__(self) -> str:
        return f"<Design: participants={len(self.indices)}, seed={self.seed}; {self}>"


def draw_design(request: Request, rng: SeedLike, participants: int, blocks: int) -> Design:
    participants = whole_number("participants", participants, 1)
    blocks = whole_number("blocks", blocks, 1)
    seed = resolve_seed(rng)
    table = runs.graph_of(request)
    if blocks > table.size:
        raise InputError(
            f"{table.size:,} trials cannot fill {blocks:,} blocks;"
            f" lower {option('blocks')} or raise {option('repeats')}"
        )
    order_bytes = (table.size + request.lead_in) * np.dtype(table.label_type).itemsize
    memory.require(participants * order_bytes, f"a design for {participants:,} participants")
    orders.require_likely(request, table)
    runs.note_surprises(request)
    indices = orders.draw_orders(request, table, seed, participants)
    conditions = {condition.name: condition.carried for condition in request.conditions}
    return Design(conditions, indices, request.lead_in, blocks, seed)


def block_slices(design: Design) -> list[slice]:
    """Where each block lies in an order. Its lead-in is the end of the block before.

    With 9 runs, a lead-in of 1 and 2 blocks, the first has the runs 0 to 3, which are the trials
    0 to 4. The second has the runs 4 to 8, which are the trials 4 to 9.
    """
    run_count = design.indices.shape[1] - design.lead_in
    bounds = [block * run_count // design.blocks for block in range(design.blocks + 1)]
    return [slice(first, stop + design.lead_in) for first, stop in pairwise(bounds)]


def placed_trials(design: Design, participant: int) -> Iterator[tuple[tuple[int, ...], int]]:
    """For each trial of a participant, the cells under PLACE_COLUMNS, and its condition."""
    order = design.indices[participant - 1].tolist()
    for block, part in enumerate(block_slices(design), 1):
        for trial, index in enumerate(order[part], 1):
            yield (participant, block, trial, int(trial <= design.lead_in)), index
