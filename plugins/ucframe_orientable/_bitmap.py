"""Compiled operations for orientable sets, which no small automaton describes.

Comparing necklaces at every step would be slow, so the set is stored once as a bitmap. Each
vertex has a field of it, as wide as the least power of two that holds its k exits.
"""

import functools
from collections.abc import Callable

import ucframe
from ucframe import Buffer

# The data is n, the powers k^0 to k^n, the symbols of the current necklace, and then the bitmap.
_POWERS = 1
_SYMBOLS = _POWERS + 64
_BITMAP = _SYMBOLS + 64


def operations(n: int, k: int) -> ucframe.Compiled | None:
    if k > 32:
        return None
    exits, prepare = _operations(k)
    cells = (k ** (n - 1) << (k - 1).bit_length()) // 32 + 1
    data = [n, *(k**power for power in range(n + 1))]
    scratch = _BITMAP + cells - len(data)
    return ucframe.Compiled(exits=exits, max_degree=k, data=data, scratch=scratch, prepare=prepare)


@functools.cache
def _operations(k: int) -> tuple[Callable[[Buffer, int, int], int], Callable[[Buffer], int]]:
    """As a constant, k makes the divisions cheap. A string is its value in base k."""
    field_shift = (k - 1).bit_length()

    def exits(data: Buffer, code: int, rank: int) -> int:
        bit = rank << field_shift
        return data[_BITMAP + (bit >> 5)] >> (bit & 31) & (1 << k) - 1

    def is_below_rotations(data: Buffer, word: int, reversal: int) -> bool:
        """Whether the current necklace is less than every rotation of its reversal."""
        n = data[0]
        front_to_back = data[_POWERS + n] - 1
        for i in range(n):
            if reversal <= word:
                return False
            reversal = reversal * k - data[_SYMBOLS + n - 1 - i] * front_to_back
        return True

    def add_rotations(data: Buffer, word: int) -> None:
        """The symbols are stored, so no rotation needs a division."""
        n = data[0]
        top_place = data[_POWERS + n - 1]
        for i in range(n):
            symbol = data[_SYMBOLS + i]
            vertex = word - symbol * top_place
            bit = (vertex << field_shift) | symbol
            data[_BITMAP + (bit >> 5)] |= 1 << (bit & 31)
            word = vertex * k + symbol

    def prepare(data: Buffer) -> int:
        """Visit each necklace once, by the algorithm of Fredricksen, Kessler and Maiorana."""
        n = data[0]
        word = reversal = 0
        while True:
            period = n
            while period and data[_SYMBOLS + period - 1] == k - 1:
                period -= 1
            if not period:
                return 0
            # Raise the last symbol that can rise, and repeat the word up to there.
            for i in range(period - 1, n):
                old = data[_SYMBOLS + i]
                new = data[_SYMBOLS + i] = old + 1 if i < period else data[_SYMBOLS + i - period]
                word += (new - old) * data[_POWERS + n - 1 - i]
                reversal += (new - old) * data[_POWERS + i]
            if n % period == 0 and is_below_rotations(data, word, reversal):
                add_rotations(data, word)

    return exits, prepare
