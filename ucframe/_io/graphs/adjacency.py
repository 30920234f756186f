"""Read adjacency lines such as `0 -> 3,5`."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ucframe._errors import InputError
from ucframe._io.graphs.edge_list import UNDIRECTED, EdgeList, check_comments, check_size
from ucframe._io.rows import (
    TITLE_LINES,
    Line,
    is_comment,
    notify,
    sample_lines,
    shown,
    without_trailing_comment,
)

_QUOTED = r'"(?:[^"]|"")*+"'
_ARROW = r"<?--?>|=>|→|(?<=\s)(?:--|<-|↔)(?=\s)"
_COLON = r":(?!\S)"
# A name with spaces counts only before a spaced arrow: `a b a->b` is an edge with a label.
_ARROW_ENTRY = re.compile(
    rf'\s*+(?:{_QUOTED}|[^,;\s"]{{1,1000}}?|[^,;\t"]{{1,1000}}?\s)\s*+(?:{_ARROW})'
)
_COLON_ENTRY = re.compile(rf'\s*+(?:{_QUOTED}|[^,;\s"]{{1,1000}}?)\s*+{_COLON}')
_FORWARD = ("->", "-->", "=>", "→", ":")
_SEPARATORS = ",;\t"


def looks_like_adjacency(lines: list[Line]) -> bool:
    """Whether most lines have a name and then an arrow or a colon."""
    sample = sample_lines(lines)
    if 2 * sum(bool(_COLON_ENTRY.match(text)) for text in sample) > len(sample):
        return True
    votes = [
        1 if _ARROW_ENTRY.match(text) else -1
        for before, text in pairwise(["", *sample])
        if _ARROW_ENTRY.match(text) or not _is_wrapped(before, text)
    ]
    # A tie goes to the last line, since the first may be a title.
    return sum(votes + votes[-1:]) > 0


def read_adjacency(
    lines: list[Line], name: str, *, header: bool | None, delimiter: str | None
) -> EdgeList:
    """Read the edges. A chain `a -> b -> c` is a walk; without arrows, a line's tail is first."""
    sample = "\n".join(sample_lines(lines))
    link = next((link for link in (_ARROW, _COLON) if re.search(link, sample)), None)
    links = re.compile(rf"{_QUOTED}|({link or '(?!)'})")
    separators = re.compile(rf"{_QUOTED}|([{re.escape(delimiter or _SEPARATORS)}])")
    spaces = re.compile(rf"{_QUOTED}|(\s)")

    data = [
        (number, without_trailing_comment(text))
        for number, text in lines
        if not is_comment(text) and text.strip(_SEPARATORS + " ")
    ]
    if header:
        del data[:1]
    if link:
        entries = list(_entries(data, links, name))
    else:
        entries = [
            (number, _first_and_rest(text.strip(), separators, spaces)) for number, text in data
        ]
    # Spaces separate the targets, unless the file shows that its names hold spaces.
    by_spaces = not delimiter and not any(
        len(_cut(parts[0].strip(), spaces)) > 1 for _, parts in entries
    )
    either = re.compile(rf"{_QUOTED}|([{_SEPARATORS}\s])") if by_spaces else separators

    edges = EdgeList([], [])
    for number, parts in entries:
        *walk, targets = [_names(part, either, name, number) for part in parts]
        if any(len(names) != 1 for names in walk):
            raise InputError(f"{name}, line {number}: expected one vertex before each arrow")
        stops = [names[0] for names in walk]
        edges.tails.extend(stops[:-1] + stops[-1:] * len(targets))
        edges.heads.extend(stops[1:] + targets)
        check_size(f"{name}, line {number}", len(edges.tails))
    if chains := [number for number, parts in entries if len(parts) > 2]:
        notify(name, chains[0], "read the chain as a walk: a -> b -> c is a -> b and b -> c")
    comments = ((number, text) for number, text in lines if is_comment(text))
    words = re.compile(rf"{link or _ARROW}|[{_SEPARATORS}\s]")
    check_comments(((n, tuple(filter(None, words.split(t)))) for n, t in comments), edges, name)
    return edges


def _cut(text: str, pattern: re.Pattern[str]) -> list[str]:
    """Split outside quotes, at the pattern's one group."""
    if '"' not in text:
        return pattern.split(text)[::2]
    marks = [match for match in pattern.finditer(text) if match[1]]
    starts = [0, *(mark.end() for mark in marks)]
    ends = [*(mark.start() for mark in marks), len(text)]
    return [text[start:end] for start, end in zip(starts, ends, strict=True)]


def _first_and_rest(text: str, *patterns: re.Pattern[str]) -> list[str]:
    first = min((_cut(text, pattern)[0] for pattern in patterns), key=len)
    return [first, text[len(first) :]]


def _indent(text: str) -> int:
    return len(text) - len(text.lstrip())


def _is_wrapped(before: str, text: str) -> bool:
    """Whether the break between two lines is marked as lying inside a list of targets."""
    # Two commas at the end are a spreadsheet's empty cells.
    return (
        (before.rstrip().endswith((",", *_FORWARD)) and not before.endswith(",,"))
        or text.lstrip().startswith((",", *_FORWARD))
        or (bool(before) and _indent(text) > 0)
    )


def _entries(
    lines: list[Line], links: re.Pattern[str], name: str
) -> Iterator[tuple[int, list[str]]]:
    """Join wrapped lines, and give each entry's line number and the texts between its arrows."""
    start, before, arrows = 0, "", 0
    pieces: list[str] = []
    for index, (number, text) in enumerate(lines):
        found = [arrow for arrow in links.findall(text) if arrow]
        if odd := [arrow for arrow in found if arrow not in _FORWARD]:
            reason = "write it from tail to head" if odd[0] == "<-" else UNDIRECTED
            raise InputError(f"{name}, line {number}: {odd[0]} is not a forward arrow; {reason}")
        if found:
            inside_chain = arrows > 1 and before.rstrip().endswith(_FORWARD)
            wrapped = inside_chain or text.lstrip().startswith(_FORWARD)
        else:
            wrapped = _is_wrapped(before, text)
        if pieces and wrapped:
            pieces.append(text)
            arrows += len(found)
        elif found:
            if pieces:
                yield start, _cut(" ".join(pieces), links)
            start, pieces, arrows = number, [text], len(found)
        elif not pieces and index < TITLE_LINES:
            notify(name, number, f"skipped the title {shown(text)}")
        else:
            raise InputError(
                f"{name}, line {number}: {shown(text)} has no arrow; indent it if it continues "
                "the line above, or give --input-format edges"
            )
        before = text
    if pieces:
        yield start, _cut(" ".join(pieces), links)


def _names(text: str, separators: re.Pattern[str], name: str, number: int) -> list[str]:
    names = [piece for piece in map(str.strip, _cut(text, separators)) if piece]
    if '"' not in text:
        return names
    for piece in names:
        if piece == '""' or ('"' in piece and not re.fullmatch(_QUOTED, piece)):
            raise InputError(f"{name}, line {number}: the quotes in {shown(piece)} hold no name")
    return [piece[1:-1].replace('""', '"') if '"' in piece else piece for piece in names]
