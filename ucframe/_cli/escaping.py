"""Escapes control characters, which a terminal would act on and not show."""

import codecs
import re
from collections.abc import Iterable, Iterator

# C0 but for tabs and line ends, DEL, C1, and the controls of bidirectional text.
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]|\r(?!\n)")


def printable(text: str) -> str:
    r"""One line, with an escape character written as `\x1b`, and so on."""
    return " ".join(_escaped(text).splitlines())


def printable_parts(parts: Iterable[bytes]) -> Iterator[bytes]:
    """The same for a stream of lines, where a character may lie across two parts."""
    for text in codecs.iterdecode(parts, "utf-8", "backslashreplace"):
        yield _escaped(text).encode()


def _escaped(text: str) -> str:
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)
