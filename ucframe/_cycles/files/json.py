"""Reads cycles from JSON in any layout, as a stream."""

import json
from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from ucframe._cycles.files import lexer
from ucframe._cycles.files.binary import Chunks
from ucframe._cycles.files.json_cursor import Cursor
from ucframe._cycles.files.recipe import JSON_VERSION, RECIPE_FIELDS
from ucframe._errors import InputError
from ucframe._family.symbols import Labels, label_type
from ucframe._family.vocabulary import Vocabulary, plainest

# Items read at a time. The first lot is read in Python, so it must not be long.
_RUN_CHARACTERS = 1 << 17
# A lexer is built again whenever a spelling is new, which for more would cost what it saves.
_LEXED_SPELLINGS = 1 << 12
# In a table from bytes to numbers, any byte that is no known spelling.
_UNKNOWN = 255


class JsonCycles:
    """An object with a member "cycles", or just that member's list.

    Attributes:
        fields: The other members. If any that `run` writes comes after the cycles or is absent,
            the cycles are read at once and held, so that none comes too late.
    """

    def __init__(self, blocks: Iterator[str], name: str) -> None:
        self.fields: dict[str, Any] = {}
        self._cursor, self._name = Cursor(blocks, name), name
        self._items = _Items(self._cursor)
        self._chunks: Chunks
        if self._cursor.take("{"):
            self.has_cycles = self._read_members()
            self._chunks = self._rest_of_object() if self.has_cycles else iter(())
        else:
            self.has_cycles, self._chunks = True, self._bare_list()
        self._require_known_version()
        if self.fields and self.fields.keys() >= RECIPE_FIELDS:
            return
        self._chunks = iter(list(self._chunks))
        self._require_known_version()

    def chunks(self, vocabulary: Vocabulary) -> Chunks:
        """Each sample's symbols in at least one chunk, which is empty for an empty list."""
        if not self.has_cycles:
            raise InputError(f'{self._name} has no list named "cycles"')
        names = self._items.names
        labels: Labels = np.zeros(0, np.uint8)  # For each spelling.
        for sample, spellings in self._chunks:
            if len(labels) < len(names):
                labels = np.concatenate([labels, vocabulary.of_names(names[len(labels) :])])
            yield sample, labels.take(spellings)

    def _read_members(self) -> bool:
        """Read up to the value of "cycles", and say so, or else to the end of the text."""
        cursor = self._cursor
        while True:
            if cursor.peek() != '"':
                raise cursor.error("expected a name in double quotes")
            key = cursor.value()
            cursor.expect(":")
            if key == "cycles" and cursor.peek() == "[":
                return True
            if key in self.fields:
                raise cursor.error(f"the name {key!r} comes twice")
            self.fields[key] = cursor.value()
            if not self._has_more_members():
                return False

    def _has_more_members(self) -> bool:
        if self._cursor.take(","):
            return True
        self._cursor.expect("}")
        self._cursor.expect("")
        return False

    def _rest_of_object(self) -> Chunks:
        yield from self._cycles()
        if self._has_more_members() and self._read_members():
            raise self._cursor.error("the name 'cycles' comes twice")

    def _bare_list(self) -> Chunks:
        yield from self._cycles()
        self._cursor.expect("")

    def _cycles(self) -> Chunks:
        """A list of lists of symbols, or one list of symbols."""
        cursor = self._cursor
        cursor.expect("[")
        if cursor.take("]"):
            return
        if cursor.peek() != "[":
            yield from ((0, spellings) for spellings in self._items.to_end_of_list())
            return
        for sample in count():
            cursor.expect("[")
            for spellings in self._items.to_end_of_list():
                yield sample, spellings
            if not cursor.take(","):
                break
        cursor.expect("]")

    def _require_known_version(self) -> None:
        version = self.fields.get("format_version", JSON_VERSION)
        if plainest(str(version)) != str(JSON_VERSION):
            raise InputError(f"{self._name} has JSON format {version}: update ucframe")


class _Items:
    """Reads the items of lists. Each spelling, such as ` 1.0`, is parsed once and gets a number.

    Attributes:
        names: For each number, the symbol that it spells.
    """

    def __init__(self, cursor: Cursor) -> None:
        self.names: list[str] = []
        self._cursor = cursor
        self._numbers: dict[str, int] = {}
        self._digits = bytearray([_UNKNOWN]) * 256
        self._lexer = lexer.Lexer([])
        self._lexed = 0  # How many spellings the lexer knows.

    def to_end_of_list(self) -> Iterator[Labels]:
        """The numbers of the items' spellings, some at a time."""
        cursor = self._cursor
        if cursor.take("]"):
            yield np.zeros(0, np.uint8)
            return
        while True:
            run = cursor.items_ahead(_RUN_CHARACTERS)
            if (numbers := self._at_once(run)) is None:
                numbers = self._one_by_one(cursor.offset + len(run))
            else:
                cursor.skip(len(run))
            yield numbers.astype(label_type(len(self.names)), copy=False)
            if not cursor.take(","):
                break
        cursor.expect("]")

    def _at_once(self, run: str) -> Labels | None:
        """By the quickest way that can read all of `run`, if any can."""
        for way in (self._by_table, self._by_lexer, self._by_splitting):
            if (numbers := way(run)) is not None:
                return numbers
        return None

    def _by_table(self, run: str) -> Labels | None:
        """Single digits with nothing but commas between, as in 0,1,1."""
        text = np.frombuffer(run.encode(errors="surrogatepass"), np.uint8)
        if len(text) % 2 == 0 or text[1::2].tobytes() != b"," * (len(text) // 2):
            return None
        numbers = text[::2].tobytes().translate(self._digits)
        return None if _UNKNOWN in numbers else np.frombuffer(numbers, np.uint8)

    def _by_lexer(self, run: str) -> Labels | None:
        if self._cursor.offset < lexer.WORTHWHILE_CHARACTERS or len(self.names) > _LEXED_SPELLINGS:
            return None
        if self._lexed < len(self.names):
            self._lexer = lexer.Lexer([spelling + "," for spelling in self._numbers])
            self._lexed = len(self.names)
        numbers, unread = self._lexer.read(run + ",")
        return None if unread else numbers

    def _by_splitting(self, run: str) -> Labels | None:
        """None unless each piece between commas is a whole value."""
        spellings = run.split(",")
        for spelling in dict.fromkeys(spellings):
            if spelling not in self._numbers:
                try:
                    self._learn(spelling, json.loads(spelling))
                except (ValueError, RecursionError):
                    return None
        return np.array(list(map(self._numbers.__getitem__, spellings)))

    def _one_by_one(self, until: int) -> Labels:
        values = [self._cursor.value()]
        while self._cursor.offset < until and self._cursor.take(","):
            values.append(self._cursor.value())
        return np.array([self._learn(json.dumps(value), value) for value in values])

    def _learn(self, spelling: str, value: Any) -> int:
        if spelling not in self._numbers:
            self._numbers[spelling] = len(self.names)
            if len(spelling) == 1:
                self._digits[ord(spelling)] = min(len(self.names), _UNKNOWN)
            self.names.append(str(value))
        return self._numbers[spelling]
