"""Reads cycles from JSON: as a stream while it is laid out as `run` writes it, and else whole."""

import json
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import numpy as np

from ucframe._errors import InputError
from ucframe._family.symbols import label_type
from ucframe._family.vocabulary import Vocabulary
from ucframe._io.cycles import lexer
from ucframe._io.cycles.alphabet import Alphabet
from ucframe._io.cycles.binary import Chunks
from ucframe._io.cycles.writing import JSON_VERSION, json_spellings
from ucframe._io.text import whole_text
from ucframe._runtime import memory

_BYTES_PER_CHARACTER = 12
_FIRST_CYCLE, _NEXT_CYCLE = ', "cycles": [\n[', "],\n["


def read_json(
    opening: str, rest: Iterator[str], name: str, alphabet: Alphabet | None, vocabulary: Vocabulary
) -> tuple[Chunks, bool]:
    """The file's symbols, and whether it says that it holds the wrap-around."""
    head, found, body = opening.partition(_FIRST_CYCLE)
    fields = _leading_fields(head) if found and len(opening) >= lexer.WORTHWHILE_CHARACTERS else {}
    if alphabet and {"format_version", "linear"} <= fields.keys():
        _require_known_version(fields, name)
        lines = head.count("\n") + 1
        chunks = _streamed(chain([body], rest), name, lines, alphabet, vocabulary)
        return chunks, fields["linear"] is True
    content = _parsed(whole_text(chain([opening], rest), name), name)
    fields = content if isinstance(content, dict) else {"cycles": content}
    _require_known_version(fields, name)
    cycles = fields.get("cycles")
    if not isinstance(cycles, list):
        raise InputError(f'{name} has no list named "cycles"')
    if not all(isinstance(cycle, list) for cycle in cycles):
        cycles = [cycles]
    return enumerate(map(vocabulary.of_values, cycles)), fields.get("linear") is True


def _streamed(
    blocks: Iterator[str], name: str, lines: int, alphabet: Alphabet, vocabulary: Vocabulary
) -> Chunks:
    """`blocks` start inside the first cycle, after `lines` whole lines."""
    spellings = json_spellings(alphabet)
    count = len(spellings)
    tokens = lexer.Lexer([symbol + mark for mark in (",", _NEXT_CYCLE) for symbol in spellings])
    sample, held, after_comma = 0, "", False
    for block in blocks:
        numbers, held = tokens.read(held + block)
        ends = np.flatnonzero(numbers >= count)
        numbers[ends] -= count
        parts = np.split(numbers.astype(label_type(count)), ends + 1)
        yield from ((number, part) for number, part in enumerate(parts, sample) if len(part))
        sample += len(ends)
        if len(numbers):
            after_comma = len(parts[-1]) > 0
        if len(held) >= tokens.longest:
            break
    # The parser gets the rest, which is just the end unless the file was edited.
    reopened = '{"cycles": [[' + "0," * after_comma + held
    text = whole_text(chain([reopened], blocks), name)
    [(_, cycles), *_] = _parsed(text, name, lines + sample, object_pairs_hook=list)
    del cycles[0][:after_comma]
    yield from enumerate(map(vocabulary.of_values, _as_lists(cycles)), sample)


def _as_lists(values: Iterable[Any]) -> Iterator[list[Any]]:
    return (value if isinstance(value, list) else [value] for value in values)


def _leading_fields(head: str) -> dict[str, Any]:
    try:
        return dict(json.loads(head + "}"))
    except (ValueError, RecursionError):  # Reading the whole file will name the fault.
        return {}


def _require_known_version(fields: dict[str, Any], name: str) -> None:
    if str(fields.get("format_version", JSON_VERSION)) != str(JSON_VERSION):
        raise InputError(f"{name} has JSON format {fields['format_version']}: update ucframe")


def _parsed(text: str, name: str, lines_before: int = 0, **options: Any) -> Any:
    memory.require(len(text) * _BYTES_PER_CHARACTER, f"reading {name} as JSON")
    try:
        return json.loads(text, **options)
    except json.JSONDecodeError as error:
        line = lines_before + error.lineno
        raise InputError(f"{name}, line {line}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{name}: not valid JSON: a number or the nesting is too large") from None
