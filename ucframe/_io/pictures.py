"""What every picture needs: a format that can be written, and text that it can hold."""

import io
import re
from pathlib import Path
from typing import Any

from ucframe._errors import InputError, give_note, warning_filter
from ucframe._runtime.installed import require_extra
from ucframe._runtime.options import option

_FORMATS = "png", "svg", "pdf"
# Control characters but the line end, which no font draws, and all else that XML forbids.
_UNDRAWABLE = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def require_plottable(path: Path) -> None:
    if path.suffix[1:].lower() not in _FORMATS:
        raise InputError(f"cannot plot to {path}: the name must end in .png, .svg or .pdf")
    require_extra("plot", option("plot"))


def drawable(text: str) -> str:
    r"""A user's text as a label, with an escape character written as `\x1b`, and so on."""
    return _UNDRAWABLE.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def figure_bytes(figure: Any, picture_format: str) -> bytes:
    """A matplotlib figure as a file, with one note for all letters that its font lacks."""
    buffer = io.BytesIO()
    with warning_filter("ignore", message="Glyph |Matplotlib currently does not support"):
        figure.savefig(buffer, format=picture_format.lower(), dpi=110)
    if _missing_glyphs(figure):
        give_note("the plot's font lacks some letters of the names")
    return buffer.getvalue()


def _missing_glyphs(figure: Any) -> set[str]:
    from matplotlib import font_manager, rcParams, text

    letters = set("".join(label.get_text() for label in figure.findobj(text.Text))) - {"\n"}
    for family in rcParams["font.family"]:
        path = font_manager.findfont(font_manager.FontProperties(family=[family]))
        letters -= set(map(chr, font_manager.get_font(path).get_charmap()))
    return letters
