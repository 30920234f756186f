"""Every format that has a signature: how to recognise it, and what to do with it.

A file that has none of these signatures is plain text, which each command reads in its own way.
"""

import re
from collections.abc import Callable, Mapping
from itertools import islice
from pkgutil import resolve_name
from typing import Any, Literal, get_args

import attrs

from ucframe._errors import InputError
from ucframe._io.dialect import SAMPLE_LINES, sample_lines
from ucframe._io.notes import verbatim_advice
from ucframe._io.text import WORKBOOK, InputFile
from ucframe._io.titles import TITLE_LINES

# What a command wants to find in a file.
Content = Literal["a graph", "conditions", "cycles", "sequences", "words"]
Recogniser = Callable[[InputFile, Content], object]

# Stands for a reader where the command's own, which it uses for plain text, is the right one.
_DEFAULT_READER = ""
_TABLES: tuple[Content, ...] = "a graph", "conditions", "cycles", "words"


@attrs.frozen
class FileFormat:
    """A format, with its reader or its advice for each content. Any other content is refused.

    Attributes:
        name: How a message calls such a file.
        recognises: A pattern for the first bytes, or a test of the first megabyte of text.
        readers: As "module:function". A reader is imported only when it is needed.
        advice: How to convert the file, where that can give the content.
        key: How code and `euler --input-format` name it, if they need to.
    """

    name: str
    recognises: bytes | Recogniser
    readers: Mapping[Content, str] = attrs.Factory(dict)
    advice: Mapping[Content, str] = attrs.Factory(dict)
    key: str = ""

    def read(self, wanted: Content, *arguments: Any) -> Any:
        return resolve_name(self.readers[wanted])(*arguments)


def recognise(
    file: InputFile,
    wanted: Content,
    is_plain: Callable[[str], object] = lambda opening: False,
    *,
    verbatim: bool | None = None,
) -> FileFormat | None:
    """The file's format, or None if it is for the command's own reader. Refuses any other.

    `is_plain` says of the opening text that it is no format, whatever it may resemble. With
    `verbatim`, only a binary format is known. It is None where the user has no such option.
    """
    found = next((each for each in FORMATS if _matches_bytes(each, file)), None)
    if found is None and not verbatim and not is_plain(file.opening):
        found = next((each for each in FORMATS if _matches_text(each, file, wanted)), None)
    if found is None:
        return None
    if wanted not in found.readers:
        refusal = f"{file.name} is {found.name}, which cannot be read as {wanted}"
        if advice := found.advice.get(wanted):
            refusal += f"; {advice}"
        if verbatim is not None and callable(found.recognises):
            refusal += f"; if it only looks like one, {verbatim_advice('reads it as a table')}"
        raise InputError(refusal)
    return None if found.readers[wanted] == _DEFAULT_READER else found


def _matches_bytes(format: FileFormat, file: InputFile) -> object:
    return isinstance(format.recognises, bytes) and re.match(format.recognises, file.head, re.S)


def _matches_text(format: FileFormat, file: InputFile, wanted: Content) -> object:
    return callable(format.recognises) and format.recognises(file, wanted)


# White space and the comments of any of the formats.
_PREAMBLE = r"(?:\s++|(?:#|%|//).*+|/\*(?s:.*?)\*/)*+"
_XML = r"\s*+<(?:\?xml|!--|!DOCTYPE|(?:\w+:)?graphml)"
_XML_ROOT = r"(?:<[?!][^>]*+>\s*+)*+<(?:\w+:)?"
# networkx writes an edge from the vertex "graph" to "a" as `graph a {}` or `graph a {'w': 1}`.
_DOT = (
    rf"""(?i:(?:strict\b{_PREAMBLE})?(?:di)?graph)\b{_PREAMBLE}"""
    rf"""(?:"(?:[^"\\]|\\.)*+"|[^\s{{,;]++)?{_PREAMBLE}\{{(?!'|\}}\s*+\S)"""
)
_GFA = r"H\t\w\w:[AifZ]:|(?:[HSP]\t.*+\n)*+L\t\S++\t[+-]\t\S++\t[+-]\t|S\t\S++\t(?:\*|[ACGTN]{9})"
_JSON_OF_ROWS = r'(?:\[\s*+)?\{\s*+"[^"\n]*+"\s*+:|\[\s*+\[\s*+(?:"|-?\d++\s*+,)'
_JSON_OF_VALUES = r'\{\s*+"|\[\s*+(?:\[\s*+)?(?:"|-?\d++(?:\.\d++)?\s*+[,\]])'
# Cytoscape's own names for kinds of interaction.
_SIF_LINE = r"[^\s,;]++\s++(?:pp|pd|pr|rc|cr|gl|pm|mp)\s++\S.*|[^\s,;]++\s*+"


def _starts(pattern: str) -> Recogniser:
    """The text starts so, after any comments."""
    return lambda file, _: re.match(f"{_PREAMBLE}(?:{pattern})", file.opening)


def _has_line(pattern: str) -> Recogniser:
    """One of the first lines starts so. Below a title, a reader objects where others misread."""
    lines_above = rf"(?:\s*+.*+\n){{0,{TITLE_LINES - 1}}}?\s*+"
    return lambda file, _: re.match(f"(?:{_PREAMBLE}|{lines_above})(?:{pattern})", file.opening)


def _is_graphml(file: InputFile, _: Content) -> object:
    return re.match(_XML, file.opening) and "graphml" in file.opening


def _is_fasta(file: InputFile, wanted: Content) -> object:
    if wanted == "sequences":
        return re.match(rf"{_PREAMBLE}>", file.opening)
    records = re.finditer(r"(?im)^>.*+\n(?:[ACGTUN]{4,}+|[A-Z*-]{20,}+)$", file.opening)
    # One record may well be a cycle, or a list of words, below its title.
    least = 2 if wanted in ("cycles", "words") else 1
    return re.match(r"\s*+>", file.opening) and len(list(islice(records, least))) == least


def _is_json(file: InputFile, wanted: Content) -> object:
    if _starts(_JSON_OF_ROWS)(file, wanted):
        return True
    # In a table, [1] may be a name. It is JSON only if no other cell follows.
    is_one_value = wanted == "cycles" or not re.search(r"[\]}]\s*+\S", file.opening)
    return is_one_value and _starts(_JSON_OF_VALUES)(file, wanted)


def _is_dot(file: InputFile, wanted: Content) -> object:
    if wanted == "a graph":
        return _has_line(_DOT)(file, wanted)
    # A stimulus may be "graph {n}".
    return _starts(_DOT)(file, wanted) and re.search("->|--", file.opening)


def _is_sif(file: InputFile, wanted: Content) -> bool:
    if re.search(r"(?i)\.sif(?:\.(?:gz|bz2|xz))?$", file.name):
        return True
    if wanted != "a graph":  # A symbol may well be called pp, and a condition "5 pm onwards".
        return False
    sample = sample_lines(enumerate(file.opening.split("\n", SAMPLE_LINES)[:SAMPLE_LINES]))
    rows = [text.split() for text in sample]
    kinds = [cells[1] for cells in rows if len(cells) > 1]
    is_edge_list = any(cells[0] in kinds for cells in rows if cells)
    return len(kinds) > 1 and not is_edge_list and all(re.fullmatch(_SIF_LINE, s) for s in sample)


def _through_networkx(reader: str) -> Mapping[Content, str]:
    return {"a graph": f"convert it to GraphML with networkx ({reader}, then write_graphml)"}


_UNPACK = dict.fromkeys(get_args(Content), "unpack it first")
_SAVE_AS_CSV = dict.fromkeys(_TABLES, "save the table as CSV")
_SAVE_AS_TEXT = dict.fromkeys(get_args(Content), "save it as plain text")
_TO_FASTA: Mapping[Content, str] = {"sequences": "convert it to FASTA"}
_GRAPHS, _CYCLES = "ucframe._graphs.files", "ucframe._cycle_files.opening"

# The first entry that fits decides.
FORMATS = (
    FileFormat("a bits file", rb"UCFBITS ", {"cycles": f"{_CYCLES}:read_bits"}),
    FileFormat("a NumPy array", rb"\x93NUMPY", {"cycles": f"{_CYCLES}:read_npy"}),
    FileFormat("an OpenDocument file", rb"PK\x03\x04.{26}mimetype", advice=_SAVE_AS_CSV),
    FileFormat("an xlsx workbook", WORKBOOK, dict.fromkeys(_TABLES, _DEFAULT_READER)),
    FileFormat("an old or encrypted Office file", rb"\xd0\xcf\x11\xe0", advice=_SAVE_AS_CSV),
    FileFormat("a zip archive", rb"PK\x03\x04", advice=_UNPACK),
    FileFormat("a tar archive", rb".{257}ustar(?:\x0000|  \x00)", advice=_UNPACK),
    FileFormat("a 7z archive", rb"7z\xbc\xaf", advice=_UNPACK),
    FileFormat("a Zstandard file", rb"\x28\xb5\x2f\xfd", advice=_UNPACK),
    FileFormat("a Parquet file", rb"PAR1\x15", advice=_SAVE_AS_CSV),
    FileFormat("a PDF file", rb"%PDF-\d"),
    FileFormat("an RTF file", rb"\{\\rtf1", advice=_SAVE_AS_TEXT),
    FileFormat("a FASTA file", _is_fasta, {"sequences": _DEFAULT_READER}),
    FileFormat("a FASTQ file", _starts(r"@.*+\n(?:[A-Za-z.]++\n)++\+"), advice=_TO_FASTA),
    FileFormat("a GenBank file", _starts(r"LOCUS {2,}\S++ ++\d++ (?:bp|aa)"), advice=_TO_FASTA),
    FileFormat("an EMBL file", _starts(r"ID   \S.*\d (?:BP|AA)\.\n"), advice=_TO_FASTA),
    FileFormat(
        "a Stockholm alignment",
        lambda file, _: re.match(r"\s*+# STOCKHOLM \d", file.opening),
        advice=_TO_FASTA,
    ),
    FileFormat(
        "a Clustal alignment",
        _starts(r"(?:CLUSTAL|MUSCLE \(|PROBCONS v).*+\n *+\n"),
        advice=_TO_FASTA,
    ),
    FileFormat(
        "a Pajek file",
        _starts(r"(?i:\*(?:vertices|network|arcs|edges)\b)"),
        advice=_through_networkx("read_pajek"),
    ),
    FileFormat(
        "a GML file",
        _starts(r"(?:(?:Creator|Version)\s.*+\s*+)*+graph\s*+\["),
        advice=_through_networkx("read_gml"),
    ),
    FileFormat("a LEDA file", _starts(r"LEDA\.GRAPH\s"), advice=_through_networkx("read_leda")),
    FileFormat(
        "a GEXF file", _starts(rf"{_XML_ROOT}gexf\b"), advice=_through_networkx("read_gexf")
    ),
    FileFormat("an HTML page", _starts(rf"(?i:<!DOCTYPE html|{_XML_ROOT}html\b)")),
    FileFormat(
        "a GraphML file", _is_graphml, {"a graph": f"{_GRAPHS}.graphml:read_graphml"}, key="graphml"
    ),
    FileFormat("an XML file other than GraphML", _starts(_XML)),
    FileFormat(
        "a GFA file",
        _starts(_GFA),
        advice={"a graph": "its links join strands, so list those that you want, such as x+,y-"},
    ),
    FileFormat(
        "a TNTP file",
        _starts(r"<NUMBER OF (?:ZONES|NODES|LINKS)>"),
        advice={"a graph": "save its columns init_node and term_node as CSV, headed from,to"},
    ),
    FileFormat(
        "a DIMACS file",
        _starts(r"(?:c\b.*+\s++)*+p (?:sp|edge|col|max|min|asn) \d++ \d++\s++[acen]\s"),
        advice={"a graph": "write the two vertices of each of its arcs as a row of CSV"},
    ),
    FileFormat(
        "an OpenSesame script",
        _starts(r"---\n(?:.*+\n){0,9}?API: |(?:set \w.*+\s++)++define \w++ \w++\n"),
        advice={"conditions": "copy the table of its loop into a spreadsheet, and save that"},
    ),
    FileFormat(
        "a JSON file",
        _is_json,
        {"cycles": f"{_CYCLES}:read_json"},
        {
            "a graph": "write its edges as CSV, one a row",
            "conditions": "write them as CSV, one a row",
            "words": "write them as text, one a line",
        },
        key="json",
    ),
    FileFormat(
        "a Matrix Market file",
        _has_line(r"(?i:%%?MatrixMarket)\b"),
        {"a graph": f"{_GRAPHS}.matrix_market:read_matrix_market"},
        key="mtx",
    ),
    FileFormat("a DOT file", _is_dot, {"a graph": f"{_GRAPHS}.dot:read_dot"}, key="dot"),
    FileFormat(
        "a SIF file",
        _is_sif,
        advice={"a graph": "export the edge table as CSV, with the columns source and target"},
    ),
)
