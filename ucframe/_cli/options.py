"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Option

from ucframe._cycles import sampling

Seed = Annotated[
    int | None, Option(min=0, metavar="S", help="Repeats a result. If absent, one is reported.")
]
Samples = Annotated[int, Option(min=1, metavar="M", help="How many to draw.")]
Method = Annotated[
    sampling.Method, Option(help="How to draw the tree; the distribution is the same.")
]
Repeats = Annotated[int, Option(min=1, metavar="R", help="Each word occurs this many times.")]
Linear = Annotated[bool, Option("--linear", help="A cycle ends with its wrap-around.")]
AlphabetNames = Annotated[
    str | None,
    Option("--alphabet", metavar="NAMES", help="Names for the symbols: ACGT, or red,green,blue."),
]
Sep = Annotated[str | None, Option(metavar="TEXT", help="What stands between symbols in text.")]
Output = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FILE", readable=False, help="Write here, all or nothing."),
]
Encoding = Annotated[
    str | None, Option(metavar="NAME", help="The file's encoding; detected if absent.")
]
Jobs = Annotated[int, Option(min=1, max=1024, metavar="J", help="Threads; the result is the same.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler.")
]
Log10 = Annotated[bool, Option("--log10", help="Print the count's logarithm, for larger graphs.")]
AsJson = Annotated[bool, Option("--json", help="Print JSON.")]
RawNames = Annotated[
    bool, Option("--raw-names", help="In CSV, put no apostrophe before a name such as -10dB.")
]
