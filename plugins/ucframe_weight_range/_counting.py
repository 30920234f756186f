"""How many strings have a weight in a range."""

import math

# Below this weight, the exact count is quick whatever the length.
_SMALL_WEIGHT = 64


def count_between(n: int, k: int, lower: int, upper: int) -> int:
    lower, upper = _mirrored_if_lower(n, k, lower, upper)
    return _count_up_to(n, k, upper) - _count_up_to(n, k, lower - 1) if lower <= upper else 0


def log10_between(n: int, k: int, lower: int, upper: int) -> float:
    """Chernoff's bound on the count: too high by at most a small power of n and k."""
    lower, upper = _mirrored_if_lower(n, k, lower, upper)
    if lower > upper or min(n, upper) <= _SMALL_WEIGHT:
        count = count_between(n, k, lower, upper)
        return math.log10(count) if count else -math.inf
    if 2 * upper >= n * (k - 1):
        return n * math.log10(k)

    def bound(tilt: float) -> float:
        log_sum = math.log1p(-math.exp(-k * tilt)) - math.log1p(-math.exp(-tilt))
        return n * log_sum + upper * tilt

    tilts = (1.002**step for step in range(-12_000, 3_300))
    return min(map(bound, tilts)) / math.log(10)


def _mirrored_if_lower(n: int, k: int, lower: int, upper: int) -> tuple[int, int]:
    """The range within the possible weights, mirrored if that gives lower weights."""
    most = n * (k - 1)
    lower, upper = max(lower, 0), min(upper, most)
    return (lower, upper) if lower + upper <= most else (most - upper, most - lower)


def _count_up_to(n: int, k: int, weight: int) -> int:
    """By inclusion and exclusion over the positions whose symbol would pass k - 1."""
    return sum(
        (-1 if over % 2 else 1) * math.comb(n, over) * math.comb(n + weight - over * k, n)
        for over in range(min(n, weight // k) + 1)
    )
