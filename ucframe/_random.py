"""Seeds, streams and unbiased integers. Everything here is part of the seeded-output promise."""

import hashlib
import operator
import os
from collections.abc import MutableSequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ucframe._errors import InputError
from ucframe._native.primitives import Buffer, random_32, scramble

# Quoted, since NumPy imports `random` only when it is named. Pyright reads no string in parts.
SeedLike: TypeAlias = """(
    int | np.integer[Any] | np.random.Generator | np.random.BitGenerator | np.random.SeedSequence
    | None
)"""
Key: TypeAlias = NDArray[np.uint64]

KEY_WORDS = 3
_LOW_32 = (1 << 32) - 1


def resolve_seed(rng: SeedLike) -> int:
    """The integer seed that `rng` stands for; None asks the operating system.

    NumPy's objects act as `np.random.default_rng(rng)` would: a Generator or BitGenerator is
    advanced, and a SeedSequence gives the same seed each time.
    """
    if rng is None:
        # 53 bits survive every JSON reader.
        return int.from_bytes(os.urandom(8)) >> 11
    if isinstance(rng, int | np.integer):
        if rng < 0:
            raise InputError(f"the seed must be at least 0, not {rng}")
        return int(rng)
    if isinstance(rng, np.random.SeedSequence):
        rng = np.random.PCG64(rng)  # by name, since NumPy may change its default
    if isinstance(rng, np.random.Generator):
        rng = rng.bit_generator
    if isinstance(rng, np.random.BitGenerator):
        # NumPy keeps raw bits stable between versions, unlike `Generator.integers`.
        words = rng.random_raw(4).tolist()
        return sum((word & _LOW_32) << (32 * i) for i, word in enumerate(words))
    raise InputError(
        "rng must be an integer seed or a numpy.random.Generator, BitGenerator or SeedSequence,"
        f" not {rng!r}"
    )


def key_bytes(seed: int, context: bytes = b"") -> bytes:
    """The 192 bits from which all streams of a seed and context start."""
    return hashlib.blake2b(b"%x:%b" % (seed, context), digest_size=8 * KEY_WORDS).digest()


def as_keys(packed: bytes) -> Key:
    return np.frombuffer(packed, "<u8").astype(np.uint64)


def make_key(seed: int) -> Key:
    return as_keys(key_bytes(seed))


def new_state() -> NDArray[np.uint64]:
    return np.zeros(4, np.uint64)


def open_stream(state: Buffer, keys: Buffer, which: int, stream: int) -> None:
    """Set `state` to the start of stream number `stream` of key number `which`."""
    state[0] = keys[KEY_WORDS * which]
    state[1] = keys[KEY_WORDS * which + 1]
    state[2] = keys[KEY_WORDS * which + 2] ^ scramble(stream)
    state[3] = 1
    for _ in range(12):  # SFC64's own warm-up, which mixes similar states apart
        random_32(state, 1)


def below(state: Buffer, bound: int) -> int:
    """An exactly uniform integer in range(bound), for a bound below 2^31 (Lemire, 2019).

    A bound of 1 leaves no choice, and uses up no randomness.
    """
    product = random_32(state, bound > 1) * bound
    if (product & _LOW_32) < bound:
        rejected = (_LOW_32 + 1) % bound
        while (product & _LOW_32) < rejected:
            product = random_32(state, 1) * bound
    return product >> 32


def coin(state: Buffer, wanted: int) -> int:
    """`below(state, 2)`. If not `wanted`, it uses up no randomness, and may still be 0 or 1."""
    return random_32(state, wanted) >> 31


class Random:
    """The source of randomness that a family's edge sampler receives.

    Its draws are exactly uniform at any size, and the same on every machine.

    Args:
        rng: An integer seed; a NumPy Generator, BitGenerator or SeedSequence; or None for a seed
            from the operating system.
        stream: Which of the seed's independent streams to draw from.

    Raises:
        InputError: `rng` is negative, or of another type.

    >>> import ucframe
    >>> ucframe.Random(7).below(10**30)
    259024157211484676972031957264
    """

    def __init__(self, rng: SeedLike = None, stream: int = 0) -> None:
        self._array = new_state()
        self._state: Any = self._array.data
        open_stream(self._state, make_key(resolve_seed(rng)).tolist(), 0, stream)

    def below(self, bound: int) -> int:
        """Draw an integer.

        Args:
            bound: The number of possible results, of any size.

        Returns:
            A uniform integer in range(bound).

        Raises:
            InputError: `bound` is below 1.
        """
        bound = operator.index(bound)
        if bound < 1:
            raise InputError(f"cannot draw an integer below {bound}")
        if bound < (1 << 31):
            return below(self._state, bound)
        bits = (bound - 1).bit_length()
        while True:
            words = (random_32(self._state, 1).to_bytes(4) for _ in range(0, bits, 32))
            value = int.from_bytes(b"".join(words)) >> (-bits % 32)
            if value < bound:
                return value

    def shuffle(self, items: MutableSequence[Any]) -> None:
        """Put items in a uniform random order, by Fisher-Yates.

        Args:
            items: A list or the like, which is changed in place.
        """
        for i in range(len(items) - 1, 0, -1):
            j = self.below(i + 1)
            items[i], items[j] = items[j], items[i]


def state_of(rng: Random) -> NDArray[np.uint64]:
    """The array through which a kernel continues the stream of `rng`."""
    return rng._array
