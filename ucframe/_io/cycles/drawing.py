"""A picture of one run of Algorithm R, in Graphviz's DOT language."""

import shutil
import subprocess
from collections.abc import Sequence

from ucframe._errors import InputError

MAX_EDGES = 300
_TREE_COLOUR, _ROOT_COLOUR = "#0b5cad", "#ffd27f"


def to_dot(cycle: Sequence[str], word_length: int, sep: str) -> str:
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
        style = f', style="rounded,filled", fillcolor="{_ROOT_COLOUR}", xlabel="root"'
        label = _quoted(sep.join(vertex) or "ε")
        lines.append(f"  v{number} [label={label}{style if vertex == root else ''}];")
    for step, symbol in enumerate(cycle):
        tail, head = path[step], path[step + 1]
        in_tree = tail != root and last_exit[tail] == step
        style = f', color="{_TREE_COLOUR}", fontcolor="{_TREE_COLOUR}", penwidth=3' * in_tree
        label = _quoted(f"({step + 1}) {symbol}")
        lines.append(f"  v{numbers[tail]} -> v{numbers[head]} [label={label}{style}];")
    return "\n".join([*lines, "}", ""])


def render(dot: str, picture_format: str) -> bytes:
    program = shutil.which("dot")
    if program is None:
        raise InputError(
            f"{picture_format} needs Graphviz's `dot`; install it, or write a .dot file"
        )
    result = subprocess.run(
        [program, f"-T{picture_format}"], input=dot.encode(), capture_output=True
    )
    if result.returncode:
        raise InputError(f"Graphviz failed: {result.stderr.decode(errors='replace')}")
    return result.stdout


def _quoted(text: str) -> str:
    escaped = text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
    return f'"{escaped}"'
