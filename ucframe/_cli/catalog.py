"""`list`."""

import json
from typing import Any

from ucframe._cli import options, terminal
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
