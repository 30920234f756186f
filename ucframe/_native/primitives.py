"""Operations that kernels cannot spell in portable integer code.

These are the Python versions; `lowering` has the machine code of each.
"""

from typing import Protocol, cast

_WORD = (1 << 64) - 1


class Buffer(Protocol):
    """A flat array of integers, as a kernel sees it: no length, slices or negative indices.

    It is the type of `data` in `Compiled` operations.

    Examples:
        >>> import ucframe
        >>> def exits(data: ucframe.Buffer, code: int, rank: int) -> int:
        ...     return data[rank]
        >>> exits([0b10, 0b11], code=1, rank=1)
        3
    """

    def __getitem__(self, index: int, /) -> int: ...

    def __setitem__(self, index: int, value: int, /) -> None: ...


def random_32(state: Buffer, wanted: int) -> int:
    """The upper half of the next output of the SFC64 generator in `state`.

    If not `wanted`, the state stays as it is and the result means nothing. Machine code does
    that without a branch.
    """
    if not wanted:
        return 1
    a, b, c, counter = state[0], state[1], state[2], state[3]
    output = (a + b + counter) & _WORD
    state[0] = b ^ (b >> 11)
    state[1] = (c + (c << 3)) & _WORD
    state[2] = (((c << 24) | (c >> 40)) + output) & _WORD
    state[3] = counter + 1
    return output >> 32


def scramble(value: int) -> int:
    """SplitMix64's one-to-one mixer. Machine code sees the result as signed, so mask or xor it."""
    value = ((value ^ (value >> 30)) * 0xBF58476D1CE4E5B9) & _WORD
    value = ((value ^ (value >> 27)) * 0x94D049BB133111EB) & _WORD
    return value ^ (value >> 31)


def count_ones(value: int) -> int:
    return value.bit_count()


def lowest_one(value: int) -> int:
    """The position of the lowest set bit, or 64 for zero."""
    return (value & -value).bit_length() - 1 if value else 64


def beyond(buffer: Buffer, offset: int) -> Buffer:
    """The part of `buffer` from `offset` on."""
    return cast(Buffer, cast(memoryview, buffer)[offset:])


def prefetch(buffer: Buffer, index: int) -> None:
    """Ask the processor to start loading `buffer[index]`. Any index is safe."""
