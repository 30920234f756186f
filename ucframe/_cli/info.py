"""`info`."""

import math
from typing import Annotated

from typer import Option

from ucframe._cli import options, terminal
from ucframe._cli.family_options import Choice
from ucframe._cycles.sampling import held_bytes
from ucframe._engine import storing
from ucframe._engine.plan import PLAIN_EDGES, Plan
from ucframe._errors import TooLargeError
from ucframe._family import sizes
from ucframe._family.protocol import Family
from ucframe._family.symbols import count_symbols
from ucframe._native.kernel import INTERPRETED_WORK
from ucframe._runtime import memory

# The Python objects by which a run spells one symbol of its alphabet.
_BYTES_PER_SYMBOL = 160


def info_command(
    choice: Choice,
    repeats: options.Repeats = 1,
    jobs: Annotated[
        int, Option(min=1, max=1024, metavar="J", help="Estimate the memory for this many threads.")
    ] = 1,
) -> None:
    """Show a family's edges and vertices, and the memory a run needs."""
    family = choice.family()
    digits = sizes.log10_size(family)
    if digits > sizes.EXACT_DIGITS:
        # No vertex has more exits than there are symbols.
        fewest = digits - math.log10(count_symbols(family))
        edges = sizes.format_power(digits + math.log10(repeats))
        vertices, needs = f"{sizes.format_power(fewest)} or more", _beyond_reach(fewest)
    else:
        size = sizes.nonempty_size(family)
        edges, vertices = str(size * repeats), _vertices(family)
        needs = _needs(family, repeats, jobs)
    lines = {
        "family": f"{family.name} {family.settings}",
        "word length": family.word_length,
        "edges": edges,
        "vertices": vertices,
        "memory": needs,
    }
    terminal.emit_lines(f"{name + ':':13}{value}" for name, value in lines.items())


def _vertices(family: Family) -> str:
    count = getattr(family, "vertex_count", None)
    if count is None and family.size * family.word_length <= 10 * PLAIN_EDGES:
        count = storing.store(family, family.size).table.vertex_count
    return f"at most {min(family.size, family.rank_bound)}" if count is None else str(count)


def _needs(family: Family, repeats: int, jobs: int) -> str:
    if family.size > 10**sizes.RUNNABLE_DIGITS:
        return _beyond_reach(math.log10(family.size // count_symbols(family) or 1))
    try:
        plan = Plan(family, repeats)
        needed = plan.least_bytes if plan.is_hopeless else _peak_of_run(plan, jobs)
    except TooLargeError as error:
        return f"cannot run: {error}"
    at_hand = f"({memory.format_bytes(memory.available())} available)"
    if plan.is_hopeless:
        return f"at least {memory.format_bytes(needed)} {at_hand}"
    if plan.size <= INTERPRETED_WORK and jobs == 1:
        return f"about {memory.format_bytes(memory.peak() + plan.bytes_needed())} {at_hand}"
    compiling = memory.format_bytes(needed + memory.COMPILER_BYTES)
    return f"about {memory.format_bytes(needed)}, or {compiling} if it must compile {at_hand}"


def _peak_of_run(plan: Plan, jobs: int) -> int:
    """This process has made the family as a run would, so that part is measured."""
    drawing = plan.bytes_needed(jobs) + held_bytes(plan, jobs)
    spelling = count_symbols(plan.family) * _BYTES_PER_SYMBOL
    family_bytes = max(0, memory.in_use() - memory.IDLE_BYTES)
    return max(memory.peak(), memory.BASE_BYTES + family_bytes + drawing + spelling)


def _beyond_reach(log10_vertices: float) -> str:
    return f"{sizes.format_power(log10_vertices - math.log10(4))} bytes or more"
