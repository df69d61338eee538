"""The solver's parts, set up by hand. A block is a function from the unknowns to the residuals, and then the rest."""

from dataclasses import replace

import numpy as np

from refimpl.base.periods import Span
from refimpl.simulation.setup import Setup
from refimpl.solver.planner import plan_of
from tests.support.builders import model

NAN = np.nan


def vector(*values):
    return np.array(values, dtype=float)


def plan(*equations, zeros=(), varying=()):
    return plan_of(model(*equations), frozenset(zeros), {}, frozenset(varying))


def loop_of(unknowns):
    """A loop whose unknowns y0, y1, ... have the slots 0, 1, ..."""
    names = [f"y{i}" for i in range(unknowns)]
    (loop,) = plan(*(f"{name} = {'*'.join(names)}" for name in names)).loops
    return replace(loop, feedback=names, slots=range(unknowns), exponents=slice(0))


def setup_of(*equations, static=False, **series):
    """A window from 2000, and a run over its third to fifth year. What is not given is 0 if it may be, or missing."""
    whole = model(*equations)
    data = {name: np.full(5, 0.0 if name in whole.adjustments else NAN) for name in whole.variables}
    data |= {name: np.broadcast_to(values, 5).astype(float) for name, values in series.items()}
    return Setup(whole, data, {}, span=Span(2002, 2004, 1), window=Span(2000, 2004, 1), static=static)


def recorded(block):
    """The block, and a list of the points that it is computed at. The sizing of terms is left out."""
    points = []
    plain = (float, np.ndarray)
    is_instance = isinstance  # a block that is being sized is given other globals

    def recording(*x):
        if is_instance(x[0], plain):
            points.append(x)
        return block(*x)

    return recording, points
