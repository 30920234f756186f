"""Loads plugins one by one, and only as needed, so that a faulty or slow one harms only itself."""

import configparser
import contextlib
import difflib
import importlib
import re
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from functools import cache, partial
from types import ModuleType
from typing import Any, Generic, TypeVar

import attrs
import pluggy

from ucframe._errors import FamilyError, InputError, UcframeError
from ucframe._native import forking  # noqa: F401 (a fork must take its lock after ours)
from ucframe._plugins import hooks, parameters, tracebacks
from ucframe._plugins.family_file import FamilyFile
from ucframe._plugins.hooks import PLUGIN_API, PROJECT, FamilySpec
from ucframe._plugins.parameters import Parameter
from ucframe._plugins.tracebacks import one_line
from ucframe._runtime import installed
from ucframe._runtime.options import is_command
from ucframe._runtime.thread_lock import ForkSafeLock
from ucframe._version import __version__

IN_PROCESS = "this process"
_NAME = re.compile(r"[a-z0-9][a-z0-9_-]*")
# One for all registries, since a plugin that one is loading may ask another.
_lock = ForkSafeLock()


@attrs.frozen
class Origin:
    """Where an entry comes from: a distribution, a file, or a call of `register`.

    Each such call has its own `serial`.
    """

    distribution: str
    version: str = ""
    file: FamilyFile | None = None
    serial: bytes = b""


@attrs.frozen
class Plugin:
    name: str
    module: str
    origin: Origin
    load: Callable[[], object]


@attrs.frozen
class Entry:
    """A family or a statistic, under the name that users type."""

    name: str
    origin: Origin
    summary: str = ""
    parameters: list[Parameter] = attrs.Factory(list)

    @property
    def distribution(self) -> str:
        return self.origin.distribution

    @property
    def version(self) -> str:
        return self.origin.version

    @property
    def is_built_in(self) -> bool:
        return self.distribution == PROJECT


@attrs.frozen
class FamilyEntry(Entry):
    spec: FamilySpec = attrs.field(kw_only=True)

    @classmethod
    def of(cls, spec: FamilySpec, origin: Origin) -> "FamilyEntry":
        if not isinstance(spec, FamilySpec):
            raise FamilyError(f"{spec!r} is not a ucframe.FamilySpec")
        if spec.requires_api > PLUGIN_API:
            raise FamilyError(
                f"it needs plugin API {spec.requires_api}, and this ucframe has {PLUGIN_API}"
            )
        fields = parameters.describe(spec.parameters)
        return cls(spec.name, origin, parameters.summary(spec.parameters), fields, spec=spec)


@attrs.frozen
class Fault:
    plugin: str
    distribution: str
    cause: str


EntryType = TypeVar("EntryType", bound=Entry)


class Registry(ABC, Generic[EntryType]):
    """The entries that `plugins` return from one hook. The first plugin to use a name keeps it.

    By default they are the installed ones. Our own go first, so that no other can take a name
    from them, or delay them. A plugin may ask for a family while it is being loaded, so every
    method must be reentrant.
    """

    # For messages: what an entry is, and the command that lists them all.
    noun: str
    listing: str

    def __init__(self, plugins: Iterable[Plugin] | None = None) -> None:
        self._pending = _built_in() if plugins is None else list(plugins)
        self._discover_rest: Callable[[], list[Plugin]] = list
        if plugins is None:
            self._discover_rest = partial(_installed, with_built_in=not self._pending)
        self._entries: dict[str, EntryType] = {}
        self._faults: list[Fault] = []

    @abstractmethod
    def _ask(self, relay: pluggy.HookRelay) -> list[Any]:
        """Call a plugin's hook. Each of the results has a `name`, unless it is faulty."""

    @abstractmethod
    def _accept(self, spec: Any, origin: Origin) -> EntryType:
        """Check one of those results."""

    @property
    def entries(self) -> dict[str, EntryType]:
        """Every entry, in an order that does not depend on which was asked for first."""
        self._load_until(None)
        built_in = {name: e for name, e in sorted(self._entries.items()) if e.is_built_in}
        return built_in | self._entries

    @property
    def faults(self) -> list[Fault]:
        self._load_until(None)
        return self._faults

    def add(self, entry: EntryType) -> None:
        name = entry.name
        if not _NAME.fullmatch(name):
            raise FamilyError(f"the name {name!r} must be lower-case letters, digits and hyphens")
        taken = self._entries.get(name)
        # A notebook cell may be run again.
        if taken and not taken.distribution == entry.distribution == IN_PROCESS:
            raise FamilyError(f"the {self.noun} name {name!r} is taken by {taken.distribution}")
        self._entries[name] = entry

    def has(self, name: str) -> bool:
        if _NAME.fullmatch(name):
            self._load_until(name)
        return name in self._entries

    def find(self, name: str) -> EntryType:
        """The entry of that name. It never loads a path, so the name may come from a data file."""
        if not self.has(name):
            raise self.unknown(name)
        return self._entries[name]

    def unknown(self, name: str) -> UcframeError:
        for fault in self.faults:
            if fault.plugin == name:
                return FamilyError(f"the plugin {name!r} is faulty: {fault.cause}")
        close = difflib.get_close_matches(name, self.entries, 1)
        hint = f"did you mean {close[0]!r}?" if close else f"`{self.listing}` shows all there are"
        if failed := ", ".join(dict.fromkeys(fault.plugin for fault in self.faults)):
            hint += f" (plugins that failed to load: {failed}; `{self.listing}` says why)"
        return InputError(f"unknown {self.noun} {name!r}; {hint}")

    def _load_until(self, name: str | None) -> None:
        with _lock:
            while name not in self._entries and (plugin := self._take_next(name)):
                self._load(plugin)

    def _take_next(self, wanted: str | None) -> Plugin | None:
        if not self._ready():
            self._pending += self._discover_rest()
            self._discover_rest = list
        if not (ready := self._ready()):
            return None
        # Built-in plugins never share a name, so they alone may be loaded out of order.
        likely = [p for p in ready if p.name == wanted and p.origin.distribution == PROJECT]
        plugin = (likely or ready)[0]
        self._pending.remove(plugin)
        return plugin

    def _ready(self) -> list[Plugin]:
        return [plugin for plugin in self._pending if not _is_being_imported(plugin.module)]

    def _load(self, plugin: Plugin) -> None:
        specs = []
        tracebacks.plugin_packages.add(plugin.module.partition(".")[0])
        try:
            # A plugin's prints must not end up in a command's output. A program's stay its own.
            with contextlib.redirect_stdout(sys.stderr) if is_command() else contextlib.ExitStack():
                specs = self._call_hook(plugin)
        except (Exception, SystemExit) as error:
            self._faults.append(Fault(plugin.name, plugin.origin.distribution, one_line(error)))
        for spec in specs:
            try:
                self.add(self._accept(spec, plugin.origin))
            except Exception as error:
                name = str(getattr(spec, "name", plugin.name))
                self._faults.append(Fault(name, plugin.origin.distribution, one_line(error)))

    def _call_hook(self, plugin: Plugin) -> list[Any]:
        """The plugin gets a manager to itself, so that a failure is known to be its own."""
        loaded = plugin.load()
        manager = pluggy.PluginManager(PROJECT)
        manager.add_hookspecs(hooks)
        manager.register(loaded)
        manager.check_pending()
        if manager.get_hookcallers(loaded):
            return self._ask(manager.hook)
        if not isinstance(loaded, ModuleType):
            raise FamilyError(
                "its entry point names a function or other object in place of the module that has"
                f' the hook; write {plugin.name} = "{plugin.module}", and install it again'
            )
        raise FamilyError(
            "it has no @ucframe.hookimpl named ucframe_families or ucframe_statistics"
        )


class Families(Registry[FamilyEntry]):
    noun, listing = "family", "ucframe list"

    def _ask(self, relay: pluggy.HookRelay) -> list[Any]:
        specs: list[Any] = []
        for result in relay.ucframe_families():
            specs += [result] if isinstance(result, FamilySpec) else result
        if not specs and not relay.ucframe_statistics.get_hookimpls():
            raise FamilyError("its ucframe_families gives no family")
        return specs

    def _accept(self, spec: Any, origin: Origin) -> FamilyEntry:
        return FamilyEntry.of(spec, origin)


@cache
def registry() -> Families:
    return Families()


def _built_in() -> list[Plugin]:
    """The quick way to our own entry points. It finds none in an unusual installation."""
    points = configparser.ConfigParser()
    if record := installed.record(PROJECT):
        points.read(record / "entry_points.txt", "utf-8")
    if PROJECT not in points:
        return []
    return [
        Plugin(name, module, Origin(PROJECT, __version__), partial(importlib.import_module, module))
        for name, module in points[PROJECT].items()
    ]


def _installed(*, with_built_in: bool) -> list[Plugin]:
    from importlib import metadata

    # Reading a distribution's metadata is slow, and many entry points share one.
    origins: dict[object, Origin] = {None: Origin("unknown")}
    found = []
    for point in metadata.entry_points(group=PROJECT):
        if point.dist and point.dist not in origins:
            fields = point.dist.metadata
            origins[point.dist] = Origin(fields["Name"] or "unknown", fields["Version"] or "")
        origin, module = origins[point.dist], point.value.partition(":")[0].strip()
        if with_built_in or origin.distribution != PROJECT:
            found.append(Plugin(point.name, module, origin, point.load))
    return sorted(
        found, key=lambda p: (p.origin.distribution != PROJECT, p.origin.distribution, p.name)
    )


def _is_being_imported(module: str) -> bool:
    """Such a plugin has not defined its hook yet, and must not be reported as faulty."""
    spec = getattr(sys.modules.get(module), "__spec__", None)
    return bool(getattr(spec, "_initializing", False))
