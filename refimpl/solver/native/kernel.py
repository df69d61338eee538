"""The machine code that is the same for every model. It is compiled once, and kept in the user's cache."""

from functools import cache
from pathlib import Path

from refimpl.solver.native import machine, periods
from refimpl.solver.native.cache import kept
from refimpl.solver.native.ir import Module
from refimpl.solver.native.machine import Compiled, Processor
from refimpl.solver.native.operations import OPERATIONS
from refimpl.solver.native.tape import performing, spread

NAMES = {op: f"perform{number}" for number, op in enumerate(OPERATIONS)}


class Kernel:
    def __init__(self, processor: Processor) -> None:
        self.processor = processor
        code = kept(_key(processor), lambda: machine.object_code(kernel_module(processor), processor))
        self._compiled = compiled = Compiled(code, processor)
        self.performers = {op: compiled.address(name) for op, name in NAMES.items()}
        self.spread = compiled.address("spread")
        self.solve_loop = compiled.address("solve_loop")
        self.solve_periods = compiled.function("solve_periods", arguments=6)
        self.lead = compiled.function("lead", arguments=4)
        self.solve_packs = compiled.function("solve_packs", arguments=4)


def _key(processor: Processor) -> bytes:
    """All that the code depends on. The solver's other modules give it their tolerances."""
    sources = sorted(Path(__file__).parents[1].rglob("*.py"))
    return b"\0".join([f"{processor} {machine.VERSION}".encode(), *(source.read_bytes() for source in sources)])


def kernel_module(processor: Processor) -> Module:
    module = Module(processor.has_fma)
    for op, name in NAMES.items():
        module.define(name, performing(op), arguments=3)
    module.define("spread", spread, arguments=3)
    module.define("solve_loop", periods.solve_loop, arguments=3)
    module.define("solve_periods", periods.solve_periods, arguments=6)
    module.define("lead", periods.lead, arguments=4)
    module.define("solve_packs", periods.solve_packs, arguments=4)
    return module


_kernel_for = cache(Kernel)


def kernel() -> Kernel:
    return _kernel_for(machine.host())
