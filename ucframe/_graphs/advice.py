"""Wording that several refusals and notes about graphs share."""

from ucframe._errors import InputError
from ucframe._runtime.options import is_command, option

NOT_UNIFORM = "this method is not uniform for undirected graphs"


def graph_option(name: str, value: object = None) -> str:
    """Like `option`, for one that `EulerGraph` has and `random_euler_circuit` lacks."""
    return option(name, value) if is_command() else f"EulerGraph's {option(name, value)}"


def undirected_graph(alternative: str) -> InputError:
    return InputError(
        f"the graph is undirected, and {NOT_UNIFORM}; {graph_option('both_ways', True)} or "
        f"{alternative} takes every edge once in each direction"
    )
