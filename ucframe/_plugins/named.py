"""A family that was made by name."""

import contextlib
import json
import pickle
from collections.abc import Callable, Mapping, Sequence
from functools import cached_property
from operator import attrgetter
from typing import TYPE_CHECKING, Any

import attrs

from ucframe._errors import FamilyError, InputError, TooLargeError, UcframeError
from ucframe._family import members, sizes
from ucframe._family.protocol import Word
from ucframe._family.symbols import count_symbols
from ucframe._parallel import pickling
from ucframe._plugins import fingerprints, parameters, path_parameters, serializing, tracebacks
from ucframe._plugins.path_parameters import Inputs
from ucframe._plugins.registry import IN_PROCESS, FamilyEntry
from ucframe._runtime.options import renamed_as_parameters
from ucframe._runtime.public import public

_PICKLE_VERSION = 2
# As many as fit on a line.
_SHOWN_SYMBOLS = 12


@public
class NamedFamily:
    """What `family` returns: a plugin's family, with its name and parameters.

    It has every member of the plugin's own object. A pickle of it opens as the same set or not
    at all.

    Attributes:
        name: The family's name.
        parameters: Every parameter's value, defaults included. A member of an `Enum` stands as
            the text that names it.

    Examples:
        >>> import ucframe
        >>> made = ucframe.family("debruijn", n=3)
        >>> made.name, made.parameters, made.size
        ('debruijn', {'n': 3, 'k': 2}, 8)
    """

    if TYPE_CHECKING:  # Type checkers, too, look for the members of a protocol on the class.
        symbols: Sequence[Any]
        word_length: int
        size: int
        rank_bound: int
        contains: Callable[..., bool]
        random_edge: Callable[..., Word]
        rank: Callable[..., int]
        successors: Callable[..., Sequence[Any]]
        predecessors: Callable[..., Sequence[Any]]

    def __init__(self, entry: FamilyEntry, given: Mapping[str, Any]) -> None:
        spec = entry.spec
        converted = parameters.convert_all(entry.parameters, given)
        values = parameters.instantiate(spec.parameters, converted)
        self._entry = entry
        self.name = spec.name
        self.parameters = parameters.values_of(values)
        self._given = parameters.reusable_arguments(spec.parameters, converted, self.parameters)
        before = path_parameters.stamps(self._given)
        with renamed_as_parameters(self.parameters):
            self._family = spec.build(values) if spec.build else values
        self._inputs = Inputs.after_reading(self._given, before)
        members.require_family(self._family)
        sizes.require_properties(self._family)

    def __getattr__(self, name: str) -> Any:
        return getattr(self.__dict__.get("_family"), name)

    def __dir__(self) -> list[str]:
        return [*dir(self._family), "name", "parameters"]

    def __repr__(self) -> str:
        file = self._entry.origin.file
        name = f"{file.path}:{self.name}" if file else self.name
        arguments = "".join(f", {key}={value!r}" for key, value in self._given.items())
        return f"ucframe.family({name!r}{arguments})"

    def _repr_html_(self) -> str:
        from html import escape

        facts = {"symbols": _symbols(self), "word length": self.word_length, "words": _size(self)}
        rows = "".join(f"<tr><th>{k}</th><td>{escape(str(v))}</td></tr>" for k, v in facts.items())
        title, about = escape(f"{self.name} {self.settings}"), escape(self._entry.summary)
        return f"<p><b>{title}</b><br>{about}</p><table>{rows}</table>"

    def __getstate__(self) -> dict[str, Any]:
        entry, is_sent = self._entry, pickling.is_for_worker()
        given, given_paths = path_parameters.paths_as_text(self._given)
        state: dict[str, Any] = {
            "version": _PICKLE_VERSION,
            "given": given,
            "given_paths": given_paths,
            "inputs": attrs.asdict(self._inputs),
        }
        # The built family is pickled if its file may be missing or changed when the pickle opens.
        if self._inputs.has_stream or (is_sent and self._inputs.states and entry.spec.build):
            try:
                values, state["built_paths"] = path_parameters.paths_as_text(self.parameters)
                state["built"] = pickling.by_value(self._family), values
            except InputError:
                if self._inputs.has_stream:
                    raise
        # The same name and version may still stand for other code, globals or helper modules.
        may_differ = not entry.is_built_in and (is_sent or entry.distribution == IN_PROCESS)
        if may_differ:
            state["fingerprint"] = fingerprints.fingerprint(self)
        elif not entry.is_built_in:
            state |= self._stored_checks
        # Last, since the family's code may have imported more by now.
        state["plugin"] = serializing.pack(entry)
        return state

    @cached_property
    def _stored_checks(self) -> dict[str, Any]:
        """What a stored pickle checks, as far as it is cheap and no later version can change it."""
        checks: dict[str, Any] = {}
        with contextlib.suppress(Exception):  # A faulty family is blamed where it is used.
            checks["outline"] = fingerprints.outline(self)
            if self._entry.origin.file and fingerprints.is_cheap(self):
                checks["fingerprint"] = fingerprints.fingerprint(self)
        return checks

    def __setstate__(self, state: dict[str, Any]) -> None:
        try:
            self._restore(state)
        except Exception as error:
            if isinstance(error, UcframeError) or not tracebacks.place(error):
                raise
            # A worker's traceback may never reach the author.
            raise FamilyError(
                f"making the family again failed: {tracebacks.one_line(error)}"
            ) from error

    def _restore(self, state: dict[str, Any]) -> None:
        if state["version"] > _PICKLE_VERSION:
            raise InputError("the family was pickled by a newer ucframe")
        entry, read = serializing.unpack_family(state["plugin"]), Inputs(**state["inputs"])
        given = path_parameters.with_paths(state["given"], state.get("given_paths", ()))
        if "built" in state:
            built, values = state["built"]
            self.parameters = path_parameters.with_paths(values, state.get("built_paths", ()))
            self._entry, self.name, self._given = entry, entry.spec.name, given
            self._family, self._inputs = pickle.loads(built), read
        else:
            NamedFamily.__init__(self, entry, read.find_again(given, entry.spec.name))
        checks = {"outline": fingerprints.outline, "fingerprint": fingerprints.fingerprint}
        if any(name in state and check(self) != state[name] for name, check in checks.items()):
            raise FamilyError(
                f"{self.name} {self.settings} is another set here than where it was made;"
                " has its code, or something that it reads, changed?"
            )

    def replace(self, **changes: Any) -> "NamedFamily":
        """The same family with some parameters changed.

        Args:
            **changes: The new values.

        Returns:
            A new family.

        Raises:
            InputError: A parameter is unknown or not valid.

        Examples:
            >>> import ucframe
            >>> ucframe.family("debruijn", n=3).replace(k=3).size
            27
        """
        return NamedFamily(self._entry, self._given | changes)

    @property
    def settings(self) -> str:
        """The parameters in the form `n=4 k=2`."""
        return parameters.as_text(self.parameters)

    @property
    def identity(self) -> str:
        """The name, the parameters, and a digest of what each file held. Checkpoints store it."""
        return fingerprints.identity(self.name, self.parameters, self._inputs.digests)


def all_parameters(family: NamedFamily) -> dict[str, Any]:
    """Unlike `parameters`, with those that were added later and have their defaults."""
    return {each.name: each.default for each in family._entry.parameters} | family.parameters


def values_to_record(family: NamedFamily) -> dict[str, Any] | None:
    """The values from before any converter, or None if the parameters in JSON would do as well."""
    if repr(family._given) == repr(family.parameters):
        return None
    stored = json.loads(json.dumps(family.parameters, default=str, skipkeys=True))
    is_implied = parameters.round_trips(family._entry.spec.parameters, stored, family.parameters)
    return None if is_implied else family._given


def _symbols(family: NamedFamily) -> str:
    count = count_symbols(family)
    first = ", ".join(str(family.symbols[i]) for i in range(min(count, _SHOWN_SYMBOLS)))
    return first if count <= _SHOWN_SYMBOLS else f"{first}, … ({count:,} in all)"


def _size(family: NamedFamily) -> str:
    try:
        digits = sizes.log10_size(family)
        return sizes.format_power(digits) if digits > sizes.RUNNABLE_DIGITS else f"{family.size:,}"
    except TooLargeError as error:
        return f"unknown: {error}"


# `isinstance(..., Family)` looks for these on the class, and ignores `__getattr__`.
for _member in members.REQUIRED:
    setattr(NamedFamily, _member, property(attrgetter(f"_family.{_member}")))
