"""Universal cycles, de Bruijn sequences and Euler circuits, exactly uniformly at random."""

from ucframe._builders.automaton import AutomatonFamily, from_automaton
from ucframe._builders.words import from_predicate, from_words
from ucframe._conformance.kit import Report, check
from ucframe._counting import count
from ucframe._enumeration import enumerate_cycles
from ucframe._errors import (
    FamilyError,
    InputError,
    NoCycleError,
    Notice,
    TooLargeError,
    UcframeError,
)
from ucframe._family import Compiled, EdgeTable, Family, Word
from ucframe._graphs import (
    EulerWalk,
    count_euler_circuits,
    random_euler_circuit,
    random_euler_trail,
)
from ucframe._io.word_list import read_words
from ucframe._locating import Location, WindowIndex
from ucframe._native.primitives import Buffer
from ucframe._plugins.hooks import PLUGIN_API, FamilySpec, hookimpl
from ucframe._plugins.lookup import families, family, register
from ucframe._plugins.parameters import parameter
from ucframe._random import Random
from ucframe._sampling import Sample, sample, sample_many, stream
from ucframe._shuffling.sequences import shuffle, shuffle_many
from ucframe._studies.discrepancy import discrepancy
from ucframe._studies.trials import Study, cover_times, discrepancies
from ucframe._verifying import Verdict, verify
from ucframe._version import __version__

__all__ = [
    "PLUGIN_API",
    "AutomatonFamily",
    "Buffer",
    "Compiled",
    "EdgeTable",
    "EulerWalk",
    "Family",
    "FamilyError",
    "FamilySpec",
    "InputError",
    "Location",
    "NoCycleError",
    "Notice",
    "Random",
    "Report",
    "Sample",
    "Study",
    "TooLargeError",
    "UcframeError",
    "Verdict",
    "WindowIndex",
    "Word",
    "__version__",
    "check",
    "count",
    "count_euler_circuits",
    "cover_times",
    "discrepancies",
    "discrepancy",
    "enumerate_cycles",
    "families",
    "family",
    "from_automaton",
    "from_predicate",
    "from_words",
    "hookimpl",
    "parameter",
    "random_euler_circuit",
    "random_euler_trail",
    "read_words",
    "register",
    "sample",
    "sample_many",
    "shuffle",
    "shuffle_many",
    "stream",
    "verify",
]
