from ._builders.automaton import AutomatonFamily, from_automaton
from ._builders.word_file import from_word_file, read_words
from ._builders.words import from_predicate, from_words
from ._conformance.kit import Report, check
from ._cycle_files.reading import read_cycles
from ._cycle_files.verifying import verify_file
from ._cycle_files.writing import write_cycles
from ._cycles.counting import count
from ._cycles.enumeration import enumerate_cycles
from ._cycles.info import Info
from ._cycles.picture import Drawing, draw
from ._cycles.sample import Sample
from ._cycles.sampling import iter_samples, sample, sample_many, stream
from ._designs.design import design
from ._designs.trials import Design
from ._errors import (
    FamilyError,
    InputError,
    NoCycleError,
    Notice,
    TooLargeError,
    UcframeError,
)
from ._family.protocol import Compiled, EdgeTable, Family, Word
from ._graphs.files.listed import GraphFile
from ._graphs.files.reading import read_graph
from ._graphs.shortcuts import count_euler_circuits, random_euler_circuit, random_euler_trail
from ._graphs.walks import EulerGraph, EulerWalk
from ._native.primitives import Buffer
from ._plugins.hooks import PLUGIN_API, FamilySpec, hookimpl
from ._plugins.lookup import NamedFamily, families, family, register
from ._plugins.parameters import parameter
from ._random import Random
from ._runtime.memory import require_memory
from ._shuffling.counting import count_shuffles
from ._shuffling.one_hot import shuffle_one_hot
from ._shuffling.sequences import shuffle, shuffle_many
from ._studies.discrepancy import discrepancy
from ._studies.study import Study
from ._studies.trials import cover_times, discrepancies, study
from ._verify.distinct import verify_distinct
from ._verify.locating import Location, WindowIndex
from ._verify.verifying import Verdict, verify
from ._version import __version__

__all__ = [
    "PLUGIN_API",
    "AutomatonFamily",
    "Buffer",
    "Compiled",
    "Design",
    "Drawing",
    "EdgeTable",
    "EulerGraph",
    "EulerWalk",
    "Family",
    "FamilyError",
    "FamilySpec",
    "GraphFile",
    "Info",
    "InputError",
    "Location",
    "NamedFamily",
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
    "count_shuffles",
    "cover_times",
    "design",
    "discrepancies",
    "discrepancy",
    "draw",
    "enumerate_cycles",
    "families",
    "family",
    "from_automaton",
    "from_predicate",
    "from_word_file",
    "from_words",
    "hookimpl",
    "iter_samples",
    "parameter",
    "random_euler_circuit",
    "random_euler_trail",
    "read_cycles",
    "read_graph",
    "read_words",
    "register",
    "require_memory",
    "sample",
    "sample_many",
    "shuffle",
    "shuffle_many",
    "shuffle_one_hot",
    "stream",
    "study",
    "verify",
    "verify_distinct",
    "verify_file",
    "write_cycles",
]
