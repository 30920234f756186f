"""What a run would take, worked out without making it."""

import math

from ucframe._cycles.sampling import Method, held_bytes, plan_for
from ucframe._engine import table_builder
from ucframe._engine.plan import PLAIN_EDGES, STORED_EDGES, Plan
from ucframe._errors import TooLargeError
from ucframe._family import codes, members, sizes
from ucframe._family.protocol import Family
from ucframe._family.symbols import count_symbols
from ucframe._native.kernel import INTERPRETED_WORK
from ucframe._plugins.named import NamedFamily
from ucframe._runtime import memory
from ucframe._runtime.checks import whole_number
from ucframe._runtime.public import public

# The Python objects by which a run spells one symbol of its alphabet.
_BYTES_PER_SYMBOL = 160


@public
class Info:
    """How large a family's graph is, and what a run needs. It prints as `ucframe info` does.

    Args:
        family: The set of words.
        repeats: How often each word is to occur.
        jobs: How many threads are to draw cycles.
        method: As for `sample`. The interleaved method also holds the cycle, packed.

    Attributes:
        edges: The length of a cycle, or None past 10^500 words.
        vertices: The number of vertices, or None if it is not quick to find.
        memory_bytes: About the most that this process holds while it streams a cycle, if it need
            not compile; or None if the job is beyond any usual machine.
        slow_path: Why a large graph must be stored in spite of compiled operations, or None.

    Raises:
        NoCycleError: The set is empty.

    Examples:
        >>> import ucframe
        >>> info = ucframe.Info(ucframe.family("permutations", n=12))
        >>> info.edges, info.vertices, info.slow_path
        (479001600, 239500800, None)
    """

    def __init__(
        self, family: Family, *, repeats: int = 1, jobs: int = 1, method: Method = "wilson"
    ) -> None:
        members.require_family(family)
        repeats, jobs = whole_number("repeats", repeats, 1), whole_number("jobs", jobs, 1)
        self.edges: int | None = None
        self.vertices: int | None = None
        self.memory_bytes: int | None = None
        self.slow_path: str | None = None
        digits = sizes.log10_size(family)
        if digits > sizes.EXACT_DIGITS:
            # No vertex has more exits than there are symbols.
            fewest = digits - math.log10(count_symbols(family))
            edges = sizes.format_power(digits + math.log10(repeats))
            vertices, needs = f"{sizes.format_power(fewest)} or more", _least_memory(fewest)
        else:
            self.edges, self.vertices = sizes.nonempty_size(family) * repeats, _vertices(family)
            edges = str(self.edges)
            vertices = str(self.vertices or f"at most {min(family.size, family.rank_bound)}")
            self.memory_bytes, needs = _needs(family, method, repeats, jobs)
            is_large = self.edges > STORED_EDGES and digits <= sizes.RUNNABLE_DIGITS
            if is_large and method != "interleaved":
                self.slow_path = slow_path(family)
        self._lines = {
            "family": isinstance(family, NamedFamily) and f"{family.name} {family.settings}",
            "word length": family.word_length,
            "edges": edges,
            "vertices": vertices,
            "memory": needs,
            "slow path": self.slow_path,
        }

    def __repr__(self) -> str:
        return "\n".join(f"{name + ':':13}{value}" for name, value in self._lines.items() if value)


def slow_path(family: Family) -> str | None:
    """Why the family's compiled operations cannot serve, if its words or symbols are the cause."""
    symbols, length = count_symbols(family), family.word_length
    if not hasattr(family, "compiled") or length == 1 or codes.fits(symbols, length):
        return None
    bits = codes.symbol_bits(symbols)
    if symbols > codes.MAX_SYMBOLS:
        cause, limit = f"there are {symbols:,} symbols", codes.MAX_SYMBOLS
    else:
        cause, limit = f"a word has {length * bits:,} bits, {bits} a symbol", codes.CODE_BITS
    return f"the graph is stored, since {cause}, and compiled operations take at most {limit}"


def _vertices(family: Family) -> int | None:
    count = getattr(family, "vertex_count", None)
    if count is None and family.size * family.word_length <= 10 * PLAIN_EDGES:
        return table_builder.build(family, family.size).table.vertex_count
    return count


def _needs(family: Family, method: Method, repeats: int, jobs: int) -> tuple[int | None, str]:
    """The memory of a run, as a number if it is known, and in words."""
    if family.size > 10**sizes.RUNNABLE_DIGITS:
        return None, _least_memory(math.log10(family.size // count_symbols(family) or 1))
    try:
        plan = plan_for(family, method, repeats)
        needed = plan.least_bytes if plan.is_infeasible else _peak_of_run(plan, jobs)
    except TooLargeError as error:
        return None, f"cannot run: {error}"
    at_hand = f"({memory.format_bytes(memory.available())} available)"
    if plan.is_infeasible:
        return None, f"at least {memory.format_bytes(needed)} {at_hand}"
    if plan.size <= INTERPRETED_WORK and jobs == 1:
        needed = memory.peak() + plan.bytes_needed()
        return needed, f"about {memory.format_bytes(needed)} {at_hand}"
    usual, compiling = map(memory.format_bytes, (needed, needed + memory.COMPILER_BYTES))
    return needed, f"about {usual}, or {compiling} if it must compile {at_hand}"


def _peak_of_run(plan: Plan, jobs: int) -> int:
    """This process has made the family as a run would, so that part is measured."""
    drawing = plan.bytes_needed(jobs) + held_bytes(plan, jobs)
    spelling = count_symbols(plan.family) * _BYTES_PER_SYMBOL
    family_bytes = max(0, memory.in_use() - memory.IDLE_BYTES)
    return max(memory.peak(), memory.BASE_BYTES + family_bytes + drawing + spelling)


def _least_memory(log10_vertices: float) -> str:
    return f"{sizes.format_power(log10_vertices - math.log10(4))} bytes or more"
