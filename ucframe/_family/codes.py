"""Vertices packed into one integer, and the default operations on such codes."""

from collections.abc import Callable, Iterable
from functools import cache

from ucframe._native.primitives import Buffer

# Kernels compute in signed 64 bits, and a code or a mask must survive adding one.
CODE_BITS = 62
MAX_SYMBOLS = 62

Operation = Callable[[Buffer, int], int]


def symbol_bits(symbol_count: int) -> int:
    return max(1, (symbol_count - 1).bit_length())


def fits(symbol_count: int, word_length: int) -> bool:
    """Whether a word fits in a code, and a vertex's exits in a mask."""
    bits = symbol_bits(symbol_count) * word_length
    return word_length > 1 and symbol_count <= MAX_SYMBOLS and bits <= CODE_BITS


def pack(digits: Iterable[int], bits: int) -> int:
    code = 0
    for digit in digits:
        code = (code << bits) | digit
    return code


def unpack(code: int, bits: int, length: int) -> list[int]:
    mask = (1 << bits) - 1
    return [(code >> (bits * place)) & mask for place in reversed(range(length))]


@cache
def positional_rank(base: int) -> Operation:
    """The operation that reads a code as a number in `base`."""
    bits = symbol_bits(base)

    def same(data: Buffer, code: int) -> int:
        return code

    if base == (1 << bits):
        return same

    # Each round merges neighbouring fields into one twice as wide.
    widths = tuple(bits << level for level in range(6) if (bits << level) < CODE_BITS)
    factors = tuple(base ** (width // bits) for width in widths)
    masks = tuple(
        sum(1 << bit for bit in range(CODE_BITS) if bit // width % 2 == 0) for width in widths
    )

    def converted(data: Buffer, code: int) -> int:
        for level in range(len(widths)):
            lower, upper = code & masks[level], (code >> widths[level]) & masks[level]
            code = lower + upper * factors[level]
        return code

    return converted


@cache
def increment(base: int) -> Operation:
    """The operation that gives the code of the next string."""
    bits = symbol_bits(base)
    mask, unused = (1 << bits) - 1, (1 << bits) - base

    def following(data: Buffer, code: int) -> int:
        code += 1
        shift = 0
        while unused and shift < CODE_BITS and ((code >> shift) & mask) == base:
            code += unused << shift
            shift += bits
        return code

    return following
