"""Turns compiled kernels into object code and loads it, with llvmlite alone."""

from functools import cache
from typing import Any

import llvmlite.binding as llvm

# Numba names so each constant that holds an address in this process, such as a large array's.
_ADDRESS_PREFIX = "numba.dynamic.globals"
# Numba calls these in the C library, which every Python process has. `_hypot` is Windows's.
_C_MATH = (
    "acos acosh asin asinh atan atan2 atanh cosh erf erfc expm1 hypot lgamma log1p log2 sinh sqrt"
    " tan tanh _hypot"
)


@cache
def target() -> tuple[str, str, str, object]:
    """The system, the processor, its features, and the version of LLVM."""
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot ask on every platform.
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features, llvm.llvm_version_info


def standalone_object(llvm_code: str, name: str, symbol: str) -> bytes | None:
    """Object code that exports the function `name` as `symbol`.

    It is None if the kernel needs anything of this process.
    """
    module = llvm.parse_assembly(llvm_code)
    module.get_function(name).name = symbol
    for value in (*module.functions, *module.global_variables):
        if value.name.startswith(_ADDRESS_PREFIX):
            return None
        if not value.is_declaration and value.name != symbol:
            value.linkage = "internal"
    tuning = llvm.create_pipeline_tuning_options(speed_level=3)
    builder = llvm.create_pass_builder(_machine(), tuning)
    builder.getModulePassManager().run(module, builder)
    for value in (*module.functions, *module.global_variables):
        is_everywhere = value.name.startswith("llvm.") or value.name in _C_MATH.split()
        if value.is_declaration and not is_everywhere:
            return None
    return bytes(_machine().emit_object(module))


def require_executable_memory() -> None:
    """Raise OSError if loaded code could not run. Loading it would not say so."""
    llvm.check_jit_execution()


def load(code: bytes, symbol: str) -> int:
    """The address of `symbol`, which no code loaded earlier may export."""
    engine = _engine()
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    return int(engine.get_function_address(symbol))


@cache
def _machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    triple, processor, features, _ = target()
    return llvm.Target.from_triple(triple).create_target_machine(
        cpu=processor, features=features, opt=3, jit=True
    )


@cache
def _engine() -> Any:
    """Machine code lives as long as the engine that loaded it."""
    return llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
