"""Reads cycles from JSON in any layout, as a stream."""

from collections.abc import Iterator
from itertools import count
from typing import Any

import numpy as np

from ucframe._cycle_files import lexer
from ucframe._cycle_files.binary import Chunks
from ucframe._cycle_files.job_record import (
    JSON_VERSION,
    JSON_VERSION_WITH_FIRST,
    REQUIRED_MEMBERS,
    recorded,
)
from ucframe._cycle_files.json_cursor import Cursor
from ucframe._errors import InputError
from ucframe._family.symbols import Labels, label_type
from ucframe._family.vocabulary import Vocabulary, plainest

# Items read at a time. The first of these runs is read in Python, so it must not be long.
_RUN_CHARACTERS = 1 << 17
# A lexer is built again whenever a spelling is new, which for more would cost what it saves.
_LEXED_SPELLINGS = 1 << 12


class JsonCycles:
    """An object with a member "cycles", or just that member's list.

    Attributes:
        name: The file's name in messages.
        fields: The other members. If any that `run` writes comes after the cycles or is absent,
            the cycles are read at once and held, so that none comes too late.
        first: The number of the first sample.
    """

    def __init__(self, blocks: Iterator[str], name: str) -> None:
        self.fields: dict[str, Any] = {}
        self._cursor, self.name = Cursor(blocks, name), name
        self._items = _Items(self._cursor)
        self._chunks: Chunks
        if self._cursor.take("{"):
            self.has_cycles = self._read_members()
            self._chunks = self._rest_of_object() if self.has_cycles else iter(())
        else:
            self.has_cycles, self._chunks = True, self._bare_list()
        required = REQUIRED_MEMBERS | {"first"} if self._has_first() else REQUIRED_MEMBERS
        if not self.fields.keys() >= required:
            self._chunks = iter(list(self._chunks))
        self.first: int = recorded(self.fields, "first", name) if self._has_first() else 0

    def chunks(self, vocabulary: Vocabulary) -> Chunks:
        """Each sample's symbols in at least one chunk, which is empty for an empty list."""
        if not self.has_cycles:
            raise InputError(f'{self.name} has no list named "cycles"')
        names = self._items.names
        labels: Labels = np.zeros(0, np.uint8)  # For each of the names.
        for sample, numbers in self._chunks:
            if len(labels) < len(names):
                labels = np.concatenate([labels, vocabulary.of_names(names[len(labels) :])])
            yield self.first + sample, labels.take(numbers)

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
            yield from ((0, numbers) for numbers in self._items.to_end_of_list())
            return
        for sample in count():
            cursor.expect("[")
            for numbers in self._items.to_end_of_list():
                yield sample, numbers
            if not cursor.take(","):
                break
        cursor.expect("]")

    def _has_first(self) -> bool:
        """Whether the format's version has the member "first". An unknown one is refused."""
        version = plainest(str(self.fields.get("format_version", JSON_VERSION)))
        if version not in (str(JSON_VERSION), str(JSON_VERSION_WITH_FIRST)):
            raise InputError(f"{self.name} has JSON format {version}: update ucframe")
        return version == str(JSON_VERSION_WITH_FIRST)


class _NumbersByValue(dict[int | str, int]):
    """Numbers each value when it is first looked up, and adds it to `names` as text."""

    def __init__(self, names: list[str]) -> None:
        self._names = names

    def __missing__(self, value: int | str) -> int:
        number = self[value] = len(self._names)
        self._names.append(str(value))
        return number


class _Items:
    """Reads the items of lists, and numbers the symbols among them.

    Python's parser reads every item that is new. A long file repeats a few spellings, such as
    ` 1.0`, so those that the parser has read are remembered, and a lexer knows them again.

    Attributes:
        names: The symbol that each number stands for.
    """

    def __init__(self, cursor: Cursor) -> None:
        self.names: list[str] = []
        self._cursor = cursor
        self._by_value = _NumbersByValue(self.names)
        self._by_spelling: dict[str, int] = {}
        self._lexer: lexer.Lexer | None = None

    def to_end_of_list(self) -> Iterator[Labels]:
        """The numbers of the items, some at a time."""
        cursor = self._cursor
        if cursor.take("]"):
            yield np.zeros(0, np.uint8)
            return
        while True:
            run = cursor.items_ahead(_RUN_CHARACTERS)
            if (numbers := self._recall(run)) is None:
                numbers = self._parse(run)
            yield numbers.astype(label_type(len(self.names)), copy=False)
            if not cursor.take(","):
                break
        cursor.expect("]")

    def _recall(self, run: str) -> Labels | None:
        """Pass `run`, if all of its items are spelled as earlier ones were."""
        spellings = self._by_spelling
        if self._cursor.offset < lexer.WORTHWHILE_CHARACTERS or len(spellings) > _LEXED_SPELLINGS:
            return None
        if self._lexer is None:
            self._lexer = lexer.Lexer([item + "," for item in spellings], spellings.values())
        numbers, unread = self._lexer.read(run + ",")
        if unread:
            return None
        self._cursor.skip(len(run))
        return numbers

    def _parse(self, run: str) -> Labels:
        """Pass at least one item, and as a rule all of `run`."""
        start = self._cursor.offset
        values = self._cursor.items(len(run))
        # As keys, 1.0 and true would be taken for 1, and a list would fail.
        if not set(map(type, values)) <= {int, str}:
            values = list(map(str, values))
        numbers = list(map(self._by_value.__getitem__, values))
        if self._cursor.offset == start + len(run):
            self._remember(run, numbers)
        return np.array(numbers, label_type(len(self.names)))

    def _remember(self, run: str, numbers: list[int]) -> None:
        known = len(self._by_spelling)
        # With a comma inside an item, the fragments between commas would be no spellings.
        if known <= _LEXED_SPELLINGS and run.count(",") == len(numbers) - 1:
            self._by_spelling.update(zip(run.split(","), numbers, strict=True))
        if len(self._by_spelling) > known:
            self._lexer = None
