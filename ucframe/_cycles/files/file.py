"""Reads the cycles in any format that `run` writes, telling the format by the content."""

import io
import re
from collections.abc import Iterable
from itertools import chain

import attrs

from ucframe._cycles.files import binary, csv, text
from ucframe._cycles.files.alphabet import Alphabet
from ucframe._cycles.files.json import JsonCycles
from ucframe._cycles.files.recipe import recorded
from ucframe._errors import InputError
from ucframe._family.vocabulary import Vocabulary
from ucframe._io import formats
from ucframe._io.text import InputFile, whole_text

_COMMENTS = re.compile(r"(?:\s*+(?:#|//).*+)*+")
_CYCLES_MEMBER = re.compile(r'"cycles"\s*:\s*\[')
_LIST_OF_OBJECTS = re.compile(r"\s*+\[\s*+\{")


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
    from_zero: bool = False,
) -> CycleFile:
    """Without an `alphabet`, the symbols are learnt from the file.

    With `from_zero`, a file that numbers its positions must start them at 0, or all at 1.
    """
    file = InputFile(stream, name, encoding)
    if marked := _format_of(file, alphabet):
        cycles: CycleFile = marked.read("cycles", file, alphabet)
        return cycles
    vocabulary = _vocabulary_of(alphabet)
    if chunks := csv.read_table(file, vocabulary, from_zero=from_zero):
        return CycleFile(chunks, vocabulary)
    blocks: Iterable[str] = file.blocks()
    if alphabet is None:
        blocks = [whole_text(blocks, name)]
        alphabet = text.learn_alphabet(blocks[0], sep)
        vocabulary = Vocabulary(alphabet.names)
    return CycleFile(text.labelled_lines(blocks, name, alphabet, vocabulary), vocabulary, alphabet)


def read_bits(file: InputFile, alphabet: Alphabet | None) -> CycleFile:
    header = binary.read_bits_header(file.stream, file.name)
    vocabulary = Vocabulary(alphabet.names if alphabet else header.names_or_places(file.name))
    chunks = binary.read_bits(file.stream, file.name, header, vocabulary)
    return CycleFile(chunks, vocabulary, linear=header.linear)


def read_npy(file: InputFile, alphabet: Alphabet | None) -> CycleFile:
    vocabulary = _vocabulary_of(alphabet)
    return CycleFile(binary.read_npy(file.stream, file.name, vocabulary), vocabulary)


def read_json(file: InputFile, alphabet: Alphabet | None) -> CycleFile:
    if _LIST_OF_OBJECTS.match(file.opening):
        raise InputError(f"{file.name} is a JSON list of objects, which cannot be read as cycles")
    return cycles_in(_as_json(file), file.name, _vocabulary_of(alphabet))


def open_json(stream: io.BufferedReader, name: str, encoding: str | None) -> JsonCycles | None:
    """The file with its leading members read, or None if it has another format of cycles."""
    file = InputFile(stream, name, encoding)
    marked = _format_of(file, None)
    return _as_json(file) if marked and marked.key == "json" else None


def cycles_in(file: JsonCycles, name: str, vocabulary: Vocabulary) -> CycleFile:
    declared = {
        key: recorded(file.fields, key, name) for key in ("linear", "samples") if key in file.fields
    }
    return CycleFile(file.chunks(vocabulary), vocabulary, **declared)


def _format_of(file: InputFile, alphabet: Alphabet | None) -> formats.FileFormat | None:
    # A cycle of symbols such as [ or > may open as another format does.
    marks = tuple(name[0] for name in alphabet.names if not name[0].isalnum()) if alphabet else ()

    def is_plain(opening: str) -> bool:
        return opening.lstrip().startswith(marks) and 'cycles"' not in opening

    marked = formats.recognise(file, "cycles", is_plain)
    # As text, its every character would be a symbol.
    if marked is None and not file.is_workbook and _CYCLES_MEMBER.search(file.opening):
        raise InputError(f"{file.name} holds JSON after other text; remove what stands around it")
    return marked


def _vocabulary_of(alphabet: Alphabet | None) -> Vocabulary:
    return Vocabulary(alphabet.names if alphabet else [])


def _as_json(file: InputFile) -> JsonCycles:
    blocks = file.blocks()
    # The comments go, but not their lines, which messages count.
    bare = _COMMENTS.sub(lambda comments: "\n" * comments[0].count("\n"), next(blocks), count=1)
    return JsonCycles(chain([bare], blocks), file.name)
