"""Whether the trials in a checkpoint ran on the set at hand.

A name proves nothing: a word file, a plugin or a registered family may have changed under it.
"""

import hashlib
import json
from collections.abc import Callable

from ucframe._engine.family_graph import FamilyGraph
from ucframe._errors import InputError, give_note
from ucframe._family.protocol import Family
from ucframe._family.symbols import spell
from ucframe._plugins.lookup import NamedFamily
from ucframe._random import Random
from ucframe._runtime.progress import interlude
from ucframe._studies.checkpoint import Checkpoint

# Stored checkpoints depend on these three.
_SAMPLED_WORDS = 256
_NAME_DIGITS = 16
_DIGEST_DIGITS = 32


def header_name(family: Family) -> str:
    """What a header calls a family, which catches most slips before any graph is built."""
    if isinstance(family, NamedFamily):
        return family.identity
    rng = Random(0)
    words = [spell(family.random_edge(rng)) for _ in range(_SAMPLED_WORDS)]
    return f"{family.size} words, {hashlib.sha256(str(words).encode()).hexdigest()[:_NAME_DIGITS]}"


def digest(graph: FamilyGraph) -> str:
    """A digest of the whole set, by way of the cycle of seed 0, which holds every word."""
    family = graph.family
    shape = [int(family.word_length), [str(symbol) for symbol in family.symbols]]
    whole = hashlib.sha256(json.dumps(shape).encode())
    with interlude("taking the set's digest"):
        for labels in graph.draw(0, 0, backward=False):
            whole.update(labels.astype("<u4").tobytes())
    return whole.hexdigest()[:_DIGEST_DIGITS]


def require(
    saved: Checkpoint,
    row: int,
    words: str,
    rerun: Callable[[range], list[int]],
    most_reruns: int,
    drawn_from: FamilyGraph | None,
) -> None:
    """Refuse a row of other words. If it has no digest, some of its trials must come out again.

    `drawn_from` is the graph, if the trials draw cycles of it.
    """
    if row in saved.words:
        if saved.words[row] == words:
            return
    elif _repeats(saved.done[row], rerun, most_reruns):
        return
    elif drawn_from and drawn_from.has_given_way:
        give_note(
            f"kept the trials in {saved.path} unchecked: version 0.1.0 drew other cycles of this"
            " graph from the same seed, as uniformly"
        )
        return
    raise InputError(
        f"the checkpoint {saved.path} is from another study: its trials ran on other words"
    )


def _repeats(done: dict[int, int], rerun: Callable[[range], list[int]], most: int) -> bool:
    if not done:
        return True
    trials = range(min(done), min(done) + min(most, len(done)))
    with interlude("checking the saved trials"):
        values = rerun(trials)
    return all(done.get(trial, value) == value for trial, value in zip(trials, values, strict=True))
