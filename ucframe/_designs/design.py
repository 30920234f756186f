"""The function `design`, which draws counterbalanced orders of trials."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from itertools import accumulate, islice
from typing import Any, Literal, TypeAlias, get_args

import attrs
import numpy as np

from ucframe._designs.feasibility import note_surprises, require_possible, with_suggestions
from ucframe._designs.method_choice import Order, draw_orders
from ucframe._designs.python_input import conditions_of
from ucframe._designs.request import Request, request_of
from ucframe._designs.trials import Design, block_slices, kept_cells, plain_cells
from ucframe._errors import InputError, TooLargeError
from ucframe._family.symbols import label_type
from ucframe._random import Random, SeedLike, resolve_seed
from ucframe._runtime.checks import whole_number
from ucframe._runtime.memory import require_memory
from ucframe._runtime.options import option
from ucframe._runtime.progress import report

Balance: TypeAlias = Literal["participant", "block"]
RunLimit: TypeAlias = int | str | Mapping[Any, int] | None

# Each participant's items have a stream from here on, which no order's number can reach.
_ITEM_STREAMS = 1 << 60


def design(
    conditions: Any,
    rng: SeedLike = None,
    *,
    order: int = 2,
    repeats: int | None = None,
    trials: int | None = None,
    max_run: RunLimit = None,
    min_run: RunLimit = None,
    start: str | None = None,
    by: str | Sequence[str] | None = None,
    participants: int = 1,
    blocks: int = 1,
    balance: Balance = "participant",
    header: bool | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    verbatim: bool = False,
) -> Design:
    """Draw counterbalanced orders of trials, uniformly over all that meet the request.

    A *window* is `order` successive trials, and each window occurs in proportion to the product of
    its conditions' weights. An order opens with `order - 1` trials of lead-in. A *run* is a row of
    trials of one condition.

    Args:
        conditions: A list such as `"go:3,stop:1"`, names, a dict of weights by name, or a table:
            the path of a CSV or xlsx file, a DataFrame, or rows as dicts. In a table, the columns
            `condition` and `weight` are optional, and the others are copied to the trials. Rows
            that share a condition are its *items*. Names are taken as text. The cells of a text
            file are text too, and all other cells keep their types.
        rng: A seed, a NumPy Generator, or None for a seed from the operating system.
        order: How many successive trials are balanced together. With 1, only the shares are.
        repeats: Multiplies the number of trials. In one repeat, which is the default, each window
            occurs as often as the product of its weights. With items, one repeat is the fewest
            trials that balance the windows and use the items in whole rounds.
        trials: The number of trials, lead-in aside, in place of `repeats`.
        max_run: The longest run: one number, or numbers by condition, as a dict or as a text such
            as `"go:6,stop:1"`. Windows that break it are dropped, with a `Notice`.
        min_run: The shortest run, in the same forms. It holds for the first and last run too.
        start: The condition of the first trial of each order.
        by: The column, or columns, of the table whose values are the conditions.
        participants: How many participants to draw for. With the same seed, adding participants
            leaves the earlier ones unchanged.
        blocks: How many blocks each participant has. Each block opens with a lead-in.
        balance: With "participant", one order is cut into nearly equal blocks. With "block", each
            block is an order of its own, with `repeats` or `trials` as its size.
        header: Whether the first row of a file names its columns. By default it is detected.
        delimiter: What separates the columns of a text file. By default it is detected.
        encoding: The encoding of a text file. By default it is detected.
        verbatim: Take no row of a table for a comment, title or total, rewrite no cell, and do not
            take a file for another format.

    Returns:
        A `Design`, whose `trials()` are the rows that `ucframe design` writes for the same seed.

    Raises:
        InputError: An argument or the table is not valid, or `trials` cannot be balanced.
        NoCycleError: No order meets the limits. The message names the nearest ones that work.
        TooLargeError: An order is past a limit on its size.

    Examples:
        >>> import ucframe
        >>> ucframe.design("go:2,stop:1", rng=1, start="stop").orders
        [['stop', 'go', 'go', 'go', 'go', 'stop', 'go', 'go', 'stop', 'stop']]
        >>> print(ucframe.design("left,right", rng=1, trials=100, max_run=3))
        101 trials a participant (100 and 1 of lead-in): left 50%, right 50%
    """
    request = request_of(
        conditions_of(
            conditions,
            by=by,
            header=header,
            delimiter=delimiter,
            encoding=encoding,
            verbatim=verbatim,
        ),
        order=order,
        repeats=repeats,
        trials=trials,
        max_run=max_run,
        min_run=min_run,
        start=start,
    )
    participants = whole_number(option("participants"), participants, 1)
    blocks = whole_number(option("blocks"), blocks, 1)
    if balance not in get_args(Balance):
        raise InputError(f"{option('balance')} must be 'participant' or 'block', not {balance!r}")
    seed = resolve_seed(rng)
    orders_each = blocks if balance == "block" else 1
    request = attrs.evolve(request, blocks=blocks // orders_each)
    require_possible(request)
    return _draw(request, seed, participants, blocks, orders_each)


def _draw(request: Request, seed: int, participants: int, blocks: int, orders_each: int) -> Design:
    """Each participant has `orders_each` orders: one for all blocks, or one for each."""
    size, lead_in = request.windows.size, request.lead_in
    counted = size * orders_each
    items = [
        (each.name, plain_cells(item.cells)) for each in request.conditions for item in each.items
    ]
    number_type = np.dtype(label_type(len(items)))
    has_sessions = request.has_items or orders_each > 1
    session_size = counted + blocks * lead_in if has_sessions else 0
    needed = participants * (counted + lead_in + session_size) * number_type.itemsize
    require_memory(needed, f"a design for {participants:,} participants")

    try:
        orders = draw_orders(
            request, seed, participants * orders_each, is_per_block=orders_each > 1
        )
    except TooLargeError as refusal:
        raise with_suggestions(refusal, request) from None
    note_surprises(request)
    indices = np.empty((participants, counted + lead_in), label_type(len(request.conditions)))
    sessions = np.empty((participants, session_size), number_type)
    for participant in range(participants):
        report("drawing orders", participant, participants)
        own = list(islice(orders, orders_each))
        indices[participant] = np.concatenate([own[0], *(each[lead_in:] for each in own[1:])])
        if has_sessions:
            assigner = _ItemAssigner(request, Random(seed, _ITEM_STREAMS + participant))
            sessions[participant] = list(_session(own, assigner, lead_in, blocks))
    conditions = {each.name: plain_cells(each.shared_cells) for each in request.conditions}
    kept = kept_cells(request.conditions)
    if not has_sessions:
        return Design(conditions, indices, lead_in, blocks, seed, kept=kept)
    return Design(conditions, indices, lead_in, blocks, seed, items, sessions, kept)


class _ItemAssigner:
    """Assigns one participant's items, which are numbered through all conditions in order.

    If the trials do not divide evenly, the items that earlier orders showed too seldom go first.
    """

    def __init__(self, request: Request, rng: Random) -> None:
        self._request, self._rng = request, rng
        sizes = [len(condition.items) for condition in request.conditions]
        self._first_items = [0, *accumulate(sizes)]
        # How far each item is behind its exact share, in trials times its condition's weight.
        self._deficits = [0] * sum(sizes)

    def assign(self, order: Sequence[int]) -> list[int]:
        """The item of each trial. The lead-in shows its conditions' last items once more."""
        by_condition = [
            self._shuffled_items(condition) for condition in range(len(self._request.conditions))
        ]
        lead_in, counted = order[: self._request.lead_in], order[self._request.lead_in :]
        leading, taken = [], Counter[int]()
        for condition in reversed(lead_in):
            taken[condition] += 1
            leading.append(
                by_condition[condition][-taken[condition] % len(by_condition[condition])]
            )
        remaining = list(map(iter, by_condition))
        return leading[::-1] + [next(remaining[condition]) for condition in counted]

    def _shuffled_items(self, condition: int) -> list[int]:
        """The items of one condition's trials, in a uniform order."""
        count = self._request.windows.trial_counts[condition]
        total_weight, chosen, rounded_down = self._request.weights[condition], [], []
        items = self._request.conditions[condition].items
        for number, item in enumerate(items, self._first_items[condition]):
            times, rest = divmod(count * item.weight, total_weight)
            chosen += [number] * times
            if rest:
                self._deficits[number] += rest
                rounded_down.append(number)
        self._rng.shuffle(rounded_down)  # The sort is stable, so this breaks its ties.
        rounded_down.sort(key=lambda number: -self._deficits[number])
        for number in rounded_down[: count - len(chosen)]:
            self._deficits[number] -= total_weight
            chosen.append(number)
        self._rng.shuffle(chosen)
        return chosen


def _session(
    orders: Sequence[Order], assigner: _ItemAssigner, lead_in: int, blocks: int
) -> Iterator[int]:
    """The items of all trials of one participant, with every block's lead-in."""
    for order in orders:
        items = assigner.assign(order)
        for part in block_slices(len(items) - lead_in, lead_in, blocks // len(orders)):
            yield from items[part]
