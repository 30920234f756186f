"""Reads long runs of known tokens in machine code, for files spelled as `run` writes them."""

from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ucframe._native.kernel import Kernel
from ucframe._native.primitives import Buffer

# Python reads shorter text sooner than machine code can be loaded.
WORTHWHILE_CHARACTERS = 1 << 16
# A row takes 1 kB, and a larger trie would miss the cache at every step.
_MAX_NODES = 1 << 13
_BYTES = 256
# In a table from bytes to numbers, any byte that begins no token.
_UNKNOWN = 255


class Lexer:
    """A trie with one row a node.

    A cell holds the start of the next row, or `~number` where a token ends, or 0 for neither.
    Tokens that are too many, or that begin one another, leave it empty, so that it reads nothing.
    """

    def __init__(self, tokens: Sequence[str], numbers: Iterable[int] | None = None) -> None:
        """Without `numbers`, each token has its place for a number."""
        spelled = list(map(_encoded, tokens))
        numbered = dict(zip(spelled, numbers or range(len(spelled)), strict=True))
        rows = {b"": 0}
        for prefix in (token[:end] for token in spelled for end in range(1, len(token))):
            rows.setdefault(prefix, _BYTES * len(rows))
            if len(rows) > _MAX_NODES:  # All prefixes of one long token would fill the memory.
                break
        if len(rows) > _MAX_NODES or any(b.startswith(a) for a, b in pairwise(sorted(spelled))):
            rows, numbered = {b"": 0}, {}
        self._cells = np.zeros(_BYTES * len(rows), np.int32)
        for prefix, cell in [*rows.items(), *((t, ~number) for t, number in numbered.items())]:
            if prefix:
                self._cells[rows[prefix[:-1]] + prefix[-1]] = cell
        self._before_comma = bytes(
            min(numbered.get(bytes([byte]) + b",", _UNKNOWN), _UNKNOWN) for byte in range(_BYTES)
        )

    def read(self, text: str) -> tuple[NDArray[Any], str]:
        """The numbers of the whole tokens that `text` starts with, and the text after them."""
        data = np.frombuffer(_encoded(text), np.uint8)
        # The commonest text, such as "0,1,1,", needs one look-up a token, which is far quicker.
        if text[1:2] == "," and data[1::2].tobytes() == b"," * ((len(data) + 1) // 2):
            translated = data[::2].tobytes().translate(self._before_comma)
            if _UNKNOWN not in translated:
                return np.frombuffer(translated, np.uint8), ""
        numbers, used = np.empty(len(data), np.int32), np.zeros(1, np.int64)
        work = len(data) // 8  # So many bytes take about as long as an edge.
        count = _scan(self._cells, data, len(data), numbers, used, work=work)
        return numbers[:count], data[used[0] :].tobytes().decode(errors="surrogatepass")


def _encoded(text: str) -> bytes:
    return text.encode(errors="surrogatepass")


def _scan_tokens(cells: Buffer, data: Buffer, length: int, numbers: Buffer, used: Buffer) -> int:
    row = count = end = 0
    for i in range(length):
        cell = cells[row + data[i]]
        if cell == 0:
            break
        # Where a token ends is hard to predict, so no branch asks: this is -1 there, else 0.
        ended = cell >> 63
        numbers[count] = ~cell
        count -= ended
        end += (i + 1 - end) & ended
        row = cell & ~ended
    used[0] = end
    return count


_scan = Kernel(_scan_tokens, resumable=True)
