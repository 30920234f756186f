"""What a plugin gives to ucframe."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import attrs
import pluggy

from ucframe._family.protocol import Family
from ucframe._runtime.public import public

PROJECT = "ucframe"
PLUGIN_API = 1

hookimpl = pluggy.HookimplMarker(PROJECT)
_hookspec = pluggy.HookspecMarker(PROJECT)


@public
@attrs.frozen
class FamilySpec:
    """A family's name, and how to make it from parameters.

    Attributes:
        name: What users type: lower-case letters, digits and hyphens.
        parameters: An attrs class. Its fields become options, its validators check them, and
            its docstring is the help.
        build: Makes the family from an instance of `parameters`. Without it, that instance is
            the family.
        cover_times: A CSV file of published cover times, with the columns `parameters` (as in
            `n=4 k=2`), `min`, `max` and `mean`.
        requires_api: The lowest `ucframe.PLUGIN_API` that the family works with.

    Examples:
        >>> import attrs, ucframe
        >>> Length = attrs.make_class("Length", {"n": attrs.field(type=int)})
        >>> spec = ucframe.FamilySpec("zeros", Length, lambda p: ucframe.from_words(["0" * p.n]))
        >>> spec.name, spec.requires_api
        ('zeros', 1)
    """

    name: str
    parameters: type
    build: Callable[[Any], Family] | None = None
    cover_times: Path | None = attrs.field(default=None, kw_only=True)
    requires_api: int = attrs.field(default=1, kw_only=True)

    def __getstate__(self) -> dict[str, Any]:
        state = attrs.asdict(self, recurse=False)
        if isinstance(self.cover_times, Path):  # It would open only on its own kind of system.
            state["cover_times"] = self.cover_times.as_posix()
        return state

    def __setstate__(self, state: dict[str, Any]) -> None:
        if isinstance(state["cover_times"], str):
            state = state | {"cover_times": Path(state["cover_times"])}
        FamilySpec.__init__(self, **state)


@_hookspec
def ucframe_families() -> Iterable[FamilySpec]:  # type: ignore[empty-body]
    """Return the families that the plugin provides."""


@_hookspec
def ucframe_statistics() -> Mapping[str, Callable[[Any], float]]:  # type: ignore[empty-body]
    """Return the statistics that the plugin provides: each a function of a sample, by its name."""
