"""Loads plugins one by one, so that a faulty one harms only itself."""

import contextlib
import difflib
import re
import sys
from collections.abc import Iterable
from importlib import metadata

import attrs
import pluggy

from ucframe._errors import FamilyError, InputError
from ucframe._plugins import hooks, parameters
from ucframe._plugins.hooks import PLUGIN_API, PROJECT, FamilySpec

IN_PROCESS = "this process"


@attrs.frozen
class Entry:
    spec: FamilySpec
    parameters: list[parameters.Parameter]
    distribution: str
    version: str


@attrs.frozen
class Fault:
    plugin: str
    distribution: str
    cause: str


class Registry:
    def __init__(self, entry_points: Iterable[metadata.EntryPoint]) -> None:
        self.entries: dict[str, Entry] = {}
        self.faults: list[Fault] = []
        # Reading a distribution's metadata is slow, and many entry points share one.
        origins: dict[object, tuple[str, str]] = {None: ("unknown", "")}
        found = []
        for point in entry_points:
            if point.dist and point.dist not in origins:
                fields = point.dist.metadata
                origins[point.dist] = fields["Name"] or "unknown", fields["Version"] or ""
            found.append((origins[point.dist], point))
        # Our own distribution goes first, so that no other can take a name from it.
        found.sort(key=lambda item: (item[0][0] != PROJECT, item[0], item[1].name))
        for origin, point in found:
            self._load(point, *origin)

    def add(self, spec: FamilySpec, distribution: str, version: str = "") -> None:
        if not isinstance(spec, FamilySpec):
            raise FamilyError(f"it offers {spec!r}, which is not a ucframe.FamilySpec")
        if spec.requires_api > PLUGIN_API:
            raise FamilyError(
                f"it needs plugin API {spec.requires_api}, and this ucframe has {PLUGIN_API}"
            )
        if not re.fullmatch(r"[a-z0-9][a-z0-9_-]*", spec.name):
            raise FamilyError(f"the name {spec.name!r} is not lower-case letters, digits, hyphens")
        taken = self.entries.get(spec.name)
        # A notebook cell may be run again.
        if taken and not taken.distribution == distribution == IN_PROCESS:
            raise FamilyError(f"the family name {spec.name!r} is taken by {taken.distribution}")
        described = parameters.describe(spec.parameters)
        self.entries[spec.name] = Entry(spec, described, distribution, version)

    def offers(self, name: str) -> bool:
        return name in self.entries

    def find(self, name: str) -> Entry:
        if not self.offers(name):
            raise self.unknown(name)
        return self.entries[name]

    def unknown(self, name: str) -> Exception:
        for fault in self.faults:
            if fault.plugin == name:
                return FamilyError(f"the plugin {name!r} is faulty: {fault.cause}")
        close = difflib.get_close_matches(name, self.entries, 1)
        hint = f"did you mean {close[0]!r}?" if close else "`ucframe list` shows the families"
        return InputError(f"unknown family {name!r}; {hint}")

    def _load(self, point: metadata.EntryPoint, distribution: str, version: str) -> None:
        specs = []
        try:
            # What a plugin prints must not end up inside a cycle.
            with contextlib.redirect_stdout(sys.stderr):
                specs = _offered(point.load())
        except (Exception, SystemExit) as error:
            self.faults.append(Fault(point.name, distribution, one_line(error)))
        for spec in specs:
            try:
                self.add(spec, distribution, version)
            except Exception as error:
                name = str(getattr(spec, "name", point.name))
                self.faults.append(Fault(name, distribution, one_line(error)))


def _offered(plugin: object) -> list[FamilySpec]:
    """The plugin gets a manager to itself, so that its failure has one owner."""
    manager = pluggy.PluginManager(PROJECT)
    manager.add_hookspecs(hooks)
    manager.register(plugin)
    manager.check_pending()
    specs: list[FamilySpec] = []
    for result in manager.hook.ucframe_families():
        specs += [result] if isinstance(result, FamilySpec) else result
    if not specs:
        raise FamilyError("it has no @ucframe.hookimpl named ucframe_families that gives a family")
    return specs


def one_line(error: BaseException) -> str:
    kind = "" if isinstance(error, FamilyError) else f"{type(error).__name__}: "
    return kind + " ".join(str(error).split())
