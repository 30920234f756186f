"""Universal cycles for the words in a file."""

from pathlib import Path

import attrs

import ucframe

__all__ = ["ucframe_families"]


@attrs.frozen
class WordFile:
    """The equally long words in a file, one a line; a word listed twice occurs twice."""

    file: Path = ucframe.parameter("The word list, or - for standard input.")
    word_sep: str | None = ucframe.parameter(
        "What separates a word's symbols; detected if not given.", default=None
    )
    header: bool | None = ucframe.parameter(
        "Whether the first line is a header; detected if not given.", default=None
    )
    encoding: str | None = ucframe.parameter(
        "The file's encoding; detected if not given.", default=None
    )
    verbatim: bool = ucframe.parameter(
        "Read every line as a word, and none as a comment or title.",
        default=False,
        added_later=True,
    )


def _build(source: WordFile) -> ucframe.Family:
    return ucframe.from_word_file(
        source.file,
        sep=source.word_sep,
        header=source.header,
        encoding=source.encoding,
        verbatim=source.verbatim,
    )


@ucframe.hookimpl
def ucframe_families() -> list[ucframe.FamilySpec]:
    return [ucframe.FamilySpec("words", WordFile, _build)]
