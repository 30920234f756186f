"""`replay`."""

from collections.abc import Iterator
from functools import partial
from itertools import chain, groupby, islice, tee
from operator import itemgetter
from typing import Annotated

import attrs
import numpy as np
from typer import Argument

from ucframe._cli import options, terminal
from ucframe._cli.family_options import Choice
from ucframe._cli.recorded import recorded_choice, require_fitting_alphabet
from ucframe._cli.run import FORMATS, FormatOption, drawn, versions_with
from ucframe._cycles.files import writing
from ucframe._cycles.files.file import open_json
from ucframe._cycles.files.json import JsonCycles
from ucframe._cycles.files.recipe import read_recipe
from ucframe._cycles.sampling import Portion
from ucframe._errors import InputError, give_note
from ucframe._family.symbols import Labels
from ucframe._family.vocabulary import Vocabulary
from ucframe._io.text import input_name, open_input
from ucframe._plugins.named import given_unless_implied
from ucframe._runtime.options import renamed


def replay_command(
    choice: Choice | None,
    file: Annotated[
        str,
        Argument(metavar="FILE", help="A file from `run --format json`, or - for standard input."),
    ],
    sep: options.Sep = None,
    format: FormatOption = None,
    raw_names: options.RawNames = False,
    output: options.Output = None,
    jobs: options.Jobs = 1,
    scheduler: options.Scheduler = None,
    input_encoding: options.Encoding = None,
) -> None:
    """Draw the cycles of a JSON file again, in any format.

    Each cycle is compared with the one in the file, and any difference is an error. You need to
    give FAMILY only if it is a .py file, or if a file that the family reads has moved.
    """
    name = input_name(file)
    with renamed(encoding="input_encoding"), open_input(file) as stream:
        source = open_json(stream, name, input_encoding)
        if source is None:
            raise InputError(f"{name} is no JSON file; only `run --format json` records a job")
        recipe = read_recipe(source.fields, name)
        choice = recorded_choice(recipe, choice, name)
        family = choice.family()
        require_fitting_alphabet(recipe, family, name)
        recipe = attrs.evolve(
            recipe,
            parameters=family.parameters,
            given=given_unless_implied(family),
            versions=versions_with(choice),
        )
        style = writing.Style(format or "text", sep, raw_names, is_batch=recipe.samples > 1)
        inspector = partial(_as_stored, source, name)
        parts = drawn(family, recipe, style, jobs, scheduler, inspector)
        terminal.emit(output, parts, style.form, FORMATS)


def _as_stored(
    source: JsonCycles, name: str, portions: Iterator[Portion], output: writing.Output
) -> Iterator[Portion]:
    """The first portion is compared at once, so that most failures come before any output."""
    compared = _compared(source, name, portions, output)
    return chain(list(islice(compared, 1)), compared)


def _compared(
    source: JsonCycles, name: str, portions: Iterator[Portion], output: writing.Output
) -> Iterator[Portion]:
    chunks = source.chunks(Vocabulary(output.alphabet.names)) if source.has_cycles else iter(())
    stored = (_Stored(map(itemgetter(1), group)) for _, group in groupby(chunks, itemgetter(0)))
    portions, written = tee(portions)
    if output.recipe.linear:
        written = writing.wrapped_around(written, output.family.word_length - 1)
    cycle, held = None, 0
    for portion, whole in zip(portions, written, strict=True):
        for sample, labels in enumerate(whole.labels, portion.sample):
            if portion.offset == 0 and (cycle := next(stored, None)):
                held += 1
            if cycle and not cycle.goes_on_with(labels, ends=portion.ends):
                raise InputError(
                    f"sample {sample} comes out otherwise than in {name}: {_cause(source, output)}"
                )
        yield portion
    if next(stored, None):
        raise InputError(f"{name} holds more cycles than the {held:,} that it declares")
    if held < output.recipe.samples:
        message = (
            f"{name} holds {held:,} of its {output.recipe.samples:,} cycles;"
            " the others were drawn from its seed, but could not be compared"
        )
        give_note(message)


class _Stored:
    """What has not been compared yet of one cycle in the file."""

    def __init__(self, chunks: Iterator[Labels]) -> None:
        self._chunks = chunks
        self._held: Labels = np.zeros(0, np.uint8)

    def goes_on_with(self, labels: Labels, *, ends: bool) -> bool:
        parts, count = [self._held], len(self._held)
        # One label more shows whether the cycle ends here.
        while count <= len(labels) and (chunk := next(self._chunks, None)) is not None:
            parts.append(chunk)
            count += len(chunk)
        stored = np.concatenate(parts)
        self._held = stored[len(labels) :]
        return np.array_equal(stored if ends else stored[: len(labels)], labels)


def _cause(source: JsonCycles, output: writing.Output) -> str:
    then, now = source.fields["versions"], output.recipe.versions
    # Python and NumPy have no say in a cycle.
    changes = [
        f"{part} {then[part]} is now {now[part]}"
        for part in now
        if part not in ("python", "numpy") and then.get(part, now[part]) != now[part]
    ]
    cause = "the file was edited, or the family or a file that it reads has changed"
    return f"{cause} ({', '.join(changes)})" if changes else cause
