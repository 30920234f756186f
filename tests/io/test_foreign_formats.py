"""Every command refuses a foreign format by its name."""

import io
import tarfile
import zipfile
from pathlib import Path
from pkgutil import resolve_name
from typing import get_args

import openpyxl
import pytest

from ucframe._graphs.files.detection import GraphFormat
from ucframe._io.formats import FORMATS

COMMANDS = {
    "euler FILE": "a graph",
    "design FILE": "conditions",
    "shuffle FILE": "sequences",
    "verify debruijn --n 2 FILE": "cycles",
    "locate FILE 0": "cycles",
    "replay FILE": "cycles",
    "run words --file FILE": "words",
}


def saved(write):
    file = io.BytesIO()
    write(file)
    return file.getvalue()


def zipped(name):
    def write(file):
        with zipfile.ZipFile(file, "w") as archive:
            archive.writestr(name, "a,b")

    return saved(write)


EXAMPLES = {
    "a bits file": b"UCFBITS 1 {}\n",
    "a NumPy array": b"\x93NUMPY\x01\x00",
    "an OpenDocument file": zipped("mimetype"),
    "an xlsx workbook": saved(openpyxl.Workbook().save),
    "an old or encrypted Office file": b"\xd0\xcf\x11\xe0\xa1\xb1",
    "a zip archive": zipped("edges.csv"),
    "a tar archive": tarfile.TarInfo("edges.csv").tobuf(),
    "a 7z archive": b"7z\xbc\xaf\x27\x1c",
    "a Zstandard file": b"\x28\xb5\x2f\xfd\x00",
    "a Parquet file": b"PAR1\x15\x04",
    "a PDF file": "%PDF-1.7\n1 0 obj\n",
    "an RTF file": "{\\rtf1\\ansi a,b}",
    "a FASTA file": ">one\nACGTAC\n>two\nGGCA\n",
    "a FASTQ file": "@read\nACGT\n+\nIIII\n",
    "a GenBank file": "LOCUS       X1   12 bp    DNA\nORIGIN\n",
    "an EMBL file": "ID   X1; SV 1; linear; DNA; 12 BP.\nXX\n",
    "a Stockholm alignment": "# STOCKHOLM 1.0\n#=GF ID x\none  AC..GU\ntwo  ACA.GU\n//\n",
    "a Clustal alignment": "CLUSTAL O(1.2.4) multiple sequence alignment\n\none  AC-GT\n",
    "a Pajek file": "*Vertices 2\n*Arcs\n1 2\n",
    "a GML file": "graph [\n  node [ id 0 ]\n]\n",
    "a LEDA file": "LEDA.GRAPH\nstring\nint\n",
    "a GEXF file": '<?xml version="1.0"?>\n<gexf></gexf>',
    "an HTML page": "<!DOCTYPE html>\n<title>edges.graphml</title>",
    "a GraphML file": "<graphml></graphml>",
    "an XML file other than GraphML": '<?xml version="1.0" ?>\n<PsychoPy2experiment/>',
    "a GFA file": "H\tVN:Z:1.0\nS\tx\tACG\n",
    "a TNTP file": "<NUMBER OF ZONES> 3\n<END OF METADATA>\n",
    "a DIMACS file": "c roads\np sp 2 1\na 1 2 5\n",
    "an OpenSesame script": "---\nAPI: 3\n---\ndefine loop tones\n\trun trial\n",
    "a JSON file": '[\n  {\n    "word": "oak"\n  }\n]',
    "a Matrix Market file": "%%MatrixMarket matrix array real general\n1 1\n1\n",
    "a DOT file": "digraph {\n  a -> a\n}\n",
    "a SIF file": "a pp b\nb pd a\n",
}


@pytest.mark.parametrize("format", FORMATS, ids=lambda format: format.name)
def test_a_foreign_format_is_named(cli, format):
    example = EXAMPLES[format.name]
    path = Path("example.sif" if "SIF" in format.name else "example")
    path.write_bytes(example.encode() if isinstance(example, str) else example)
    for command, wanted in COMMANDS.items():
        if wanted not in format.readers:
            result = cli(command.replace("FILE", path.name))
            result.refused(f"is {format.name}, which cannot be read as {wanted}")
            assert format.advice.get(wanted, "") in result.err


def test_each_reader_exists_and_each_of_graphs_can_be_asked_for():
    for format in FORMATS:
        for wanted, reader in format.readers.items():
            if reader:
                assert callable(resolve_name(reader))
                assert wanted != "a graph" or format.key in get_args(GraphFormat)


def test_one_fasta_record_is_a_cycle_below_a_title(cli):
    result = cli("verify debruijn --n 1 --k 4 --alphabet ACGT -", stdin=">my cycle\nACGT\n")
    assert (result.status, result.out) == (0, "valid: 1 universal cycle\n")


def test_symbols_may_have_the_names_of_another_format(cli):
    assert cli("locate - mp", stdin="ff pp mp\n").out == "mp\t2\n"


@pytest.mark.parametrize("command", ["locate - oak", "verify debruijn --n 2 -"])
def test_a_json_list_of_trials_is_no_cycle(cli, command):
    cli(command, stdin='[\n {"word": "oak"}\n]').refused("a JSON list of objects")


def test_a_workbook_is_no_dot_file(cli):
    result = cli("euler - --input-format dot", stdin=EXAMPLES["an xlsx workbook"])
    result.refused("is an xlsx workbook, which cannot be read as dot")


def test_a_comment_may_stand_within_the_opening_of_dot(cli):
    result = cli(
        "euler - --start a --seed 1", stdin="strict /* one each */ digraph { a -> b -> a }"
    )
    assert result.out == "a b a\n"
