"""Compiled operations for orientable sets, which no small automaton describes.

Comparing necklaces at every step would be slow, so the set is marked once in a bitmap. Each
vertex has a field of it, as wide as the least power of two that holds its k exits.
"""

import functools
from collections.abc import Callable

import ucframe
from ucframe import Buffer

# The data is n, k^(n-1), the symbols of the current necklace, and then the bitmap.
_SYMBOLS = 2
_BITMAP = _SYMBOLS + 64


def operations(n: int, k: int) -> ucframe.Compiled | None:
    if k > 32:
        return None
    exits, prepare = _operations(k)
    vertices = k ** (n - 1)
    cells = (vertices << (k - 1).bit_length()) // 32 + 1
    return ucframe.Compiled(
        exits=exits,
        max_degree=k,
        data=[n, vertices],
        scratch=_BITMAP - _SYMBOLS + cells,
        prepare=prepare,
    )


@functools.cache
def _operations(k: int) -> tuple[Callable[[Buffer, int, int], int], Callable[[Buffer], int]]:
    """As a constant, k makes the divisions cheap. A string is its value in base k."""
    field_shift = (k - 1).bit_length()

    def exits(data: Buffer, code: int, rank: int) -> int:
        bit = rank << field_shift
        return data[_BITMAP + (bit >> 5)] >> (bit & 31) & (1 << k) - 1

    def rotated(word: int, top_place: int) -> int:
        return word // k + word % k * top_place

    def mark_if_smaller(data: Buffer) -> None:
        """Mark the current necklace's class, if it is less than the necklace of its reversal."""
        n, top_place = data[0], data[1]
        word = reversal = 0
        for i in range(n):
            word = word * k + data[_SYMBOLS + i]
            reversal = reversal * k + data[_SYMBOLS + n - 1 - i]
        least = reversal
        for _ in range(n):
            reversal = rotated(reversal, top_place)
            least = min(least, reversal)
        if word < least:
            for _ in range(n):
                bit = word // k << field_shift | word % k
                data[_BITMAP + (bit >> 5)] |= 1 << (bit & 31)
                word = rotated(word, top_place)

    def prepare(data: Buffer) -> int:
        """Visit each necklace once, by the algorithm of Fredricksen, Kessler and Maiorana."""
        n = data[0]
        while True:
            period = n
            while period and data[_SYMBOLS + period - 1] == k - 1:
                period -= 1
            if not period:
                return 0
            data[_SYMBOLS + period - 1] += 1
            for i in range(period, n):
                data[_SYMBOLS + i] = data[_SYMBOLS + i - period]
            if n % period == 0:
                mark_if_smaller(data)

    return exits, prepare
