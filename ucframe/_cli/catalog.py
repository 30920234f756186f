"""`list`."""

import json
from typing import Annotated, Any

from typer import Option

from ucframe._cli import options, terminal
from ucframe._plugins import parameters
from ucframe._plugins.registry import Entry, Registry, registry


def list_command(
    as_json: options.AsJson = False,
    statistics: Annotated[
        bool, Option("--statistics", help="Show the statistics that `study` takes instead.")
    ] = False,
) -> None:
    """Show the families, their options and where they come from."""
    known: Registry[Any] = registry()
    if statistics:
        from ucframe._studies import functions

        known = functions.statistics()
    entries = [entry for _, entry in sorted(known.entries.items())]
    if as_json:
        failed = [
            {"name": f.plugin, "distribution": f.distribution, "error": f.cause}
            for f in known.faults
        ]
        terminal.emit_lines([json.dumps([*map(_record, entries), *failed], indent=2, default=str)])
        return
    lines = []
    for entry in entries:
        usage = " ".join([entry.name, *map(_usage, entry.parameters)])
        lines += [f"{usage}  ({entry.distribution} {entry.version})".replace(" )", ")")]
        lines += [f"    {entry.summary}"]
    for fault in known.faults:
        lines += [f"{fault.plugin}  ({fault.distribution})", f"    FAULTY: {fault.cause}"]
    terminal.emit_lines(lines)


def _record(entry: Entry) -> dict[str, Any]:
    return {
        "name": entry.name,
        "summary": entry.summary,
        "distribution": entry.distribution,
        "version": entry.version,
        "parameters": [
            {"name": p.name, "type": p.kind.name, "required": p.required, "help": p.help}
            | ({"choices": p.kind.choices} if p.kind.choices else {})
            | ({} if p.required else {"default": p.default})
            for p in entry.parameters
        ],
    }


def _usage(parameter: parameters.Parameter) -> str:
    usage = parameter.flag
    if parameter.kind.name != "flag":
        placeholder = "|".join(parameter.kind.choices) or parameter.name.upper()
        usage += f" {parameter.default_text or placeholder}"
    return usage if parameter.required else f"[{usage}]"
