"""The family and the alphabet that a JSON file of cycles records."""

from ucframe._cli.family_options import Choice
from ucframe._cycles.files.recipe import Recipe
from ucframe._errors import InputError
from ucframe._family.protocol import Family
from ucframe._family.symbols import count_symbols
from ucframe._plugins.lookup import registry


def recorded_choice(recipe: Recipe, typed: Choice | None, name: str) -> Choice:
    """The file's family, with any options that were typed in place of the file's.

    Only an installed family is found by the name in a file. Code runs only if the user names it.
    """
    if typed is None:
        if sources := [key for key in recipe.versions if key.endswith(".py")]:
            raise InputError(
                f"{name} is of a family in the file {sources[0]!r}, which is loaded only if you"
                f" give its path before {name}"
            )
        typed = Choice(registry().find(recipe.family), {})
    if typed.entry.spec.name != recipe.family:
        raise InputError(f"{name} is of the family {recipe.family!r}, not {typed.entry.spec.name}")
    stored = recipe.parameters if recipe.given is None else recipe.given
    return Choice(typed.entry, {**stored, **typed.given})


def require_fitting_alphabet(recipe: Recipe, family: Family, name: str) -> None:
    if recipe.alphabet is not None and len(recipe.alphabet) != count_symbols(family):
        raise InputError(
            f"{name} names {len(recipe.alphabet)} symbols,"
            f" but the family has {count_symbols(family)}"
        )
