"""What every plot needs before the work for it starts."""

from pathlib import Path

from ucframe._errors import InputError
from ucframe._runtime.options import option

_FORMATS = "png", "svg", "pdf"


def require_plottable(path: Path) -> None:
    if path.suffix[1:].lower() not in _FORMATS:
        raise InputError(f"cannot plot to {path}: the name must end in .png, .svg or .pdf")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise InputError(
            f"{option('plot')} needs matplotlib: install ucframe's `plot` extra"
        ) from None
