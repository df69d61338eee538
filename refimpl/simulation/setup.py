"""A model with the data and the periods to solve it on."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import numpy as np

from refimpl.base.periods import Span, describe
from refimpl.data.bank import Array
from refimpl.equations.declare.series import lag
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import Expr
from refimpl.graph.model import Model
from refimpl.solver.planner import plan_of
from refimpl.solver.precision import Sized, expression_size
from refimpl.solver.task import Task

Data = Mapping[str, Array]


def _shifted(values: Array, shift: int) -> Array:
    return lag(values, -shift) if shift else values


@dataclass(frozen=True, eq=False)
class Setup:
    model: Model
    data: Data  # every series over the window
    coefficients: Mapping[str, float]
    span: Span  # the run
    window: Span  # the run with its lags and leads
    static: bool = False
    terminal: str = "bank"  # where leads of endogenous series get their values after the run
    live: frozenset[str] = frozenset()  # the switches that runs will turn on, which every plan keeps

    @property
    def rows(self) -> slice:
        """Where the run lies in the window."""
        return self.span.within(self.window)

    @property
    def periods(self) -> range:
        return range(self.rows.start, self.rows.stop)

    @cached_property
    def in_run(self) -> Any:
        inside = np.zeros(len(self.window.periods), dtype=bool)
        inside[self.rows] = True
        return inside

    @cached_property
    def zeros(self) -> frozenset[str]:
        """The add-factors and switches that are 0 throughout, which a plan leaves out."""
        return frozenset(name for name in self.model.adjustments - self.live if not np.count_nonzero(self.data[name]))

    def with_series(self, series: Data) -> Self:
        return replace(self, data={**self.data, **series})

    def value(self, expr: Expr, now: Data | None = None, past: Data | None = None) -> Array:
        """The expression over the window, on the data unless other current or lagged values are given."""
        now = self.data if now is None else now
        if past is None:
            past = self.data if self.static else now

        def lookup(leaf: Expr) -> Any:
            if leaf.op == "coef":
                return self.coefficients[leaf.name]
            side = past if leaf.shift < 0 else now
            return _shifted(side[leaf.name], leaf.shift)

        return np.broadcast_to(evaluate(expr, lookup), len(self.window.periods))

    def term_size(self, name: str, series: Data, sizes: Data | None = None) -> Array:
        """The size of a variable and its equation's terms. `sizes` gives that of inputs which are differences."""

        def leaf(node: Expr) -> Sized:
            if node.op == "coef":
                return Sized(self.coefficients[node.name], abs(self.coefficients[node.name]))
            value = series[node.name]
            size = (sizes or {}).get(node.name, np.abs(value))
            return Sized(_shifted(value, node.shift), _shifted(size, node.shift))

        return np.fmax(np.abs(series[name]), expression_size(self.model.relations[name].core, leaf))

    def task(self, zeros: frozenset[str], varying: frozenset[str] = frozenset(), known: Data | None = None) -> Task:
        """For the solver. A Z series may be missing where its switch is off, so there it is filled in."""
        filled = {}
        for switch in self.model.switches.keys() - zeros - varying:
            held = self.model.switches[switch]
            filled[held] = np.where((self.data[switch] == 0) & np.isnan(self.data[held]), 0, self.data[held])
        data = {**self.data, **filled} if filled else self.data
        plan = plan_of(self.model, zeros, self.coefficients, varying)
        return Task(plan, data, self.window, self.static, known)

    def describe(self, positions: Any) -> str:
        """Positions in the window, as ranges of periods."""
        return describe(sorted(self.window.first + int(i) for i in positions), self.span.frequency)
