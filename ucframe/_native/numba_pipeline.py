"""A shorter compiler pipeline for ucframe's own functions, from parts of Numba that are private.

Numba optimises every helper and generates its machine code, by itself and again in each caller.
Ours are all inlined, and `loader` optimises the whole kernel anyway. So here a function is only
typed and translated to LLVM's language. `compiler` takes the public way if this one fails.
"""

import copy
import inspect
from collections.abc import Callable
from functools import cache
from typing import Any

from numba import types
from numba.core import compiler, ir, typed_passes, untyped_passes
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import FunctionPass, PassManager, register_pass
from numba.core.registry import cpu_target
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin


@register_pass(mutates_CFG=False, analysis_only=False)
class _NumbersAsConstants(FunctionPass):  # type: ignore[misc]
    """Else a variable that starts as a global number could never take another value."""

    _name = "ucframe_numbers_as_constants"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for block in state.func_ir.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                source = assignment.value
                if isinstance(source, ir.Global | ir.FreeVar) and isinstance(source.value, int):
                    assignment.value = ir.Const(source.value, source.loc)
        return True


# Of Numba's thirty passes, those that integer code needs if each variable keeps to one type.
_PASSES = (
    untyped_passes.TranslateByteCode,
    untyped_passes.FixupArgs,
    untyped_passes.IRProcessing,
    _NumbersAsConstants,
    typed_passes.NopythonTypeInference,
    typed_passes.NativeLowering,
    typed_passes.NoPythonBackend,
)


class _Pipeline(compiler.CompilerBase):  # type: ignore[misc]
    def define_pipelines(self) -> list[Any]:
        passes = PassManager("nopython")
        for each in _PASSES:
            passes.add_pass(each)
        passes.finalize()
        return [passes]


class _Unoptimised(JITCodeLibrary):  # type: ignore[misc]
    """Code that is only ever linked into other code."""

    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


def register(function: Callable[..., Any]) -> None:
    """Let machine code call `function`, with all its arguments by position."""
    parameters = inspect.signature(function)

    class Call(AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, arguments: Any, keywords: Any) -> Any:
            kinds = tuple(map(types.unliteral, arguments))
            if function.__code__.co_flags & inspect.CO_VARARGS:
                named = function.__code__.co_argcount
                kinds = (*kinds[:named], types.StarArgTuple(kinds[named:]))
            return _translate(function, kinds).signature.replace(pysig=parameters)

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        translated = _translate(function, signature.args)
        context.add_linking_libs([translated.library])
        return context.call_internal(builder, translated.fndesc, signature, values)

    infer_global(function, types.Function(Call))
    lower_builtin(function, types.VarArg(types.Any))(write)


def llvm_code(entry: Callable[..., int], signature: Any) -> tuple[str, str]:
    """LLVM's code for a C function that calls `entry`, and that function's name."""
    with global_compiler_lock:
        translated = _translate(entry, signature.args, signature.return_type)
        return translated.library.get_llvm_str(), translated.fndesc.llvm_cfunc_wrapper_name


def self_test() -> None:
    """Take all the steps once, so that an incompatible Numba fails before any real function."""

    def helper(*numbers: int) -> int:
        return numbers[0]

    register(helper)
    llvm_code(lambda number: helper(number), types.int64(types.int64))


@cache
def _translate(function: Callable[..., Any], arguments: Any, c_result: Any = None) -> Any:
    flags = compiler.Flags()
    flags.error_model = "numpy"
    flags.forceinline = flags.no_compile = flags.no_cpython_wrapper = flags.nrt = True
    flags.no_cfunc_wrapper = c_result is None
    target = cpu_target.target_context
    library = _Unoptimised(target.codegen(), function.__name__)
    result = compiler.compile_extra(
        _typing_context(), target, function, arguments, c_result, flags, {}, library, _Pipeline
    )
    library.finalize()
    return result


@cache
def _typing_context() -> Any:
    """Numba's, but it remembers answers: each `a[i]` or `a & b` is put to dozens of templates."""
    context = copy.copy(cpu_target.typing_context)
    resolve = context.resolve_function_type

    @cache
    def by_position(function: Any, arguments: Any) -> Any:
        return resolve(function, arguments, {})

    def remembering(function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords or not all(isinstance(kind, types.Type) for kind in arguments):
            return resolve(function, arguments, keywords)
        return by_position(function, tuple(arguments))

    context.resolve_function_type = remembering
    return context
