"""Reads cycles from text, in bounded memory however long a line is."""

import warnings
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import chain

import numpy as np

from ucframe._errors import Notice, TooLargeError
from ucframe._family.symbols import Labels, label_type
from ucframe._family.vocabulary import Vocabulary
from ucframe._io.cycles import lexer
from ucframe._io.cycles.alphabet import Alphabet

_TITLE_CHARACTERS, _TITLE_LINES = 500, 5
_UNSPLIT_CHARACTERS = 1 << 29
_FOREIGN = 255


def labelled_lines(
    blocks: Iterable[str], name: str, alphabet: Alphabet, vocabulary: Vocabulary
) -> Iterator[tuple[int, Labels]]:
    """The symbols of the text in non-empty chunks, each with the number of its line."""
    known = {ord(n): label for label, n in enumerate(alphabet.names) if alphabet.single}
    table = bytes(min(known.get(byte, _FOREIGN), _FOREIGN) for byte in range(256))
    ignored = alphabet.ignored.encode("ascii", "ignore")
    tokens = cache(lambda: lexer.Lexer([symbol + alphabet.sep for symbol in alphabet.spellings]))
    for number, text in _without_title(_stretches(blocks, name, alphabet), name, alphabet):
        labels: Labels | None = None
        if alphabet.single and text.isascii():
            quick = text.encode().translate(table, ignored)
            labels = None if _FOREIGN in quick else np.frombuffer(quick, np.uint8)
        if labels is None and len(text) >= lexer.WORTHWHILE_CHARACTERS:
            numbers, unread = tokens().read(text.removeprefix(alphabet.sep) + alphabet.sep)
            labels = None if unread else numbers.astype(label_type(len(alphabet.names)))
        if labels is None:
            labels = vocabulary.of_names(alphabet.split(text))
        if len(labels):
            yield number, labels


def by_length(lines: Iterable[tuple[int, Labels]], length: int) -> Iterator[tuple[int, Labels]]:
    """Number the samples instead: one goes on over wrapped lines until it is long enough."""
    sample = count = current = 0
    for number, labels in lines:
        if number != current and count >= length:
            sample, count = sample + 1, 0
        current = number
        count += len(labels)
        yield sample, labels


def _stretches(blocks: Iterable[str], name: str, alphabet: Alphabet) -> Iterator[tuple[int, str]]:
    """Numbered lines without their comments; a long line comes in parts, cut between symbols."""
    number, held, in_comment = 1, "", False
    for block in chain(blocks, "\n"):
        parts = block.split("\n") if "\n" in block else [block]
        for i, part in enumerate(parts, 1):
            if not in_comment:
                in_comment = alphabet.allows_comments and "#" in part
                held += part[: part.index("#")] if in_comment else part
            ends = i < len(parts)
            if ends or len(held) > _TITLE_CHARACTERS:
                cut = len(held) if ends else alphabet.whole_prefix(held)
                if cut and not held[:cut].isspace():
                    yield number, held[:cut]
                held = held[cut:]
            if ends:
                number, in_comment = number + 1, False
        if len(held) > _UNSPLIT_CHARACTERS:
            raise TooLargeError(
                f"{name}, line {number}: over {_UNSPLIT_CHARACTERS:,} characters cannot be split"
            )


def _without_title(
    lines: Iterator[tuple[int, str]], name: str, alphabet: Alphabet
) -> Iterator[tuple[int, str]]:
    """Skip short opening lines of prose, as long as symbols follow them."""
    symbols = set(alphabet.names)
    titles: list[tuple[int, str]] = []
    for number, text in lines:
        tokens = alphabet.split(text) if len(text) <= _TITLE_CHARACTERS else []
        foreign = [token for token in tokens if token not in symbols]
        is_prose = 2 * len(foreign) > len(tokens) and not "".join(foreign).isdigit()
        if is_prose and len(titles) < _TITLE_LINES:
            titles.append((number, text))
            continue
        for title_number, title in titles:
            # A line shaped like the next one is a sample in the wrong symbols.
            is_sample = len(alphabet.split(title)) == len(tokens) and title.count(
                " "
            ) == text.count(" ")
            if is_prose or is_sample:
                yield title_number, title
            else:
                message = f"{name}, line {title_number}: skipped the title {title.strip()[:60]!r}"
                warnings.warn(message, Notice, stacklevel=2)
        yield from chain([(number, text)], lines)
        return
    yield from titles
