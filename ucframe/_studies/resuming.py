"""Whether the trials in a checkpoint ran on the graph and the statistic at hand.

A name proves nothing: a word file, a plugin or a function may have changed under it.
"""

from ucframe._engine.family_graph import FamilyGraph
from ucframe._errors import InputError, give_note
from ucframe._runtime.progress import interlude
from ucframe._studies.checkpoint import Checkpoint
from ucframe._studies.sources import Graph
from ucframe._studies.statistic import Task


def require_same(
    saved: Checkpoint,
    row: int,
    digests: dict[str, str],
    task: Task,
    quick_trials: int,
    drawn_from: Graph | None,
) -> None:
    """Refuse a row with other `digests`. Where they leave doubt, some trials must come out again.

    `drawn_from` is the graph, if the trials draw cycles of it.
    """
    done, theirs = saved.done[row], saved.digests[row]
    if not done:
        return
    other = f"the checkpoint {saved.path} is from another study"
    edited = InputError(
        f"{other}: its statistic has been edited, or ran on another version of Python;"
        " undo that, or name a new checkpoint"
    )
    if theirs.get("code") != digests.get("code"):
        raise edited
    if "words" in theirs:
        is_same = theirs["words"] == digests["words"]
    else:
        is_same = _repeats(done, task, [range(min(done), min(done) + min(quick_trials, len(done)))])
        if not is_same and isinstance(drawn_from, FamilyGraph) and drawn_from.differs_from_stream_1:
            give_note(
                f"kept the trials in {saved.path} unchecked: version 0.1.0 drew other cycles of"
                " this graph from the same seed, as uniformly"
            )
            return
    if not is_same:
        raise InputError(f"{other}: its trials ran on other words or edges")

    # A list or the like may be a table that was edited, or a cache that has merely filled up.
    if theirs.get("data") != digests.get("data"):
        # All are run again, since an edit may show in one trial of thousands.
        trials = range(min(done), max(done) + 1)
        blocks = [trials[at : at + quick_trials] for at in range(0, len(trials), quick_trials)]
        if not _repeats(done, task, blocks):
            raise edited
        give_note(
            f"a list or other object that the statistic uses has changed, so the {len(done):,}"
            f" trials in {saved.path} were run again; all gave the same values"
        )


def _repeats(done: dict[int, float], task: Task, blocks: list[range]) -> bool:
    with interlude("checking the saved trials"):
        again = (pair for block in blocks for pair in zip(block, task(block), strict=True))
        return all(done.get(trial, value) == value for trial, value in again)
