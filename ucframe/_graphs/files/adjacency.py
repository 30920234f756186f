"""Read adjacency lines such as `0 -> 3,5`."""

import re
from collections.abc import Iterator
from itertools import pairwise

from ucframe._errors import InputError
from ucframe._graphs.files.graph_input import GraphInput
from ucframe._graphs.files.listed import EdgeList, check_size, undirected
from ucframe._io.dialect import is_comment, without_trailing_comment
from ucframe._io.lines import Line
from ucframe._io.notes import note_lines
from ucframe._io.quotes import QUOTED, cut, is_quoted, outside_quotes, unquote
from ucframe._io.text import shown
from ucframe._io.titles import TITLE_LINES, count_titles
from ucframe._runtime.memory import require_memory
from ucframe._runtime.options import option
from ucframe._runtime.progress import report

_ARROW = r"<?--?>|=>|→|(?<=\s)(?:--|<-|↔)(?=\s)"
_COLON = r":(?!\S)"
# A name with spaces counts only before a spaced arrow: `a b a->b` is an edge with a label.
# Names are tried up to 1,000 characters, which keeps the search quick on long lines.
_ARROW_ENTRY = re.compile(
    rf'\s*+(?:{QUOTED}|[^,;\s"]{{1,1000}}?|[^,;\t"]{{1,1000}}?\s)\s*+(?:{_ARROW})'
)
_COLON_ENTRY = re.compile(rf'\s*+(?:{QUOTED}|[^,;\s"]{{1,1000}}?)\s*+{_COLON}')
_FORWARD = ("->", "-->", "=>", "→", ":")
# How PlantUML, Mermaid, DOT and people set off a label: `b : x`, `|x| b`, `b [x]`, `b (x)`.
_LABEL_MARKS = outside_quotes(r":(?!\S)|(?<!\S)[:|\[({/]")
_SEPARATORS = ",;\t"
# A line's text, and its parts and names while they are strings of their own.
_BYTES_PER_LINE = 600


def looks_like_adjacency(sample: list[str]) -> bool:
    """Whether most lines have a name and then an arrow or a colon."""
    if 2 * sum(bool(_COLON_ENTRY.match(text)) for text in sample) > len(sample):
        return True
    votes = [
        1 if _ARROW_ENTRY.match(text) else -1
        for before, text in pairwise(["", *sample])
        if _ARROW_ENTRY.match(text) or not _is_wrapped(before, text)
    ]
    # A tie goes to the last line, since the first may be a title.
    return sum(votes + votes[-1:]) > 0


def read_adjacency(opened: GraphInput) -> EdgeList:
    """Read the edges. A chain `a -> b -> c` is a walk; without arrows, a line's tail is first."""
    name, lines, verbatim = opened.name, opened.table.lines, opened.verbatim
    # Excel's sep= line says nothing about what separates the targets.
    delimiter = opened.table.stated_delimiter if opened.delimiter else None
    line_count = sum(line_block.text.count("\n") for line_block in lines.line_blocks)
    require_memory(line_count * _BYTES_PER_LINE, f"reading {name}")
    report("splitting lines")
    sample = "\n".join(opened.sample)
    link = next((link for link in (_ARROW, _COLON) if re.search(link, sample)), None)
    links = outside_quotes(link or "(?!)")
    separators = outside_quotes(f"[{re.escape(delimiter or _SEPARATORS)}]")
    spaces = outside_quotes(r"\s")

    data = [
        (number, text if verbatim else without_trailing_comment(text))
        for number, text in lines
        if (verbatim or not is_comment(text)) and text.strip(_SEPARATORS + " ")
    ]
    if opened.header:
        del data[:1]
    if link:
        opening = data[: TITLE_LINES + 1]
        has_arrow = [any(links.findall(text)) for _, text in opening]
        del data[: count_titles(opening, name, lambda i: not has_arrow[i], verbatim=verbatim)]
        entries = list(_entries(data, links, opened))
    else:
        entries = [
            (number, _first_and_rest(text.strip(), separators, spaces)) for number, text in data
        ]
    # Spaces separate the targets, unless the file shows that its names hold spaces.
    by_spaces = not delimiter and not any(
        len(cut(parts[0].strip(), spaces)) > 1 for _, parts in entries
    )
    either = outside_quotes(rf"[{_SEPARATORS}\s]") if by_spaces else separators

    tails: list[str] = []
    heads: list[str] = []
    numbers: list[int] = []
    for number, parts in entries:
        report("gathering edges", number, line_count)
        *walk, targets = [_names(part, either, name, number) for part in parts]
        if any(len(names) != 1 for names in walk):
            raise InputError(f"{name}, line {number}: expected one vertex before each arrow")
        stops = [names[0] for names in walk]
        tails += stops[:-1] + stops[-1:] * len(targets)
        heads += stops[1:] + targets
        numbers += [number] * (len(tails) - len(numbers))
        check_size(f"{name}, line {number}", len(tails))
    edges = EdgeList.of_names(tails, heads, numbers)
    if link and not verbatim:
        _check_labels(entries, edges, opened, by_spaces=by_spaces)
    if chains := [number for number, parts in entries if len(parts) > 2]:
        note_lines(name, chains, "read the chain as a walk: a -> b -> c is a -> b and b -> c")
    comments = ((number, text) for number, text in lines if not verbatim and is_comment(text))
    words = re.compile(rf"{link or _ARROW}|[{_SEPARATORS}\s]")
    suspects = ((number, tuple(filter(None, words.split(text)))) for number, text in comments)
    opened.check_comments(suspects, edges, "adjacency")
    return edges


def _check_labels(
    entries: list[tuple[int, list[str]]], edges: EdgeList, opened: GraphInput, *, by_spaces: bool
) -> None:
    """A label after an arrow would be read as targets, or a part of one, that no edge leaves."""
    dead_ends = edges.lines[~edges.texts.among(edges.tails)[edges.heads]]
    if not len(dead_ends):
        return
    # A mark that also stands in a source is part of the names.
    in_names = {""} | {mark for _, parts in entries for mark in _LABEL_MARKS.findall(parts[0])}
    suspects = set(dead_ends.tolist())
    labelled = {
        number: parts[-1].strip()
        for number, parts in entries
        if number in suspects and not in_names.issuperset(_LABEL_MARKS.findall(parts[-1]))
    }
    if not labelled:
        return
    number, targets = next(iter(labelled.items()))
    problem = f"{shown(targets)} seems to hold a label, which is no vertex"
    advice = (
        "put labels in a column of an edge list, or if these are vertices, quote them or give "
        + opened.verbatim_as("adjacency")
    )
    # A trail may have one dead end, and a name with spaces may be like Paris (Texas).
    is_set_apart = (" " if by_spaces else " :") in targets
    if len(dead_ends) > 1 and is_set_apart:
        raise InputError(f"{opened.name}, line {number}: {problem}; {advice}")
    note_lines(opened.name, list(labelled), problem, advice)


def _first_and_rest(text: str, *patterns: re.Pattern[str]) -> list[str]:
    first = min((cut(text, pattern)[0] for pattern in patterns), key=len)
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
    lines: list[Line], links: re.Pattern[str], opened: GraphInput
) -> Iterator[tuple[int, list[str]]]:
    """Join wrapped lines, and give each entry's line number and the texts between its arrows."""
    start, before, arrows = 0, "", 0
    fragments: list[str] = []
    for number, text in lines:
        place = f"{opened.name}, line {number}"
        found = [arrow for arrow in links.findall(text) if arrow]
        if "<-" in found:
            raise InputError(f"{place}: <- is not a forward arrow; write it from tail to head")
        if not opened.both_ways and (odd := [arrow for arrow in found if arrow not in _FORWARD]):
            raise undirected(place, f"the link {odd[0]}")
        if found:
            inside_chain = arrows > 1 and before.rstrip().endswith(_FORWARD)
            wrapped = inside_chain or text.lstrip().startswith(_FORWARD)
        else:
            wrapped = _is_wrapped(before, text)
        if fragments and wrapped:
            fragments.append(text)
            arrows += len(found)
        elif found:
            if fragments:
                yield start, cut(" ".join(fragments), links)
            start, fragments, arrows = number, [text], len(found)
        else:
            raise InputError(
                f"{place}: {shown(text)} has no arrow; indent it if it continues "
                f"the line above, or give {option('input_format', 'edges')}"
            )
        before = text
    if fragments:
        yield start, cut(" ".join(fragments), links)


def _names(text: str, separators: re.Pattern[str], name: str, number: int) -> list[str]:
    names = [fragment for fragment in map(str.strip, cut(text, separators)) if fragment]
    if '"' not in text:
        return names
    for fragment in names:
        if fragment == '""' or ('"' in fragment and not is_quoted(fragment)):
            raise InputError(f"{name}, line {number}: the quotes in {shown(fragment)} hold no name")
    return list(map(unquote, names))
