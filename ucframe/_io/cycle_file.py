"""Reads the cycles in any format that `run` writes, telling the format by the content."""

import io
import json
import re
from collections.abc import Iterable, Iterator
from itertools import chain
from typing import Any

import attrs

from ucframe import _memory
from ucframe._engine.circuits import Labels
from ucframe._errors import InputError
from ucframe._io import cycle_binary, cycle_csv, cycle_text
from ucframe._io.alphabet import Alphabet
from ucframe._io.cycle_writing import BITS_MAGIC, JSON_VERSION
from ucframe._io.text import limit_text, text_blocks
from ucframe._vocabulary import Vocabulary

MAX_WHOLE_CHARACTERS = 1 << 30
_JSON_START = re.compile(r'((?:\s*+(?:#|//).*+)*+)\s*(?:\{\s*"|\[\s*(?:\[\s*)?(?:"|-?\d+\s*[,\]]))')
_JSON_BYTES_PER_CHARACTER = 12


@attrs.frozen
class CycleFile:
    """`chunks` gives symbols with the number of their sample, or in text, of their line."""

    chunks: Iterator[tuple[int, Labels]]
    vocabulary: Vocabulary
    alphabet: Alphabet | None = None  # Set only for text.
    linear: bool = False  # Whether the file says that it holds the wrap-around.


def read_cycles(
    stream: io.BufferedReader,
    name: str,
    alphabet: Alphabet | None,
    *,
    sep: str | None = None,
    encoding: str | None = None,
    option: str = "--encoding",
) -> CycleFile:
    """Without an `alphabet`, the symbols are learnt from the file."""
    vocabulary = Vocabulary(alphabet.names if alphabet else [])
    head = stream.peek(16)
    if head.startswith(BITS_MAGIC):
        fields = cycle_binary.read_bits_header(stream, name)
        if alphabet is None:
            vocabulary = Vocabulary(map(str, range(fields["symbols"])))
        chunks = cycle_binary.read_bits(stream, name, fields, vocabulary)
        return CycleFile(chunks, vocabulary, linear=fields["linear"])
    if head.startswith(cycle_binary.NPY_MAGIC):
        return CycleFile(cycle_binary.read_npy(stream, name, vocabulary), vocabulary)

    rest = text_blocks(stream, name, encoding, option)
    opening = next(rest, "")
    blocks: Iterable[str] = chain([opening], rest)
    bracketed = alphabet and any(symbol[0] in "[{" for symbol in alphabet.names)
    if (start := _JSON_START.match(opening)) and (not bracketed or 'cycles"' in opening):
        comments = "\n" * start[1].count("\n")
        return _read_json(comments + _whole(blocks, name)[start.end(1) :], name, vocabulary)
    if header := cycle_csv.find_header(opening):
        return CycleFile(cycle_csv.read_rows(blocks, name, header, vocabulary), vocabulary)
    if alphabet is None:
        blocks = [_whole(blocks, name)]
        alphabet = _alphabet_of(blocks[0], sep)
        vocabulary = Vocabulary(alphabet.names)
    chunks = cycle_text.labelled_lines(blocks, name, alphabet, vocabulary)
    return CycleFile(chunks, vocabulary, alphabet)


def _whole(blocks: Iterable[str], name: str) -> str:
    return "".join(limit_text(blocks, name, MAX_WHOLE_CHARACTERS))


def _read_json(text: str, name: str, vocabulary: Vocabulary) -> CycleFile:
    _memory.require(len(text) * _JSON_BYTES_PER_CHARACTER, f"reading {name} as JSON")
    try:
        content: Any = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{name}, line {error.lineno}: not valid JSON: {error.msg}") from None
    except (ValueError, RecursionError):
        raise InputError(f"{name}: not valid JSON: a number or the nesting is too large") from None
    fields = content if isinstance(content, dict) else {"cycles": content}
    if str(fields.get("format_version", JSON_VERSION)) != str(JSON_VERSION):
        raise InputError(f"{name} has JSON format {fields['format_version']}: update ucframe")
    cycles = fields.get("cycles")
    if not isinstance(cycles, list):
        raise InputError(f'{name} has no list named "cycles"')
    if not all(isinstance(cycle, list) for cycle in cycles):
        cycles = [cycles]
    chunks = enumerate(map(vocabulary.of_values, cycles))
    return CycleFile(chunks, vocabulary, linear=fields.get("linear") is True)


def _alphabet_of(text: str, sep: str | None) -> Alphabet:
    """The symbols in the lines of `text`, less any that only a title has."""
    lines = [line for raw in text.split("\n") if (line := raw.partition("#")[0].strip())]
    if not lines:
        return Alphabet(["0"])
    if sep is None:
        longest = max(lines[1:] or lines, key=len)
        sep = next((mark for mark in ",;\t " if mark in longest.strip(",;")), "")

    def symbols(line: str) -> set[str]:
        if not sep:
            # Deleting the usual characters in bulk is far quicker than a set of them all.
            usual = set(line[:1000])
            return usual.union(line.translate(dict.fromkeys(map(ord, usual)))) - set(' \t,;"')
        tokens = re.findall(rf'\s*("(?:[^"]|"")*"|.+?)\s*(?:{re.escape(sep)}|$)', line)
        return {t[1:-1].replace('""', '"') if t[0] == t[-1] == '"' else t for t in set(tokens)}

    first, others = symbols(lines[0]), set().union(*map(symbols, lines[1:]))
    is_title = others and 2 * len(first - others) > len(first) and not "".join(first).isdigit()
    names = sorted((others if is_title else first | others) - {"", sep})
    return Alphabet(names or ["0"], sep)
