"""`count`, `enumerate` and `draw`."""

from itertools import islice
from typing import Annotated

from typer import Option

from ucframe._cli import interrupts, options, terminal
from ucframe._cli.choice import Choice
from ucframe._cycle_files.encoding import text_lines
from ucframe._cycles import counting, picture
from ucframe._cycles.alphabet import Alphabet, symbol_names
from ucframe._cycles.enumeration import enumerate_labels
from ucframe._cycles.sampling import Chunk


def count_command(
    choice: Choice, log10: options.Log10 = False, repeats: options.Repeats = 1
) -> None:
    """Count a family's universal cycles exactly.

    The rotations of a cycle count as one.
    """
    calculate = counting.prepare_count(choice.family(), repeats)
    with interrupts.killable():
        total = counting.format_count(calculate(log10=log10))
    terminal.emit_lines([total])


def enumerate_command(
    choice: Choice,
    limit: Annotated[
        int | None, Option(min=0, max=2**62, metavar="L", help="List at most this many cycles.")
    ] = None,
    repeats: options.Repeats = 1,
    alphabet: options.AlphabetNames = None,
    sep: options.Sep = None,
    output: options.Output = None,
) -> None:
    """List all of a family's universal cycles, one on each line.

    Each cycle appears in only one of its rotations.
    """
    family = choice.family()
    cycles = islice(enumerate_labels(family, repeats), limit)
    chunks = (Chunk(number, 0, labels[None], True) for number, labels in enumerate(cycles))
    spelling = Alphabet(symbol_names(family, alphabet) or family.symbols, sep)
    terminal.emit(output, text_lines(chunks, spelling))


def draw_command(
    choice: Choice,
    output: options.Output = None,
    seed: options.Seed = None,
    method: options.Method = "wilson",
    repeats: options.Repeats = 1,
    alphabet: options.AlphabetNames = None,
) -> None:
    """Picture a small graph with its root, tree and traversal.

    The picture shows the cycle that `run` gives for the same seed. It is written in Graphviz's
    DOT language. If Graphviz is installed, -o may also name a .svg, .png or .pdf file.
    """
    picture_format = picture.format_of(output)
    drawing = picture.draw(choice.family(), seed, method=method, repeats=repeats, alphabet=alphabet)
    terminal.emit(output, [picture.render(drawing.dot, picture_format)], picture_format)
    terminal.announce_seed(seed, drawing.seed)
