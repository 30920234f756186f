"""Keeps kernels on disk as object code, so that a later process needs LLVM's loader but no Numba.

An entry's name is a digest of everything that went into it, so none can go stale.
"""

import contextlib
import hashlib
import os
import sys
import tempfile
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
import platformdirs

from ucframe._native.reach import dependencies, fingerprint

_SYMBOL = "ucframe_kernel"
_DIGEST_BYTES = 32

# Machine code lives only as long as the object that loaded it.
_owners: list[object] = []


def kernel_address(function: Callable[..., int], shape: Any) -> int:
    """The address of machine code for `function`, loaded from the cache or else compiled."""
    needs = dependencies([function, shape])
    path = _folder() / f"{fingerprint([*_toolchain(), *needs])}.kernel"
    machine = _target_machine()
    code = _read(path)
    if code is None:
        from ucframe._native import compiler

        compiled = compiler.compile_kernel(function, shape, needs)
        code = compiler.standalone_object(compiled, _SYMBOL, machine)
        if code is None:
            _owners.append(compiled)
            return int(compiled.address)
        _write(path, code)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    _owners.append(engine)
    return int(engine.get_function_address(_SYMBOL))


def _folder() -> Path:
    return Path(os.environ.get("UCFRAME_CACHE_DIR") or platformdirs.user_cache_dir("ucframe"))


def _processor() -> tuple[str, str]:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot ask on every platform.
        features = ""
    return llvm.get_host_cpu_name(), features


def _toolchain() -> list[object]:
    sources = [path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py"))]
    versions = sys.version, metadata.version("numba"), llvm.llvm_version_info
    return [*sources, versions, llvm.get_process_triple(), _processor()]


def _target_machine() -> Any:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    name, features = _processor()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    return target.create_target_machine(cpu=name, features=features, opt=3, jit=True)


def _read(path: Path) -> bytes | None:
    try:
        stored = path.read_bytes()
    except OSError:
        return None
    digest, code = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
    return code if hashlib.sha256(code).digest() == digest else None


def _write(path: Path, code: bytes) -> None:
    # With nowhere to write, each process compiles for itself.
    with contextlib.suppress(OSError):
        path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as file:
            file.write(hashlib.sha256(code).digest() + code)
        Path(file.name).replace(path)
