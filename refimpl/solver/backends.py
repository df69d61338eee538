"""Which back end solves a job. Users know them as engines: numpy, which needs nothing more, and native.

The choice rests on the job alone, never on what the process has done before, so a job always gives the same digits.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple, get_args

from refimpl.base.errors import InputError
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.text import short
from refimpl.data.bank import Array
from refimpl.graph.model import Model
from refimpl.solver import EngineName, floats
from refimpl.solver.arrays import ManyPaths
from refimpl.solver.paths import Paths, Rows
from refimpl.solver.task import Task

NATIVE_START = 0.05  # seconds to load LLVM and the cached solver, on the machine of the costs below
COMPILING, ON_FLOATS, ON_ARRAYS = 2e-4, 2e-6, 1e-8  # seconds for an equation: once, in one path, in one of many


class Backend(NamedTuple):
    name: str
    solve_path: Callable[[Task, range, str], dict[str, Array]]
    paths: Callable[[Task, Mapping[str, Rows], int, int], Paths]


NUMPY = Backend("numpy", floats.solve_path, ManyPaths)


def engine_note(name: str) -> Note:
    return Note(Kind.ENGINE, f"Solved by the {name} engine.")


def require_engine(engine: str) -> None:
    if engine not in get_args(EngineName):
        raise InputError(f"There is no engine '{short(engine)}'; choose auto, numpy or native.")


def backend_for(engine: str, model: Model, periods: int, scenarios: int | None = None) -> Backend:
    """For single paths, or for a number of scenarios at once."""
    require_engine(engine)
    if engine == "native":
        return _native()
    if engine == "numpy" or _numpy_seconds(model, periods, scenarios) < NATIVE_START:
        return NUMPY
    try:
        return _native()
    except InputError:
        return NUMPY


def _numpy_seconds(model: Model, periods: int, scenarios: int | None) -> float:
    """Roughly. A block's equations are computed many times in a period, and more the more unknowns it has."""
    passes = 0.0
    for feedback, recursive in model.stages:
        passes += (len(feedback) + len(recursive)) * (4 + len(feedback) / 2 if feedback else 1)
    if scenarios is None:
        return COMPILING * len(model.relations) + 2 * periods * passes * ON_FLOATS  # with a shock and without
    return COMPILING * len(model.relations) + periods * passes * (3 * ON_FLOATS + scenarios * ON_ARRAYS)


def _native() -> Backend:
    try:
        from refimpl.solver.native import kernel, many, path

        kernel.kernel()
    except (ImportError, OSError, RuntimeError) as error:
        cause = f"The native engine cannot start: {short(error)}. It needs the extra [fast], which is llvmlite."
        raise InputError(cause, Remedy("Install that, or use {}.", Option("engine", "numpy"))) from error
    return Backend("native", path.solve_path, many.NativePaths)
