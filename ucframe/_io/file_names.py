"""What the name of a file implies: a format, and perhaps a compression."""

from collections.abc import Collection
from pathlib import Path

from ucframe._errors import give_note
from ucframe._io.compression import COMPRESSIONS
from ucframe._runtime.options import option

# The endings that make other programs expect a format, by that format.
_ENDINGS = {
    "dot": "dot gv",
    "fasta": "fa fas fasta faa ffn fna",
    "jsonl": "jsonl ndjson",
    "text": "txt text",
}
# These stand for a format of their own name.
_OTHER_ENDINGS = (
    "arrow bits csv db docx dta fastq feather fq gb gexf gml graphml h5 hdf5 htm html json mat mtx"
    " npy npz ods parquet pickle pkl rdata rds sav sqlite toml tsv xls xlsb xlsm xlsx xml yaml yml"
    " bmp eps gif jpeg jpg pdf png ps svg tif tiff webp"
    " 7z bgz br gzip lz lz4 lzma rar tar tbz2 tgz txz zip zst"
)
_FORMAT_OF_ENDING = {ending: ending for ending in _OTHER_ENDINGS.split()} | {
    ending: format for format, endings in _ENDINGS.items() for ending in endings.split()
}
# Any other format is text, and so may be called .txt.
_BINARY_FORMATS = "bits", "npy", "pdf", "png", "xlsx"


def compression_of(path: Path | None) -> str | None:
    """The ending "gz", "bz2" or "xz", if the name has one of them."""
    ending = path.suffix[1:].lower() if path else None
    return ending if ending in COMPRESSIONS else None


def format_suffix(path: Path | None) -> str:
    """What a name says that its file holds: "csv" for both `a.csv` and `a.CSV.gz`."""
    if path is None:
        return ""
    return (Path(path.stem) if compression_of(path) else path).suffix[1:].lower()


def note_misleading_name(path: Path | None, holds: str, choices: Collection[str] = ()) -> None:
    """Say so if the name implies a format other than `holds`.

    `choices` has the values of the command's --format, if it has that option.
    """
    ending = format_suffix(path)
    implied = _FORMAT_OF_ENDING.get(ending, holds)
    if implied == holds or (implied == "text" and holds not in _BINARY_FORMATS):
        return
    message = f"{path} holds the {holds} format, although its name says .{ending}"
    if implied in choices:
        message += f"; for that, give {option('format', implied)}"
    elif choices:
        message += f"; {option('format')} offers {', '.join(choices)}"
    give_note(message)
