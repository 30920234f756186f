"""Cut text in Graphviz's DOT language into tokens."""

import re
import unicodedata

from ucframe._errors import InputError
from ucframe._io.text import shown

# The kinds of token, besides marks such as "->" and keywords such as "node", which are their own.
ID, END = "id", "end"
ESCAPE = re.compile(r"\\.", re.DOTALL)

# Every repeat is possessive or stops at its first chance, so that time is linear in the text.
_SPACE = r"[ \t\n\f\v]*+"
_GAP = rf"{_SPACE}(?:(?:/\*.*?\*/|//[^\n]*+|\#[^\n]*+){_SPACE})*+"
# A letter, a digit, an underscore, or anything beyond ASCII. As a range, it is slow to compile.
_LETTER = r"[^\x00-/:-@\[-^`{-\x7f]"
_NAME = rf"(?![0-9]){_LETTER}++"
_NUMERAL = r"-?(?:\.[0-9]++|[0-9]++(?:\.[0-9]*+)?+)(?![\w.])"
_STRING = r'"[^"\\]*+(?:\\.[^"\\]*+)*+"'
_HTML = r"<(?:[^<>]|<(?:[^<>]|<[^<>]*+>)*+>)*+>"
_ID = rf"{_NAME}|{_STRING}(?:{_GAP}\+{_GAP}{_STRING})*+|{_NUMERAL}|{_HTML}"

_TOKEN = re.compile(
    rf"{_GAP}(?:(?P<mark>->|--|[][{{}}=;,:])|(?P<id>{_ID})|(?P<end>\Z)|(?P<bad>.))", re.DOTALL
)
_ATTRIBUTE = re.compile(rf"{_GAP}({_ID}){_GAP}={_GAP}({_ID}){_GAP}[,;]?", re.DOTALL)
_JOINED_STRING = re.compile(rf"(?:{_GAP}\+{_GAP})?+({_STRING})", re.DOTALL)
_KEYWORDS = {"strict", "graph", "digraph", "subgraph", "node", "edge"}
_ESCAPES_IN_STRINGS = {'\\"': '"', "\\\n": ""}


class Tokens:
    """A place in the text, which only moves forward.

    Attributes:
        kind: What the next token is.
    """

    def __init__(self, text: str, name: str) -> None:
        self._text, self._name = text, name
        self._line, self._counted_to = 1, 0
        self._continue_at(0)

    def advance(self) -> None:
        """Pass the next token."""
        self._match = match = next(self._matches)
        kind = match.lastgroup or ""
        if kind == "mark":
            kind = match[kind]
        elif kind == ID and (word := match[kind].lower()) in _KEYWORDS:
            kind = word
        self.kind: str = kind

    def take(self, kind: str) -> bool:
        """Pass the next token if it is of this kind."""
        if self.kind != kind:
            return False
        self.advance()
        return True

    def expect(self, kind: str) -> None:
        """Pass the next token, which must be of this kind."""
        if self.kind != kind:
            raise self.unexpected()
        self.advance()

    def identifier(self) -> str:
        """Pass the next token, which must be an ID, and return its text."""
        if self.kind != ID:
            raise self.unexpected()
        spelled = self._match[ID]
        self.advance()
        return _text_of(spelled)

    def attributes(self) -> dict[str, str]:
        """Pass any lists such as `[a=1, b=2]`. They are most of a file, so a pair is one match."""
        attributes = {}
        while self.kind == "[":
            place = self._match.end()
            while pair := _ATTRIBUTE.match(self._text, place):
                attributes[_text_of(pair[1])] = _text_of(pair[2])
                place = pair.end()
            self._continue_at(place)
            self.expect("]")
        return attributes

    def offset(self) -> int:
        """Where the next token begins."""
        return self._match.start(self._match.lastindex or 0)

    def line(self) -> int:
        """The line of the next token."""
        offset = self.offset()
        self._line += self._text.count("\n", self._counted_to, offset)
        self._counted_to = offset
        return self._line

    def unexpected(self) -> InputError:
        if self.kind == END:
            return InputError(f"{self._name}: not valid DOT: the file ends too early")
        rest = self._text[self.offset() :].partition("\n")[0]
        return InputError(
            f"{self._name}, line {self.line()}: not valid DOT at {shown(rest)}; "
            "a name such as a-b or 2x needs quotes"
        )

    def _continue_at(self, place: int) -> None:
        self._matches = _TOKEN.finditer(self._text, place)
        self.advance()


def _text_of(identifier: str) -> str:
    """What an ID says: without its quotes and escapes, and with its accents composed."""
    text = identifier
    if identifier[0] == '"':
        if identifier.count('"') == 2:
            text = identifier[1:-1]
        else:
            text = "".join(string[1:-1] for string in _JOINED_STRING.findall(identifier))
        if "\\" in text:
            text = ESCAPE.sub(lambda escape: _ESCAPES_IN_STRINGS.get(escape[0], escape[0]), text)
    elif identifier[0] == "<":
        text = identifier[1:-1]
    return text if text.isascii() else unicodedata.normalize("NFC", text)
