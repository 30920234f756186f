"""`info`."""

import math

from ucframe import _members, _memory
from ucframe._cli import options, terminal
from ucframe._cli.family_options import Choice
from ucframe._engine import storing
from ucframe._engine.plan import PLAIN_EDGES, Plan
from ucframe._errors import TooLargeError
from ucframe._family import Family


def info_command(choice: Choice, repeats: options.Repeats = 1) -> None:
    """Show a family's edges and vertices, and the memory a run needs."""
    family = choice.family()
    digits = _members.log10_size(family)
    if digits > _members.EXACT_DIGITS:
        # No vertex has more exits than there are symbols.
        fewest = digits - math.log10(_members.symbol_count(family))
        edges = _members.format_power(digits + math.log10(repeats))
        vertices, memory = f"{_members.format_power(fewest)} or more", _beyond_reach(fewest)
    else:
        size = _members.nonempty_size(family)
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
    if family.size > 10**_members.RUNNABLE_DIGITS:
        return _beyond_reach(math.log10(family.size // _members.symbol_count(family) or 1))
    try:
        plan = Plan(family, repeats)
        needed = plan.least_bytes if plan.is_hopeless else plan.bytes_needed()
    except TooLargeError as error:
        return f"cannot run: {error}"
    amount = _memory.format_bytes(needed + _memory.BASE_BYTES)
    at_hand = _memory.format_bytes(_memory.available())
    return f"{'at least' if plan.is_hopeless else 'about'} {amount} ({at_hand} available)"


def _beyond_reach(log10_vertices: float) -> str:
    return f"{_members.format_power(log10_vertices - math.log10(4))} bytes or more"
