"""`info`."""

import math

from ucframe._cli import options, terminal
from ucframe._cli.family_options import Choice
from ucframe._engine import storing
from ucframe._engine.plan import PLAIN_EDGES, Plan
from ucframe._errors import TooLargeError
from ucframe._family import sizes
from ucframe._family.protocol import Family
from ucframe._family.symbols import count_symbols
from ucframe._runtime import memory


def info_command(choice: Choice, repeats: options.Repeats = 1) -> None:
    """Show a family's edges and vertices, and the memory a run needs."""
    family = choice.family()
    digits = sizes.log10_size(family)
    if digits > sizes.EXACT_DIGITS:
        # No vertex has more exits than there are symbols.
        fewest = digits - math.log10(count_symbols(family))
        edges = sizes.format_power(digits + math.log10(repeats))
        vertices, memory = f"{sizes.format_power(fewest)} or more", _beyond_reach(fewest)
    else:
        size = sizes.nonempty_size(family)
        edges, vertices, memory = str(size * repeats), _vertices(family), _needs(family, repeats)
    facts = {"edges": edges, "vertices": vertices, "memory": memory}
    lines = {
        "family": f"{family.name} {family.settings}",
        "word length": family.word_length,
    } | facts
    terminal.emit_lines(f"{name + ':':13}{value}" for name, value in lines.items())


def _vertices(family: Family) -> str:
    count = getattr(family, "vertex_count", None)
    if count is None and family.size * family.word_length <= 10 * PLAIN_EDGES:
        count = storing.store(family, family.size).table.vertex_count
    return f"at most {min(family.size, family.rank_bound)}" if count is None else str(count)


def _needs(family: Family, repeats: int) -> str:
    if family.size > 10**sizes.RUNNABLE_DIGITS:
        return _beyond_reach(math.log10(family.size // count_symbols(family) or 1))
    try:
        plan = Plan(family, repeats)
        needed = plan.least_bytes if plan.is_hopeless else plan.bytes_needed()
    except TooLargeError as error:
        return f"cannot run: {error}"
    amount = memory.format_bytes(needed + memory.BASE_BYTES)
    at_hand = memory.format_bytes(memory.available())
    return f"{'at least' if plan.is_hopeless else 'about'} {amount} ({at_hand} available)"


def _beyond_reach(log10_vertices: float) -> str:
    return f"{sizes.format_power(log10_vertices - math.log10(4))} bytes or more"
