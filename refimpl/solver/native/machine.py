"""From LLVM's language to code that this processor runs. No other module knows llvmlite."""

import ctypes
import sys
from functools import cache
from typing import Any, NamedTuple

import llvmlite
from llvmlite import binding as llvm

from refimpl.solver.native.ir import Module

VERSION = f"{llvmlite.__version__} {llvm.llvm_version_info}"
FROM_C = ("erfc", "fmod")  # too rare in models to be worth vector code


class Processor(NamedTuple):
    triple: str
    name: str
    features: str  # as "+avx2,-avx512f"

    def has(self, feature: str) -> bool:
        return f"+{feature}" in self.features.split(",")

    @property
    def has_fma(self) -> bool:
        return self.has("fma") or self.triple.startswith(("aarch64", "arm64"))

    @property
    def register_lanes(self) -> int:
        return 8 if self.has("avx512f") else 4 if self.has("avx") else 2


@cache
def host() -> Processor:
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system, and then goes by the name
        features = ""
    return Processor(llvm.get_process_triple(), llvm.get_host_cpu_name(), features)


class Compiled:
    """Machine code, which lasts as long as this object."""

    def __init__(self, object_code: bytes, processor: Processor) -> None:
        self._engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine(processor))
        self._engine.add_object_file(llvm.ObjectFileRef.from_data(object_code))
        self._engine.finalize_object()

    def address(self, name: str) -> int:
        return self._engine.get_function_address(name)

    def function(self, name: str, arguments: int) -> Any:
        """Other threads run while it does."""
        return ctypes.CFUNCTYPE(ctypes.c_int64, *[ctypes.c_int64] * arguments)(self.address(name))


def object_code(module: Module, processor: Processor) -> bytes:
    machine = _machine(processor)
    return machine.emit_object(_tidied(module, machine))


def _machine(processor: Processor) -> Any:
    _start_llvm()
    target = llvm.Target.from_triple(processor.triple)
    return target.create_target_machine(cpu=processor.name, features=processor.features, opt=1, jit=True)


@cache
def _start_llvm() -> None:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    for name in FROM_C:
        llvm.add_symbol(f"c_{name}", ctypes.cast(library[name], ctypes.c_void_p).value)


def _tidied(module: Module, machine: Any) -> Any:
    """Variables go into registers. No pass here changes a rounding."""
    parsed = llvm.parse_assembly(str(module))
    parsed.triple = machine.triple
    parsed.verify()
    passes = llvm.create_new_module_pass_manager()
    passes.add_sroa_pass()
    passes.add_simplify_cfg_pass()
    passes.add_loop_rotate_pass()
    passes.run(parsed, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    return parsed
