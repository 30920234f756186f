"""Words without given patterns or long runs: the paper's forbidden zeros, for DNA design."""

from functools import cached_property

import attrs

import ucframe

__all__ = ["ucframe_families"]

# A prefix of the word so far, whether that prefix is final, and a suffix: see `Avoid.step`.
State = tuple[str, bool, str]


@attrs.frozen
class Avoid(ucframe.AutomatonFamily):
    """The words of length n that avoid the patterns and long runs, wrap-around included."""

    n: int = ucframe.parameter("Word length.", minimum=1)
    letters: str = ucframe.parameter("The letters, such as ACGT.")
    patterns: tuple[str, ...] = ucframe.parameter("What to avoid: GAATTC,GGATCC.", default=())
    max_run: int | None = ucframe.parameter("Most equal letters in a row.", default=None, minimum=1)

    start = "", False, ""

    def __attrs_post_init__(self) -> None:
        if not self.letters or len(set(self.letters)) < len(self.letters):
            raise ValueError(f"letters must be distinct characters, as in ACGT: {self.letters!r}")
        if any(letter == "," or letter.isspace() for letter in self.letters):
            raise ValueError("letters are written together, as in ACGT, with nothing between")
        for pattern in self.patterns:
            if not set(pattern) <= set(self.letters):
                raise ValueError(f"the pattern {pattern} is not made of the letters {self.letters}")
            if len(pattern) > self.n:
                raise ValueError(f"n must be at least {len(pattern)} to avoid {pattern}")
        if self.max_run is not None and self.max_run >= self.n:
            raise ValueError(f"n must be above max_run, {self.max_run}, to enforce it")

    def step(self, state: State, letter: str) -> State | None:
        """Keep the longest prefix that could end a pattern, and suffix that could begin one.

        The prefix grows for as long as it lies inside a pattern, and is then final.
        """
        prefix, is_final, suffix = state
        suffix += letter
        if suffix.endswith(self._banned):
            return None
        while suffix and not any(pattern.startswith(suffix) for pattern in self._banned):
            suffix = suffix[1:]
        if not is_final:
            prefix += letter
            is_final = not any(prefix in pattern for pattern in self._banned)
            while is_final and prefix and not any(p.endswith(prefix) for p in self._banned):
                prefix = prefix[:-1]
        return prefix, is_final, suffix

    def accepts(self, state: State) -> bool:
        prefix, _, suffix = state
        return not any(pattern in suffix + prefix for pattern in self._banned)

    @cached_property
    def _banned(self) -> tuple[str, ...]:
        runs = [letter * (self.max_run + 1) for letter in self.letters if self.max_run]
        return (*self.patterns, *runs)

    @property
    def symbols(self) -> tuple[str, ...]:
        return tuple(self.letters)

    @property
    def word_length(self) -> int:
        return self.n


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    return [ucframe.FamilySpec("avoid", Avoid)]
