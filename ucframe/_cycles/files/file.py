"""Reads the cycles in any format that `run` writes, telling the format by the content."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain

import attrs

from ucframe._cycles.files import binary, csv, text
from ucframe._cycles.files.alphabet import Alphabet
from ucframe._cycles.files.json import JsonCycles
from ucframe._cycles.files.recipe import recorded
from ucframe._cycles.files.writing import BITS_MAGIC
from ucframe._errors import InputError
from ucframe._family.vocabulary import Vocabulary
from ucframe._io.text import text_blocks, whole_text

# Any comments, and then the start of an object or of a list of symbols.
_JSON_START = re.compile(
    r"""((?:\s*+(?:\#|//).*+)*+) \s*
        (?: \{\s*" | \[\s*(?:\[\s*)?(?:"|-?\d+(?:\.\d+)?\s*[,\]]) )""",
    re.VERBOSE,
)
_CYCLES_MEMBER = re.compile(r'"cycles"\s*:\s*\[')


@attrs.frozen
class CycleFile:
    """`chunks` gives symbols with the number of their sample, or in text, of their line."""

    chunks: binary.Chunks
    vocabulary: Vocabulary
    alphabet: Alphabet | None = None  # Set only for text.
    linear: bool | None = None  # Whether the cycles hold their wrap-around, if the file says.
    samples: int | None = None  # How many cycles the file says that it holds.


def read_cycles(
    stream: io.BufferedReader,
    name: str,
    alphabet: Alphabet | None,
    *,
    sep: str | None = None,
    encoding: str | None = None,
    option: str = "--encoding",
    from_zero: bool = False,
) -> CycleFile:
    """Without an `alphabet`, the symbols are learnt from the file.

    With `from_zero`, a file that numbers its positions must start them at 0.
    """
    head = stream.peek(len(BITS_MAGIC))
    if head.startswith(BITS_MAGIC):
        header = binary.read_bits_header(stream, name)
        vocabulary = Vocabulary(alphabet.names if alphabet else header.names_or_places(name))
        chunks = binary.read_bits(stream, name, header, vocabulary)
        return CycleFile(chunks, vocabulary, linear=header.linear)
    vocabulary = Vocabulary(alphabet.names if alphabet else [])
    if head.startswith(binary.NPY_MAGIC):
        return CycleFile(binary.read_npy(stream, name, vocabulary), vocabulary)

    rest = text_blocks(stream, name, encoding, option)
    opening = next(rest, "")
    is_bracketed = alphabet and any(symbol[0] in "[{" for symbol in alphabet.names)
    if (not is_bracketed or 'cycles"' in opening) and (found := _as_json(opening, rest, name)):
        return cycles_in(found, name, vocabulary)
    blocks: Iterable[str] = chain([opening], rest)
    if layout := csv.find_header(opening, name):
        return CycleFile(csv.read_rows(blocks, layout, vocabulary, from_zero=from_zero), vocabulary)
    if alphabet is None:
        blocks = [whole_text(blocks, name)]
        alphabet = text.learn_alphabet(blocks[0], sep)
        vocabulary = Vocabulary(alphabet.names)
    return CycleFile(text.labelled_lines(blocks, name, alphabet, vocabulary), vocabulary, alphabet)


def open_json(
    stream: io.BufferedReader, name: str, encoding: str | None, option: str
) -> JsonCycles | None:
    """The file with its leading members read, or None if it is no JSON."""
    if stream.peek(len(BITS_MAGIC)).startswith((BITS_MAGIC, binary.NPY_MAGIC)):
        return None
    rest = text_blocks(stream, name, encoding, option)
    return _as_json(next(rest, ""), rest, name)


def cycles_in(file: JsonCycles, name: str, vocabulary: Vocabulary) -> CycleFile:
    declared = {
        key: recorded(file.fields, key, name) for key in ("linear", "samples") if key in file.fields
    }
    return CycleFile(file.chunks(vocabulary), vocabulary, **declared)


def _as_json(opening: str, rest: Iterator[str], name: str) -> JsonCycles | None:
    if not (start := _JSON_START.match(opening)):
        if _CYCLES_MEMBER.search(opening):  # As text, its every character would be a symbol.
            raise InputError(f"{name} holds JSON after other text; remove what stands around it")
        return None
    # The comments go, but not their lines, which messages count.
    bare = "\n" * start[1].count("\n") + opening[start.end(1) :]
    return JsonCycles(chain([bare], rest), name)
