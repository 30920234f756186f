"""A picture of one run of Algorithm R, in Graphviz's DOT language."""

import os
import shutil
import subprocess
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import attrs

from ucframe._cycles.alphabet import Alphabet, symbol_names
from ucframe._cycles.sampling import Method, Sampler
from ucframe._errors import InputError, TooLargeError
from ucframe._family import members, sizes
from ucframe._family.protocol import Family
from ucframe._io.destination import destination
from ucframe._io.file_names import format_suffix
from ucframe._io.pictures import drawable
from ucframe._random import SeedLike
from ucframe._runtime.checks import whole_number
from ucframe._runtime.progress import report
from ucframe._runtime.public import public

# With more, no one could follow the traversal, and Graphviz is slow to lay it out.
MAX_DRAWN_EDGES = 300
_TREE_STYLE = ', color="#0b5cad", fontcolor="#0b5cad", penwidth=3'
_ROOT_STYLE = ', style="rounded,filled", fillcolor="#ffd27f", xlabel="root"'


@public
@attrs.frozen(repr=False)
class Drawing:
    """The picture that `draw` makes. A notebook displays it if Graphviz is installed.

    Attributes:
        dot: The picture in Graphviz's DOT language.
        seed: The integer that draws this picture again as `rng`, and its cycle with `sample`.

    Examples:
        >>> import ucframe
        >>> ucframe.draw(ucframe.family("debruijn", n=2), rng=1).dot.splitlines()[0]
        'digraph ucframe {'
    """

    dot: str
    seed: int

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the picture to a file, all or nothing.

        Args:
            path: A name that ends in `.dot` or `.gv`, or with Graphviz `.svg`, `.png` or `.pdf`.

        Raises:
            InputError: The name ends otherwise, Graphviz is missing, or writing fails.
        """
        picture_format = format_of(Path(path))
        content = render(self.dot, picture_format)
        with destination(Path(path), picture_format) as file:
            file.write(content)

    def __repr__(self) -> str:
        hint = "" if shutil.which("dot") else "; to see it, install Graphviz"
        return f"<Drawing: seed={self.seed}{hint}>"

    def _repr_svg_(self) -> str | None:
        return render(self.dot, "svg").decode() if shutil.which("dot") else None


def draw(
    family: Family,
    rng: SeedLike = None,
    *,
    method: Method = "wilson",
    repeats: int = 1,
    alphabet: str | Iterable[Any] | None = None,
) -> Drawing:
    """Picture a small family's graph, with the root, tree and traversal of one cycle.

    Args:
        family: The set of words.
        rng: A seed, a NumPy Generator, or None for a seed from the operating system. The cycle is
            the one that `sample` draws with the same arguments.
        method: How to draw the tree: "wilson" or "walk", as for `sample`.
        repeats: How often each word is to occur.
        alphabet: Names for the symbols: `"ACGT"`, `"red,green,blue"` or a list.

    Returns:
        A `Drawing`, to display in a notebook or to save.

    Raises:
        InputError: An argument is not valid, or the family has no cycle.
        TooLargeError: The graph has over 300 edges.

    Examples:
        >>> import ucframe
        >>> picture = ucframe.draw(ucframe.family("debruijn", n=2), rng=1, alphabet="ab")
        >>> picture.dot.splitlines()[-2].strip()
        'v1 -> v1 [label="(4) b"];'
    """
    members.require_family(family)
    if method == "interleaved":
        raise InputError("the interleaved method has no single tree to picture; use wilson or walk")
    size = sizes.runnable_size(family) * whole_number("repeats", repeats, 1)
    if size > MAX_DRAWN_EDGES:
        raise TooLargeError(f"a picture holds {MAX_DRAWN_EDGES} edges, not {size:,}")
    if alphabet is None or isinstance(alphabet, str):
        spelling = Alphabet(symbol_names(family, alphabet) or family.symbols)
    else:
        spelling = Alphabet(list(alphabet))
        if not len(spelling.names) == len(set(spelling.names)) == len(family.symbols):
            raise InputError(f"the alphabet must have {len(family.symbols)} different names")
    sampler = Sampler(family, rng, method, repeats)
    cycle = [spelling.names[label] for label in next(sampler.chunks(1)).labels[0]]
    return Drawing(_to_dot(cycle, family.word_length, spelling.sep), sampler.seed)


def format_of(path: Path | None) -> str:
    suffix = format_suffix(path)
    if suffix in ("", "dot", "gv"):
        return "dot"
    if suffix not in ("svg", "png", "pdf"):
        raise InputError(f"cannot draw to {path}: the name must end in .dot, .svg, .png or .pdf")
    return suffix


def _to_dot(cycle: Sequence[str], word_length: int, sep: str) -> str:
    """The cycle itself shows all: it ends at the root, and each last exit is a tree edge."""
    path = [
        tuple(cycle[(step + i) % len(cycle)] for i in range(1 - word_length, 0))
        for step in range(len(cycle) + 1)
    ]
    numbers = {vertex: number for number, vertex in enumerate(sorted(set(path)))}
    last_exit = {vertex: step for step, vertex in enumerate(path[:-1])}
    root = path[0]
    caption = "Filled: the root. Bold: the tree. (i) s: step i writes the symbol s."
    lines = [
        "digraph ucframe {",
        f'  graph [rankdir=LR, fontname="Helvetica", label={_quoted(caption)}];',
        '  node [shape=box, style=rounded, fontname="Helvetica"];',
        '  edge [color="#777777", fontname="Helvetica"];',
    ]
    for vertex, number in numbers.items():
        style = _ROOT_STYLE if vertex == root else ""
        label = _quoted(sep.join(vertex) or "ε")
        lines.append(f"  v{number} [label={label}{style}];")
    for step, symbol in enumerate(cycle):
        tail, head = path[step], path[step + 1]
        in_tree = tail != root and last_exit[tail] == step
        style = _TREE_STYLE if in_tree else ""
        label = _quoted(f"({step + 1}) {symbol}")
        lines.append(f"  v{numbers[tail]} -> v{numbers[head]} [label={label}{style}];")
    return "\n".join([*lines, "}", ""])


def render(dot: str, picture_format: str) -> bytes:
    if picture_format == "dot":
        return dot.encode()
    program = shutil.which("dot")
    if program is None:
        raise InputError(
            f"{picture_format} needs Graphviz's `dot`; install it, or write a .dot file"
        )
    report("laying out the picture")
    result = subprocess.run(
        [program, f"-T{picture_format}"], input=dot.encode(), capture_output=True
    )
    if result.returncode:
        raise InputError(f"Graphviz failed: {result.stderr.decode(errors='replace')}")
    return result.stdout


def _quoted(text: str) -> str:
    escaped = drawable(text).replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return f'"{escaped}"'
