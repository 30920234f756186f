"""Deals each condition's items to its trials."""

from collections import Counter
from collections.abc import Sequence
from itertools import accumulate

from ucframe._designs.request import Request
from ucframe._random import Random


class Dealer:
    """Deals for one participant. Items are numbered through all conditions, in the table's order.

    Where the count does not come out, the items that earlier orders left behind catch up.
    """

    def __init__(self, request: Request, rng: Random) -> None:
        self._request, self._rng = request, rng
        sizes = [len(condition.items) for condition in request.conditions]
        self._first_items = [0, *accumulate(sizes)]
        # How far each item is behind its exact share, in trials times its condition's weight.
        self._owed = [0] * sum(sizes)

    def deal(self, order: Sequence[int]) -> list[int]:
        """The item of each trial. The lead-in shows its conditions' last items once more."""
        hands = [self._hand(condition) for condition in range(len(self._request.conditions))]
        lead_in, counted = order[: self._request.lead_in], order[self._request.lead_in :]
        leading, taken = [], Counter[int]()
        for condition in reversed(lead_in):
            taken[condition] += 1
            leading.append(hands[condition][-taken[condition] % len(hands[condition])])
        dealing = list(map(iter, hands))
        return leading[::-1] + [next(dealing[condition]) for condition in counted]

    def _hand(self, condition: int) -> list[int]:
        """The items of one condition's trials, in a uniform order."""
        count = self._request.windows.trial_counts[condition]
        total_weight, hand, rounded_down = self._request.weights[condition], [], []
        items = self._request.conditions[condition].items
        for number, item in enumerate(items, self._first_items[condition]):
            times, rest = divmod(count * item.weight, total_weight)
            hand += [number] * times
            if rest:
                self._owed[number] += rest
                rounded_down.append(number)
        self._rng.shuffle(rounded_down)  # The sort is stable, so this breaks its ties.
        rounded_down.sort(key=lambda number: -self._owed[number])
        for number in rounded_down[: count - len(hand)]:
            self._owed[number] -= total_weight
            hand.append(number)
        self._rng.shuffle(hand)
        return hand
