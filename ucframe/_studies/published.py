"""The published cover times that plugins ship, and whether a measurement agrees with them."""

import csv
from typing import Any

import attrs

from ucframe._errors import FamilyError
from ucframe._plugins.named import NamedFamily
from ucframe._plugins.registry import FamilyEntry
from ucframe._studies.study import Study

# Published means have one decimal, and come from this many trials.
_ROUNDING = 0.05
_PUBLISHED_TRIALS = 10_000
# Chance alone then makes about one row in 370 disagree with the paper.
_STANDARD_ERRORS = 3


@attrs.frozen
class Published:
    family: NamedFamily
    least: float
    most: float
    mean: float

    def agrees_with(self, study: Study) -> bool:
        """Within rounding, and three standard errors of the difference between the two means."""
        error = study.stderr * (1 + len(study.values) / _PUBLISHED_TRIALS) ** 0.5
        return bool(abs(study.mean - self.mean) <= _ROUNDING + _STANDARD_ERRORS * error)


def published_rows(entry: FamilyEntry) -> list[Published]:
    if entry.spec.cover_times is None:
        return []
    try:
        rows = csv.DictReader(entry.spec.cover_times.read_text("utf-8-sig").splitlines())
        return [_parse(entry, row) for row in rows]
    except (OSError, KeyError, ValueError) as error:
        raise FamilyError(
            f"cannot read the cover times of {entry.spec.name!r}: {error!r}"
        ) from None


def _parse(entry: FamilyEntry, row: dict[str, Any]) -> Published:
    given = dict(setting.split("=") for setting in row["parameters"].split())
    return Published(NamedFamily(entry, given), *(float(row[c]) for c in ("min", "max", "mean")))
