"""Skip the lines of prose that people put above their data. Every reader does so here.

A reader supplies only what it alone knows: whether a line is a title in its format.
"""

from collections.abc import Callable, Sequence

from ucframe._io.text import notify, shown

# Enough for a report's heading or an instrument's preamble. A file with more prose than this is
# more likely in another format.
TITLE_LINES = 20


def count_titles(
    lines: Sequence[tuple[int, str | Sequence[str]]],
    name: str,
    is_title: Callable[[int], bool],
    *,
    most: int = TITLE_LINES,
    advice: str = "",
) -> int:
    """How many of the opening lines to skip. Each gets a notice, which ends with `advice`.

    `lines` holds each line's number with its text or its cells, and `is_title(i)` judges
    `lines[i]`. The last line is never a title, since a title has data below it. So a reader that
    streams needs to hold only `most + 1` lines.
    """
    count = 0
    while count < min(most, len(lines) - 1) and is_title(count):
        number, content = lines[count]
        cells = [content.strip()] if isinstance(content, str) else content
        message = f"skipped the title {shown(*cells)}"
        notify(name, number, f"{message}; {advice}" if advice else message)
        count += 1
    return count
