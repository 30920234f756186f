"""`list`, `info` and `check`."""

import json
import math
from collections.abc import Iterator
from typing import Any

import typer

from ucframe import _members, _memory
from ucframe._cli import options, terminal
from ucframe._cli.family_options import Choice
from ucframe._conformance.kit import check
from ucframe._engine import storing
from ucframe._engine.plan import PLAIN_EDGES, Plan
from ucframe._errors import TooLargeError
from ucframe._family import Family
from ucframe._plugins import parameters
from ucframe._plugins.lookup import registry
from ucframe._plugins.registry import Entry


def list_command(as_json: options.AsJson = False) -> None:
    """Show the families, their options and where they come from."""
    entries = [entry for _, entry in sorted(registry().entries.items())]
    faults = registry().faults
    if as_json:
        failed = [
            {"name": f.plugin, "distribution": f.distribution, "error": f.cause} for f in faults
        ]
        terminal.emit_lines([json.dumps([*map(_record, entries), *failed], indent=2, default=str)])
        return
    lines = []
    for entry in entries:
        usage = " ".join([entry.spec.name, *map(_usage, entry.parameters)])
        lines += [f"{usage}  ({entry.distribution} {entry.version})".replace(" )", ")")]
        lines += [f"    {parameters.summary(entry.spec.parameters)}"]
    for fault in faults:
        lines += [f"{fault.plugin}  ({fault.distribution})", f"    FAULTY: {fault.cause}"]
    terminal.emit_lines(lines)


def _record(entry: Entry) -> dict[str, Any]:
    return {
        "name": entry.spec.name,
        "summary": parameters.summary(entry.spec.parameters),
        "distribution": entry.distribution,
        "version": entry.version,
        "parameters": [
            {"name": p.name, "type": p.kind, "required": p.required, "help": p.help}
            | ({} if p.required else {"default": p.default})
            for p in entry.parameters
        ],
    }


def _usage(parameter: parameters.Parameter) -> str:
    value = "" if parameter.kind == "flag" else f" {parameter.name.upper()}"
    if parameter.required:
        return parameter.flag + value
    if value and parameter.default is not None:
        value = f" {parameter.default}"
    return f"[{parameter.flag}{value}]"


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


def check_command(choice: Choice) -> None:
    """Test a family against the protocol.

    Integer options take ranges, such as --n 2..6. Exits with 1 at the first parameters that
    fail, showing a smallest counterexample.
    """
    passed = True

    def lines() -> Iterator[str]:
        nonlocal passed
        for family in choice.sweep():
            report = check(family)
            yield f"{family.name} {family.settings}\n{report}"
            if not (passed := bool(report)):
                return

    terminal.emit_lines(lines())
    raise typer.Exit(0 if passed else 1)
