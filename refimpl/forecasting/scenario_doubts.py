"""Scenarios and assumptions that do less than they seem to."""

from collections.abc import Iterable, Sequence

import numpy as np

from refimpl.base.notes import Kind, Option, Remedy
from refimpl.base.periods import Span
from refimpl.base.text import short
from refimpl.forecasting.method import Log
from refimpl.graph.model import Relation
from refimpl.simulation.add_factors import add_factor
from refimpl.simulation.setup import Setup
from refimpl.simulation.shocks.forms import Shock

LIKE_BASELINE = {"base", "base case", "base line", "basis", "basisforløb", "grundscenarie", "reference"}
UNSEEN = 5e-5  # a relative change that shows as 0.00%
LONGEST_PATH = 8  # of add-factors, in a message


def check_names(names: Iterable[str], log: Log) -> None:
    for name in names:
        if name.casefold() in LIKE_BASELINE:
            log.doubt(f"'{short(name)}' is taken for one scenario among others. If it holds for all, call it baseline.")


def check_effect(name: str, solved: Setup, baseline: Setup, log: Log) -> None:
    new, old = (np.array([run.data[v][run.rows] for v in run.model.endogenous]) for run in (solved, baseline))
    if np.array_equal(new, old, equal_nan=True):
        log.doubt(f"The scenario '{name}' changes nothing in the forecast.", kind=Kind.SHOCK)
    elif np.allclose(new, old, rtol=UNSEEN, atol=0, equal_nan=True):
        text = f"The scenario '{name}' changes almost nothing. A size without % or pp is in the series' own unit."
        log.doubt(text, kind=Kind.SHOCK)


def check_held(baseline: Setup, assumed: Sequence[Shock], log: Log) -> None:
    """A variable that the baseline holds is held in the scenarios too."""
    for name in dict.fromkeys(shock.name for shock in assumed):
        relation = baseline.model.relations.get(name)
        if not relation or relation.switch_name not in baseline.model.switches:
            continue
        held = np.flatnonzero((baseline.data[relation.switch_name] == 1) & baseline.in_run)
        if held.size:
            text = f"The baseline holds {name} in {baseline.describe(held)}, so there no scenario can move it."
            log.doubt(text, *_by_add_factor(relation, baseline, held), kind=Kind.SHOCK, names=[name])


def _by_add_factor(relation: Relation, baseline: Setup, held: np.ndarray) -> list[Remedy]:
    rows = slice(int(held[0]), int(held[-1]) + 1)
    path = add_factor(relation, baseline.data[relation.name], baseline.value(relation.core))[rows]
    if not relation.add_factor or len(path) > LONGEST_PATH:
        return []
    first = baseline.window.first
    span = Span(first + rows.start, first + rows.stop - 1, baseline.span.frequency)
    assumption = f"{relation.add_factor_name}={' '.join(f'{value:#.7g}' for value in path)}@{span}"
    return [Remedy("In its place, {} gives the same baseline and leaves it free.", Option("assume", assumption))]
