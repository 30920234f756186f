import attrs

import ucframe

State = tuple[int, int, int] | tuple[()]


@attrs.frozen
class FewChanges:
    """The binary words of length n that change symbol few times, wrap-around included."""

    n: int = ucframe.parameter("Word length.", minimum=1)
    changes: int = ucframe.parameter("The most changes allowed.", default=2, minimum=2)


def build(given: FewChanges) -> ucframe.Family:
    def step(state: State, bit: int) -> State | None:
        first, last, changes = state or (bit, bit, 0)
        changes += bit != last
        return (first, bit, changes) if changes + (bit != first) <= given.changes else None

    return ucframe.from_automaton(given.n, 2, (), step)


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    return [ucframe.FamilySpec("few-changes", FewChanges, build)]
