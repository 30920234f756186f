"""Reads the cycles in any format that `run` writes, telling the format by the content."""

import io
import re
from collections.abc import Iterable, Iterator
from itertools import chain

import attrs

from ucframe._family.symbols import Labels
from ucframe._family.vocabulary import Vocabulary
from ucframe._io.cycles import binary, csv, json, text
from ucframe._io.cycles.alphabet import Alphabet
from ucframe._io.cycles.writing import BITS_MAGIC
from ucframe._io.text import text_blocks, whole_text

_JSON_START = re.compile(r'((?:\s*+(?:#|//).*+)*+)\s*(?:\{\s*"|\[\s*(?:\[\s*)?(?:"|-?\d+\s*[,\]]))')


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
        fields = binary.read_bits_header(stream, name)
        if alphabet is None:
            vocabulary = Vocabulary(map(str, range(fields["symbols"])))
        chunks = binary.read_bits(stream, name, fields, vocabulary)
        return CycleFile(chunks, vocabulary, linear=fields["linear"])
    if head.startswith(binary.NPY_MAGIC):
        return CycleFile(binary.read_npy(stream, name, vocabulary), vocabulary)

    rest = text_blocks(stream, name, encoding, option)
    opening = next(rest, "")
    blocks: Iterable[str] = chain([opening], rest)
    bracketed = alphabet and any(symbol[0] in "[{" for symbol in alphabet.names)
    if (start := _JSON_START.match(opening)) and (not bracketed or 'cycles"' in opening):
        opening = "\n" * start[1].count("\n") + opening[start.end(1) :]
        chunks, linear = json.read_json(opening, rest, name, alphabet, vocabulary)
        return CycleFile(chunks, vocabulary, linear=linear)
    if header := csv.find_header(opening):
        return CycleFile(csv.read_rows(blocks, name, header, vocabulary), vocabulary)
    if alphabet is None:
        blocks = [whole_text(blocks, name)]
        alphabet = _alphabet_of(blocks[0], sep)
        vocabulary = Vocabulary(alphabet.names)
    chunks = text.labelled_lines(blocks, name, alphabet, vocabulary)
    return CycleFile(chunks, vocabulary, alphabet)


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
