"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ucframe._cycles import sampling

Seed = Annotated[
    int | None,
    Option(
        min=0,
        metavar="S",
        help="The same seed gives the same result. Without one, a new seed is drawn and shown.",
    ),
]
Samples = Annotated[int, Option(min=1, metavar="M", help="Draw this many independent samples.")]
Method = Annotated[
    sampling.Method,
    Option(
        help="How to draw a cycle. Every way is uniform. walk is the original paper's, wilson is"
        " faster, and interleaved is for long de Bruijn sequences."
    ),
]
Repeats = Annotated[
    int, Option(min=1, metavar="R", help="Each word occurs this many times in a cycle.")
]
Linear = Annotated[
    bool,
    Option(
        "--linear",
        help="A cycle repeats its first symbols at its end, so that no window has to wrap around.",
    ),
]
AlphabetNames = Annotated[
    str | None,
    Option(
        "--alphabet",
        metavar="NAMES",
        help="The names of the symbols, in order, such as ACGT or red,green,blue.",
    ),
]
Sep = Annotated[
    str | None,
    Option(
        metavar="TEXT", help="The text that stands between the symbols of a cycle, such as ','."
    ),
]
Output = Annotated[
    Path | None,
    Option(
        "--output",
        "-o",
        metavar="FILE",
        readable=False,
        help="Write the result to this file. A name that ends in .gz, .bz2 or .xz is compressed.",
    ),
]
Encoding = Annotated[
    str | None,
    Option(metavar="NAME", help="The input's encoding, such as cp1252. By default it is detected."),
]
Verbatim = Annotated[
    bool,
    Option(
        "--verbatim",
        help="Read a table as it stands: take no row for a comment, title or total, rewrite no"
        " cell, and do not take the file for another format.",
    ),
]
Jobs = Annotated[
    int,
    Option(min=1, max=1024, metavar="J", help="Use this many threads. The result stays the same."),
]
Scheduler = Annotated[
    str | None,
    Option(
        metavar="ADDRESS",
        help="Run on the workers of this Dask scheduler, such as tcp://127.0.0.1:8786.",
    ),
]
Log10 = Annotated[
    bool,
    Option(
        "--log10",
        help="Print the base-10 logarithm of the count. This works for larger graphs than the"
        " exact count does.",
    ),
]
AsJson = Annotated[bool, Option("--json", help="Print the result as JSON.")]
RawNames = Annotated[
    bool,
    Option(
        "--raw-names",
        help="In CSV, write a name such as -10dB unchanged. By default an apostrophe goes before"
        " it, so that a spreadsheet does not take it for a formula.",
    ),
]
