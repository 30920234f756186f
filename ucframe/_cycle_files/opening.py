"""Opens a file of cycles in any format, and tells the format by the content."""

import io
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from itertools import chain, groupby, tee
from operator import itemgetter
from pathlib import Path

import attrs

from ucframe._cycle_files import binary, csv, literals, text
from ucframe._cycle_files.job_record import JSON_FORMAT, recorded
from ucframe._cycle_files.json import JsonCycles
from ucframe._cycle_files.place import Place, Where
from ucframe._cycles.alphabet import Alphabet
from ucframe._errors import InputError, give_note
from ucframe._family.symbols import Labels, joined
from ucframe._family.vocabulary import Vocabulary
from ucframe._io import formats
from ucframe._io.notes import verbatim_advice
from ucframe._io.text import BLOCK_BYTES, InputFile, input_name, open_input, whole_text
from ucframe._runtime.options import option

# Text is held whole while its symbols are learnt, which mere advice must not make costly.
_REREAD_BYTES = 1 << 27
_COMMENTS = re.compile(r"(?:\s*+(?:#|//).*+)*+")
_CYCLES_MEMBER = re.compile(r'"cycles"\s*:\s*\[')
_OBJECT = re.compile(rf'{_COMMENTS.pattern}\s*+\{{\s*+"[^"]*+"\s*+:')
_LIST_OF_OBJECTS = re.compile(r"\s*+\[\s*+\{")


class CycleInput(InputFile):
    """An open file with the user's options. `verbatim` is None where there is no such option."""

    def __init__(
        self,
        stream: io.BufferedReader,
        path: str,
        sep: str | None = None,
        encoding: str | None = None,
        verbatim: bool | None = None,
    ) -> None:
        super().__init__(stream, input_name(path), encoding)
        self._path, self.sep, self._encoding, self.verbatim = path, sep, encoding, verbatim

    def again(self) -> AbstractContextManager["CycleInput"]:
        """The file from its start. Of a pipe or a huge file, it is only the first block of text."""
        path = Path(self._path)
        if self._path != "-" and path.is_file() and path.stat().st_size <= _REREAD_BYTES:
            return open_cycles(self._path, self.sep, self._encoding, self.verbatim)
        opening = self.opening.encode(errors="replace")
        stream: io.BufferedReader = io.BufferedReader(io.BytesIO(opening))
        return nullcontext(CycleInput(stream, self._path, self.sep, None, self.verbatim))


@contextmanager
def open_cycles(
    path: str | os.PathLike[str], sep: str | None, encoding: str | None, verbatim: bool | None
) -> Iterator[CycleInput]:
    with open_input(os.fspath(path)) as stream:
        yield CycleInput(stream, os.fspath(path), sep, encoding, verbatim)


@attrs.frozen
class CycleFile:
    """`chunks` gives symbols with the number of their sample, or in text, of their line."""

    chunks: binary.Chunks
    vocabulary: Vocabulary
    alphabet: Alphabet | None = None  # Set only for text.
    linear: bool | None = None  # Whether the cycles hold their wrap-around, if the file says.
    samples: int | None = None  # How many cycles the file says that it holds.
    records_symbols: bool = False  # Whether ucframe wrote it, so that no symbol was guessed.
    skips_text: bool = False  # Whether titles, comments or code may have been passed over.

    def in_chunks(self, length: int) -> Iterator[tuple[Where, Iterator[Labels]]]:
        """Each cycle as a stream. In text, it goes on over lines until it has `length` symbols."""
        chunks: Iterable[tuple[Where, Labels]] = self.chunks
        if self.alphabet:
            chunks = text.by_length(self.chunks, length)
        groups = groupby(chunks, itemgetter(0))
        return ((where, map(itemgetter(1), group)) for where, group in groups)

    def whole(self, file: CycleInput, *, wrapped: bool | None) -> Iterator[tuple[Where, Labels]]:
        """Each cycle with its place, where no family says how long a cycle is.

        `wrapped` says whether all lines of text are one cycle. None leaves that to their lengths.
        """
        if self.alphabet is None:
            return _joined_by_number(self.chunks)
        chunks = list(self.chunks)
        lines = dict(chunks)
        if len(lines) < len(chunks):  # Only a long line comes in several.
            lines = dict(_joined_by_number(chunks))
        rows = list(lines.values())
        if wrapped is None and not file.verbatim and (sign := _sign_of_wrapping(rows)):
            give_note(
                f"{file.name} has {sign}, so they are one cycle, as with {option('wrapped', True)};"
                f" {verbatim_advice('reads a cycle from each')}"
            )
            wrapped = True
        if wrapped and lines:
            return iter([(Place(0, min(lines), max(lines)), joined(rows))])
        return ((Place(sample, line, line), rows[sample]) for sample, line in enumerate(lines))

    def miscount(self, count: int) -> str:
        """What is wrong if the file turns out to hold `count` cycles, if anything."""
        if self.samples in (None, count):
            return ""
        return f"{count:,} of {self.samples:,} samples: the file declares another number"


def cycles_in(file: CycleInput, alphabet: Alphabet | None, *, from_zero: bool = False) -> CycleFile:
    """Without an `alphabet`, the symbols are learnt from the file.

    With `from_zero`, a file that numbers its positions must start them at 0, or all at 1.
    """
    if detected := _format_of(file, alphabet):
        cycles: CycleFile = detected.read("cycles", file, alphabet)
        return cycles
    vocabulary = _vocabulary_of(alphabet)
    if chunks := csv.read_table(file, vocabulary, from_zero=from_zero, verbatim=file.verbatim):
        return CycleFile(chunks, vocabulary)
    blocks: Iterable[str] = file.blocks()
    may_be_array = _may_be_array(file, alphabet)
    may_be_string = _may_be_string(file, alphabet)
    if may_be_array or may_be_string or alphabet is None:
        whole = whole_text(blocks, file.name)
        if may_be_string:
            whole = literals.out_of_quotes(whole, file.name)
        blocks = (whole[i : i + BLOCK_BYTES] for i in range(0, len(whole), BLOCK_BYTES))
    if may_be_array and (array := _read_array(whole, file.name, alphabet)):
        return array
    if alphabet is None:
        alphabet = text.learn_alphabet(whole, file.name, file.sep, verbatim=file.verbatim)
        vocabulary = Vocabulary(alphabet.names)
        if may_be_array:
            literals.refuse_array_among(alphabet.names, whole, file.name)
    lines = text.labelled_lines(blocks, file.name, alphabet, vocabulary, verbatim=file.verbatim)
    return CycleFile(lines, vocabulary, alphabet, skips_text=True)


def read_bits(file: CycleInput, alphabet: Alphabet | None) -> CycleFile:
    header = binary.read_bits_header(file.stream, file.name)
    vocabulary = Vocabulary(alphabet.names if alphabet else header.names_or_places(file.name))
    chunks = binary.read_bits(file.stream, file.name, header, vocabulary)
    return CycleFile(
        chunks, vocabulary, linear=header.linear, records_symbols=header.names is not None
    )


def read_npy(file: CycleInput, alphabet: Alphabet | None) -> CycleFile:
    vocabulary = _vocabulary_of(alphabet)
    return CycleFile(binary.read_npy(file.stream, file.name, vocabulary), vocabulary)


def read_json(file: CycleInput, alphabet: Alphabet | None) -> CycleFile:
    if _LIST_OF_OBJECTS.match(file.opening):
        raise InputError(f"{file.name} is a JSON list of objects, which cannot be read as cycles")
    if _OBJECT.match(file.opening) or not _may_be_array(file, alphabet):
        return cycles_of_json(_as_json(file.blocks(), file.name), _vocabulary_of(alphabet))
    # An array of another language may open as JSON does, and differ only at its very end.
    blocks, spare = tee(file.blocks())
    try:
        return cycles_of_json(_as_json(blocks, file.name), _vocabulary_of(alphabet))
    except InputError:
        if array := _read_array(whole_text(spare, file.name), file.name, alphabet):
            return array
        raise


def open_record(file: CycleInput) -> JsonCycles | None:
    """A JSON object with its leading members read, or None for another format of cycles."""
    detected = _format_of(file, None)
    is_record = detected and detected.key == "json" and _OBJECT.match(file.opening)
    return _as_json(file.blocks(), file.name) if is_record else None


def cycles_of_json(source: JsonCycles, vocabulary: Vocabulary) -> CycleFile:
    keys = [key for key in ("linear", "samples") if key in source.fields]
    declared = {key: recorded(source.fields, key, source.name) for key in keys}
    is_ours = source.fields.get("format") == JSON_FORMAT
    return CycleFile(source.chunks(vocabulary), vocabulary, records_symbols=is_ours, **declared)


def _format_of(file: CycleInput, alphabet: Alphabet | None) -> formats.FileFormat | None:
    # A cycle of symbols such as [ or > may open as another format does.
    names = alphabet.names if alphabet else []
    initials = tuple(name[0] for name in names if not name[0].isalnum())

    def is_plain(opening: str) -> bool:
        return opening.lstrip().startswith(initials) and 'cycles"' not in opening

    # That an object with this member is JSON is no guess.
    verbatim = file.verbatim and b'cycles"' not in file.head
    detected = formats.recognise(file, "cycles", is_plain, verbatim=verbatim)
    # As text, its every character would be a symbol.
    if not (detected or verbatim or file.is_workbook) and _CYCLES_MEMBER.search(file.opening):
        raise InputError(f"{file.name} holds JSON after other text; remove what stands around it")
    return detected


def _may_be_array(file: CycleInput, alphabet: Alphabet | None) -> bool:
    """Not if brackets are among the symbols, or may be since the user names a separator."""
    spelling = "".join([*alphabet.names, alphabet.sep]) if alphabet else ""
    if set(spelling) & set(literals.BRACKETS) or (alphabet is None and file.sep is not None):
        return False
    return not file.verbatim and literals.may_open_array(file.opening)


def _may_be_string(file: CycleInput, alphabet: Alphabet | None) -> bool:
    """Not if quotes may be symbols, or may hold one name."""
    if alphabet and (not alphabet.single or set(alphabet.names) & set("\"'=")):
        return False
    return not file.verbatim and literals.may_open_string(file.opening)


def _read_array(whole: str, name: str, alphabet: Alphabet | None) -> CycleFile | None:
    rows, vocabulary = literals.read_array(whole, name), _vocabulary_of(alphabet)
    if rows is None:
        return None
    return CycleFile(enumerate(map(vocabulary.of_names, rows)), vocabulary, skips_text=True)


def _joined_by_number(chunks: Iterable[tuple[int, Labels]]) -> Iterator[tuple[int, Labels]]:
    groups = groupby(chunks, itemgetter(0))
    return ((number, joined(map(itemgetter(1), group))) for number, group in groups)


def _sign_of_wrapping(lines: list[Labels]) -> str:
    """Samples are all equally long, so lines that are not must be parts of one."""
    lengths = set(map(len, lines))
    if len(lengths) > 1:
        return "lines of unequal lengths"
    is_column = lengths == {1} and any(line[0] != lines[0][0] for line in lines)
    return "lines of one symbol each" if is_column else ""


def _vocabulary_of(alphabet: Alphabet | None) -> Vocabulary:
    return Vocabulary(alphabet.names if alphabet else [])


def _as_json(blocks: Iterator[str], name: str) -> JsonCycles:
    # The comments go, but not their lines, which messages count.
    bare = _COMMENTS.sub(lambda comments: "\n" * comments[0].count("\n"), next(blocks), count=1)
    return JsonCycles(chain([bare], blocks), name)
