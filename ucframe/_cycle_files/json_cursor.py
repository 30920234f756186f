"""Steps through JSON text that arrives in blocks, holding only what has not been read yet."""

import json
import re
from collections.abc import Iterator
from typing import Any

from ucframe._errors import InputError
from ucframe._io.text import whole_text
from ucframe._runtime.memory import require_memory

# Parsed, the two characters of an item such as "0," take a pointer, and a list has spare room.
_BYTES_PER_CHARACTER = 12
# A number that is cut short can look whole, at worst when "e+" follows it.
_LOOK_AHEAD = len("e+") + 1
_NOT_SPACE = re.compile(r"[^ \t\n]")
# Items of a list, each with its comma, as far as none is a list or an object.
_FLAT_ITEMS = re.compile(r"""(?:[ \t\n]*+"[^"\\]*+(?:\\.[^"\\]*+)*+"[ \t\n]*+,|[^"\[\]{}]*,)*+""")
_TOO_LARGE = "a number or the nesting is too large"
_DECODER = json.JSONDecoder()


class Cursor:
    """A place in the text. It reads the punctuation itself, and values with Python's parser."""

    def __init__(self, blocks: Iterator[str], name: str) -> None:
        self._blocks, self._name = blocks, name
        self._text, self._at = "", 0
        self._dropped_lines = self._dropped_characters = 0

    @property
    def offset(self) -> int:
        """How many characters have been read."""
        return self._dropped_characters + self._at

    def peek(self) -> str:
        """The next character that is no space, or "" at the end."""
        while not (found := _NOT_SPACE.search(self._text, self._at)):
            self._at = len(self._text)
            if not self._read_more():
                return ""
        self._at = found.start()
        return found[0]

    def take(self, token: str) -> bool:
        """Pass `token` if it comes next."""
        if found := self.peek() == token:
            self._at += len(token)
        return found

    def expect(self, token: str) -> None:
        """Pass `token`, which must come next; "" is the end."""
        if not self.take(token):
            found = repr(self.peek()) if self.peek() else "the end"
            raise self.error(f"expected {repr(token) if token else 'the end'}, not {found}")

    def value(self) -> Any:
        self.peek()
        while True:
            try:
                value, end = _DECODER.raw_decode(self._text, self._at)
            except json.JSONDecodeError as error:
                if self._read_more():
                    continue
                self._at = error.pos
                raise self.error(error.msg) from None
            except (ValueError, RecursionError):
                raise self.error(_TOO_LARGE) from None
            if end + _LOOK_AHEAD <= len(self._text) or not self._read_more():
                self._at = end
                return value

    def items(self, characters: int) -> list[Any]:
        """Pass items of a list, at least one, until it ends or so many characters are passed."""
        until = self.offset + characters
        values = []
        while True:
            values += self._flat_items(until - self.offset)
            values.append(self.value())  # It may be nested, or go on in the next block.
            if self.offset >= until or not self.take(","):
                return values

    def items_ahead(self, most: int) -> str:
        """The text up to the next "]", or else the last comma, within `most` characters.

        That is some whole items of a list, unless one is a list or a string with such a character.
        """
        end = self._text.find("]", self._at, self._at + most)
        if end < 0:
            end = max(self._at, self._text.rfind(",", self._at, self._at + most))
        return self._text[self._at : end].rstrip(" \t\n")

    def skip(self, count: int) -> None:
        self._at += count

    def error(self, cause: str) -> InputError:
        line = 1 + self._dropped_lines + self._text.count("\n", 0, self._at)
        return InputError(f"{self._name}, line {line}: not valid JSON: {cause}")

    def _flat_items(self, most: int) -> list[Any]:
        """Pass numbers and strings with their commas, within `most` characters, in one parse."""
        flat = _FLAT_ITEMS.match(self._text, self._at, self._at + most)
        assert flat  # It may be empty.
        try:
            # JSON allows no comma at the end of a list, so a 0 follows the last one.
            values: list[Any] = _DECODER.decode(f"[{flat[0]}0]")
        except json.JSONDecodeError as error:
            self._at += error.pos - len("[")
            raise self.error(error.msg) from None
        except ValueError:
            raise self.error(_TOO_LARGE) from None
        self._at = flat.end()
        return values[:-1]

    def _read_more(self) -> bool:
        """At least double what is unread, so that a long value is parsed only a few times."""
        unread = self._text[self._at :]
        parts, added = [unread], 0
        while added <= len(unread) and (block := next(self._blocks, None)) is not None:
            parts.append(block)
            added += len(block)
        if not added:
            return False
        require_memory(2 * len(unread) * _BYTES_PER_CHARACTER, f"reading {self._name} as JSON")
        if "\n" in self._text:  # Far quicker than counting, and a long cycle has none.
            self._dropped_lines += self._text.count("\n", 0, self._at)
        self._dropped_characters += self._at
        self._text, self._at = whole_text(parts, self._name), 0
        return True
