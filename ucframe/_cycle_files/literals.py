"""Reads cycles from an array that was pasted from a program, by one rule for all languages.

The cycles are the innermost *lists*: pairs of brackets around two or more items. Brackets around
one item are no list, as in `seq[9]` and `np.int64(1)`.
"""

import re
from collections.abc import Iterator
from functools import cache
from itertools import groupby, islice
from typing import NamedTuple

from ucframe._errors import InputError, give_note
from ucframe._io.notes import verbatim_advice
from ucframe._runtime.memory import require_memory

BRACKETS = "([{}])"
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
# The limits keep the time linear where quotes do not close, or brackets are symbols.
_DEEPEST, _QUOTED_CHARACTERS = 32, "{0,500}+"
_IN_DOUBLE_QUOTES = rf'"(?:[^"\\\n]|\\.){_QUOTED_CHARACTERS}"'
# After a word or a bracket, an apostrophe is English or a transposition, and opens no quote.
_IN_SINGLE_QUOTES = rf"'(?<![\w)\]}}]')(?:[^'\\\n]|\\.){_QUOTED_CHARACTERS}'"
_QUOTED = f"{_IN_DOUBLE_QUOTES}|{_IN_SINGLE_QUOTES}"
_COMMENT = r"#.*|%.*|//.*|/\*(?s:.*?)(?:\*/|\Z)|\(\*(?s:.*?)(?:\*\)|\Z)"
# Three dots continue a line that they end. On a line of their own, they stand for missing rows.
_CONTINUATION, _MISSING_ROWS = r"(?:\.\.\.|\\)[ \t]*+(?=[%\n])", r"\n *+\.\.\."
_IGNORED = re.compile(f"({_QUOTED}|{_MISSING_ROWS})|{_COMMENT}|{_CONTINUATION}")
_BRACKET_OR_QUOTE = re.compile(rf"{_QUOTED}|\.\.\.|[()\[\]{{}}]")
# A word before a bracket, such as np.int64, is no item.
_ITEM = re.compile(rf"{_QUOTED}|;|(?<![^\s,;(\[{{])[^\s,;()\[\]{{}}]++(?![(\[{{])")
_IS_ASSIGNED = re.compile(r"\s*+=")
# No program writes this, and a cycle in which brackets are symbols nearly always has it.
_SPACED_PAIR = re.compile(r"(?<!\S)[(\[{]\s++[)\]}](?!\S)")
# Punctuation, Markdown's fence, and assignments such as `int length = 9`.
_AFTER_ARRAY = re.compile(r"(?:[\s;,'`]|\w[\w ]*+= *+\w++)*+")
# One string, perhaps with a declaration. A file's first block need not hold its end.
_LONE_STRING = re.compile(r"""([^"']*=)?[\s(\[{]*+(["'])([^"'\n]++)(\2[\s)\]};,]*+)?""")
_END_OF_ARGUMENT = re.compile(r"[)\]}]\s*+,")
# Words in brackets after a word: "go (catch trial)", "0011 (n=2, k=2)", but not "c(a, b)".
_REMARK = re.compile(r"""(?<=\w )\([^"'\n]*+|(?:(?<=\w)|(?<=\w ))[(\[{][^"'\n,]*+""")
# One pair of brackets after a word or two, as in "Colours (red, green)".
_CAPTIONED = re.compile(r"\s*+(?:[^\W\d_]++ ?){1,2}[(\[{][^(\[{]*+")
_WORD = re.compile(r"\b[^\W\d_]")
# What stands between two lists is seldom longer.
_GAP_CHARACTERS = 1000
# An item takes two characters at least, and a pointer in each of a few lists.
_BYTES_PER_CHARACTER = 16


class _Span(NamedTuple):
    """The text between two brackets."""

    start: int
    end: int


def may_open_array(opening: str) -> bool:
    """A quick test of a file's first block, so that plain text need not be held whole."""
    if not any(opener in opening for opener in _CLOSERS):
        return False
    code = _IGNORED.sub(r"\1", opening).rstrip()
    return any(
        closer in code[-_GAP_CHARACTERS:] or code.count(opener) > code.count(closer)
        for opener, closer in _CLOSERS.items()
    )


def may_open_string(opening: str) -> bool:
    return bool(_LONE_STRING.fullmatch(opening))


def out_of_quotes(text: str, name: str) -> str:
    """What the string holds, if `text` is only a string such as `seq = '0011';`."""
    string = _LONE_STRING.fullmatch(text)
    if not string or not string[4]:
        return text
    if before := string[1]:
        # After a list in the same call, it is an option, as in `array([0, 1], dtype='uint8')`.
        if before.count("(") > before.count(")") and _END_OF_ARGUMENT.search(before):
            return text
        _note_skipped(f"{name} holds a string, so the text around its quotes was skipped")
    return string[3]


def read_array(text: str, name: str) -> Iterator[list[str]] | None:
    """The symbols of each cycle; None if there is no list, or symbols may follow the brackets."""
    code = _IGNORED.sub(r"\1", text)
    after = max(map(code.rfind, _CLOSERS.values())) + 1
    if not _AFTER_ARRAY.fullmatch(code, after) or not (lists := _innermost_lists(code, name)):
        return None
    longest = max(lists, key=lambda span: span.end - span.start)
    require_memory((longest.end - longest.start) * _BYTES_PER_CHARACTER, f"reading {name}")
    # Lists in another kind of bracket are arguments, as in `reshape(2, 9)`.
    lists = [span for span in lists if code[span.end] == code[longest.end]]
    starts, ends = zip(*lists, strict=True)
    around = (code[end:start] for end, start in zip([0, *ends], [*starts, None], strict=True))
    if any(map(str.isalnum, "".join(around))):
        _note_skipped(f"{name} holds an array, so the text around its brackets was skipped")
    if _may_have_rows(code[longest.start : longest.end]):
        give_note(
            f"{name} has lines of equal length in brackets, which were read as one cycle;"
            " if they are rows, end each with a semicolon"
        )
    return (row for span in lists for row in _rows(_ITEM.findall(code, *span)))


def refuse_array_among(symbols: list[str], text: str, name: str) -> None:
    """Refuse an array that `read_array` passed over, if its brackets are now parts of symbols."""
    if not any(len(symbol) > 1 and not set(symbol).isdisjoint(BRACKETS) for symbol in symbols):
        return
    code = _IGNORED.sub(r"\1", text)
    for span in _innermost_lists(code, name):
        if _has_repeats(_ITEM.findall(code, *span)):
            raise InputError(
                f"{name} holds an array with other text after it; remove that text, or"
                f" {verbatim_advice('takes all of it for symbols')}"
            )


def _has_repeats(items: list[str]) -> bool:
    return len(set(items)) < len(items)


def _note_skipped(message: str) -> None:
    give_note(f"{message}; {verbatim_advice('takes all of the text for symbols')}")


def _may_have_rows(items: str) -> bool:
    """A bare line break starts a row in MATLAB, but in NumPy's print it only wraps one."""
    if ";" in items or ",\n" in items:
        return False
    widths = [len(_ITEM.findall(line)) for line in items.strip().splitlines()]
    return len(widths) > 1 and min(widths) == max(widths) > 1


def _innermost_lists(code: str, name: str) -> list[_Span]:
    """Empty if the brackets do not pair up."""
    lists: list[_Span] = []
    starts: list[int] = []  # Of what each open bracket holds.
    is_abridged = False
    for token in _BRACKET_OR_QUOTE.finditer(code):
        if token[0] in _CLOSERS:
            starts.append(token.end())
        elif token[0] == "...":
            is_abridged = is_abridged or bool(starts)
        elif token[0] in BRACKETS:
            if not starts or _CLOSERS[code[starts[-1] - 1]] != token[0]:
                return []
            span = _Span(starts.pop(), token.start())
            if len(starts) > _DEEPEST or _SPACED_PAIR.match(code, span.start - 1):
                return []
            is_innermost = not lists or lists[-1].start < span.start
            if is_innermost and _is_list(code, span):
                lists.append(span)
    if starts:
        return []
    if lists and is_abridged:
        raise InputError(f"{name} holds an array that is abridged with '...'; print it in full")
    return lists


def _is_list(code: str, span: _Span) -> bool:
    """What stands before "=" is a name or a type, such as `[u8; 9]`. A remark is none either."""
    items = (item for item in _ITEM.finditer(code, *span) if item[0] != ";")
    if len(list(islice(items, 2))) < 2 or _IS_ASSIGNED.match(code, span.end + 1):
        return False
    if _REMARK.fullmatch(code, span.start - 1, span.end) and _WORD.search(code, *span):
        return _has_repeats(_ITEM.findall(code, *span)) or bool(_CAPTIONED.fullmatch(code))
    return True


def _rows(items: list[str]) -> Iterator[list[str]]:
    """Semicolons end rows, and a single column is one cycle."""
    rows = [list(row) for is_semicolon, row in groupby(items, ";".__eq__) if not is_semicolon]
    if all(len(row) == 1 for row in rows):
        rows = [[item for (item,) in rows]]
    symbol = cache(_symbol)
    return (list(map(symbol, row)) for row in rows)


def _symbol(item: str) -> str:
    """An item without its quotes, or the number that is spelled as `1.`, `1u` or `0x01`."""
    if re.fullmatch(_QUOTED, item):
        return re.sub(r"\\(.)", r"\1", item[1:-1])
    if hexadecimal := re.fullmatch(r"(?i)0x([0-9a-f]{1,16})u?", item):
        return str(int(hexadecimal[1], 16))
    return item[:-1] if re.fullmatch(r"-?[0-9]+[.uU]", item) else item
