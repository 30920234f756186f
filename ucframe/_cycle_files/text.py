"""Reads cycles from text, in bounded memory however long a line is."""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import chain, dropwhile, islice

import numpy as np

from ucframe._cycle_files import lexer
from ucframe._cycle_files.place import Place
from ucframe._cycles.alphabet import Alphabet
from ucframe._errors import TooLargeError, give_note
from ucframe._family.symbols import Labels, label_type
from ucframe._family.vocabulary import Vocabulary, plain_but_distinct
from ucframe._io.notes import note_lines, verbatim_advice
from ucframe._io.quotes import cut, outside_quotes, unquote
from ucframe._io.text import shown
from ucframe._io.titles import TITLE_LINES, count_titles
from ucframe._runtime.options import option

# A longer line is no title, so it need not be held whole.
_TITLE_CHARACTERS = 500
# Quoted names are split only once their line is whole; this bounds the memory that takes.
_UNSPLIT_CHARACTERS = 1 << 29
# In a table from bytes to labels, any byte that is no symbol.
_FOREIGN = 255
# Most symbols of a long line are among its first so many characters.
_TYPICAL_CHARACTERS = 1000
# Names such as 10 and AS are too common to be doubted, unless they have so few characters in all.
_GROUPED_SYMBOLS, _USUAL_GROUP = 4, 4
# Ordinary words and numbers, such as "banana" and 1000, are shorter or have more characters.
_LEAST_ITEMS, _LEAST_USES = 8, 3
_LETTER = re.compile(r"[^\W\d_]")
_ATTACHED_HASH = re.compile(r"^[^#\n]*+(?<=\S)#", re.MULTILINE)
_IN_APOSTROPHES = re.compile(r"'[^'\s]+'")
_SHORT_NUMBER = re.compile(r"(?:0|-?[1-9][0-9]{0,2}),?")
_LEADING_ZERO = re.compile(r"0[0-9]")
_LONE_DECIMAL = re.compile(r"-?[0-9]{1,500}\.[0-9]+(?:[eE][-+]?[0-9]+)?")


def labelled_lines(
    blocks: Iterable[str],
    name: str,
    alphabet: Alphabet,
    vocabulary: Vocabulary,
    *,
    verbatim: bool | None,
) -> Iterator[tuple[int, Labels]]:
    """The symbols of the text in non-empty chunks, each with the number of its line."""
    known = {ord(n): label for label, n in enumerate(alphabet.names) if alphabet.single}
    table = bytes(min(known.get(byte, _FOREIGN), _FOREIGN) for byte in range(256))
    ignored = alphabet.ignored.encode("ascii", "ignore")
    tokens = cache(lambda: lexer.Lexer([symbol + alphabet.sep for symbol in alphabet.spellings]))
    parts = _line_parts(blocks, name, alphabet, alphabet.allows_comments and not verbatim)
    for number, text in _without_titles(parts, name, alphabet, vocabulary, verbatim):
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


def by_length(lines: Iterable[tuple[int, Labels]], length: int) -> Iterator[tuple[Place, Labels]]:
    """Give each chunk its sample, which goes on over wrapped lines until it is long enough."""
    place = None
    for number, labels in lines:
        if place is None:
            place = Place(0, number, number)
        elif number != place.last_line:
            if place.length >= length:
                place = Place(place.sample + 1, number, number)
            else:
                place.previous_line, place.length_before = place.last_line, place.length
                place.last_line = number
        place.length += len(labels)
        yield place, labels


def learn_alphabet(text: str, name: str, sep: str | None, *, verbatim: bool | None) -> Alphabet:
    """The symbols in the lines of `text`, less any that only a title has."""
    lines = text.split("\n")
    if "#" in text and not verbatim:
        lines = [line.partition("#")[0] for line in lines]
        if attached := _ATTACHED_HASH.search(text):  # As in C#, which may well be a symbol.
            number = text.count("\n", 0, attached.start()) + 1
            advice = verbatim_advice("takes it for a symbol")
            note_lines(name, [number], "took '#' for the start of a comment", advice)
    lines = list(filter(None, map(str.strip, lines)))
    if not lines:
        return Alphabet(["0"])
    # Above numbers, words are titles, however many.
    if not verbatim and _LETTER.match(lines[0]) and not _LETTER.search(lines[-1]):
        lines = list(dropwhile(_LETTER.match, lines))
    is_guessed = sep is None
    if sep is None:
        longest = max(lines[1:] or lines, key=len).strip(",;")
        is_column = _LONE_DECIMAL.fullmatch(longest) or (not verbatim and _is_column(lines))
        between = "," if is_column else ""
        sep = next((character for character in ",;\t " if character in longest), between)
    separators = outside_quotes(re.escape(sep))

    def symbols(line: str) -> set[str]:
        if sep:
            fragments = cut(line, separators) if '"' in line else line.split(sep)
            return {unquote(fragment.strip()) for fragment in set(fragments)}
        # Deleting the usual characters in bulk is far quicker than a set of them all.
        usual = set(line[:_TYPICAL_CHARACTERS])
        return usual.union(line.translate(dict.fromkeys(map(ord, usual)))) - set(' \t,;"')

    first, others = symbols(lines[0]), set().union(*map(symbols, set(lines[1:])))
    is_title = not verbatim and others and _is_prose(first - others, len(first))
    found = (others if is_title else first | others) - {"", sep}
    if not verbatim and all(map(_IN_APOSTROPHES.fullmatch, found)):
        found = {symbol[1:-1] for symbol in found}
    names = sorted(found if verbatim else set(plain_but_distinct(found)))
    if is_guessed and sep.isspace() and (characters := _grouped_characters(names)):
        give_note(
            f"{name} has groups such as {shown(max(names, key=len))}, which were read as symbols;"
            f" if each character is one, give {option('alphabet', characters)}"
        )
    return Alphabet(names or ["0"], sep)


def _is_column(lines: list[str]) -> bool:
    """Whether lines without separators hold one symbol each, and not one a character.

    Samples are equally long, and so are wrapped lines but for the last. Other lines are symbols
    if they are short numbers, or if a few words or numbers come again and again.
    """
    # A line of words may be a title, which has no say in the lengths.
    body = lines[1:] if _LETTER.match(lines[0]) else lines
    widths = set(map(len, body[:-1]))
    if not widths or (len(widths) == 1 and len(body[-1]) <= max(widths)):
        return False
    distinct = set(body)
    if all(map(_SHORT_NUMBER.fullmatch, distinct)):
        return True
    if 2 * len(distinct) > len(lines):
        return False
    return not any(_LEADING_ZERO.match(line) or is_sequence(line) for line in distinct)


def is_sequence(items: Sequence[str]) -> bool:
    """Whether these are many uses of a few symbols."""
    if len(items) < _LEAST_ITEMS or (isinstance(items, str) and _LONE_DECIMAL.fullmatch(items)):
        return False
    return len(items) >= _LEAST_USES * len(set(items))


def _grouped_characters(names: list[str]) -> str:
    """The characters of names that look like `0110 1001 01`; "" for any others.

    Groups are equally wide but for the last, and use a few characters again and again.
    """
    widths, letters = sorted(map(len, names)), "".join(names)
    characters = "".join(sorted(set(letters)))
    if len(names) < 2 or widths[1] < widths[-1] or 2 * len(characters) > len(letters):
        return ""
    is_few = len(characters) <= _GROUPED_SYMBOLS or widths[-1] >= _USUAL_GROUP
    return characters if is_few and characters.isalnum() else ""


def _line_parts(
    blocks: Iterable[str], name: str, alphabet: Alphabet, has_comments: bool
) -> Iterator[tuple[int, str]]:
    """Numbered lines without their comments; a long line comes in parts, cut between symbols."""
    number, held, in_comment = 1, "", False
    for block in chain(blocks, "\n"):
        parts = block.split("\n") if "\n" in block else [block]
        for i, part in enumerate(parts, 1):
            if not in_comment:
                in_comment = has_comments and "#" in part
                held += part[: part.index("#")] if in_comment else part
            ends = i < len(parts)
            if ends or len(held) > _TITLE_CHARACTERS:
                whole = len(held) if ends else alphabet.whole_prefix(held)
                if whole and not held[:whole].isspace():
                    yield number, held[:whole]
                held = held[whole:]
            if ends:
                number, in_comment = number + 1, False
        if len(held) > _UNSPLIT_CHARACTERS:
            raise TooLargeError(
                f"{name}, line {number}: over {_UNSPLIT_CHARACTERS:,} characters cannot be split"
            )


def _without_titles(
    lines: Iterator[tuple[int, str]],
    name: str,
    alphabet: Alphabet,
    vocabulary: Vocabulary,
    verbatim: bool | None,
) -> Iterator[tuple[int, str]]:
    """Skip short opening lines of prose, as long as symbols follow them."""

    def is_prose(text: str) -> bool:
        tokens = alphabet.split(text) if len(text) <= _TITLE_CHARACTERS else []
        return _is_prose([token for token in tokens if vocabulary.find(token) < 0], len(tokens))

    def shape(text: str) -> tuple[int, int]:
        return len(alphabet.split(text[: 2 * _TITLE_CHARACTERS])), text.count(" ")

    def is_title(i: int) -> bool:
        title, data = opening[i][1], opening[-1][1]
        if not alphabet.single and _LETTER.match(title) and data.strip("-, ").isdigit():
            return True  # It heads a column of numbers.
        # A line shaped like the first of the data is a sample in the wrong symbols.
        return not is_prose(data) and shape(title) != shape(data)

    opening = []
    for line in islice(lines, TITLE_LINES + 1):
        opening.append(line)
        if not is_prose(line[1]):
            break
    yield from opening[count_titles(opening, name, is_title, verbatim=verbatim) :]
    yield from lines


def _is_prose(foreign: Collection[str], total: int) -> bool:
    """Whether most of a line's tokens are foreign, and not just other numbers."""
    return 2 * len(foreign) > total and not "".join(foreign).isdigit()
