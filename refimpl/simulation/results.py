"""What a run returns. Frames are built only when asked for."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from refimpl.data.bank import Array, Bank, Framed
from refimpl.data.periods import Span
from refimpl.errors import InputError, listed, warn
from refimpl.simulation.add_factors import reverse
from refimpl.simulation.contributions import contributions

if TYPE_CHECKING:
    from refimpl.simulation.engine import Engine

ZERO = 1e-13  # below it, a value may be nothing but rounding, and has no per cent
SHOWS = {"level": "Level", "diff": "Difference from the unshocked run", "pct": "Per cent from the unshocked run"}


def distance(shocked: Array, unshocked: Array, show: str) -> Array:
    if show == "diff":
        return shocked - unshocked
    with np.errstate(all="ignore"):
        return np.where(
            shocked == unshocked, 0, 100 * (shocked / np.where(np.abs(unshocked) < ZERO, np.nan, unshocked) - 1)
        )


def require_show(show: str) -> None:
    if show not in SHOWS:
        raise InputError(f"'{show}' cannot be shown; choose level, diff or pct.")


@dataclass(frozen=True, eq=False)
class Run:
    """One path, and its distance from the unshocked run."""

    engine: "Engine"
    solved: Mapping[str, Array]
    names: Sequence[str]
    shocks: Sequence[str]
    notes: list[str]

    def __repr__(self) -> str:
        return f"<Run of {self.engine.model.name}, {self.engine.span}: {', '.join(self.shocks) or 'no shock'}>"

    def __getitem__(self, name: str) -> Array:
        return self.solved[name.lower()][self.engine.span.within(self.engine.window)].copy()

    def _bank(self, series: Mapping[str, Array]) -> Bank:
        return Bank(self.engine.window, series).over(self.engine.span)

    def table(self, show: str = "level", names: Sequence[str] = ()) -> Bank:
        require_show(show)
        names = [name.strip().lower() for name in names] or self.names
        if unknown := [name for name in names if name not in self.solved]:
            raise InputError(f"{self.engine.model.name} has no series {listed(unknown)}.")
        if show == "level":
            return self._bank({name: self.solved[name] for name in names})
        table = self._bank({name: distance(self.solved[name], self.engine.baseline[name], show) for name in names})
        if undefined := [name for name, values in table.series.items() if np.isnan(values).any()]:
            warn(f"Left empty where the unshocked run is 0 or missing: {listed(undefined)}.")
        return table

    def whole_bank(self) -> Bank:
        """The data with this run written into them, add-factors and Z series reversed as in Gekko."""
        engine = self.engine
        own = self._bank({name: values for name, values in self.solved.items() if "." not in name})
        used = Bank(engine.window, {name: engine.given[name] for name in own.series})
        return engine.inputs.bank.updated(used).updated(own).updated(self._reversed())

    def _reversed(self) -> Bank:
        return self._bank(reverse(replace(self.engine.setup, data=self.solved, static=False)))

    def explanation(self, name: str) -> Bank:
        """Against the unshocked run, or with no shock against the period before."""
        engine, (name,) = self.engine, self.engine.kept(name)
        runs = [(run, engine.data if engine.static else run) for run in (self.solved, engine.baseline)]
        level = engine.model.relations[name].full
        return self._bank(contributions(name, level, engine.coefficients, runs[0], runs[1] if self.shocks else None))

    @property
    def levels(self) -> Framed:
        return self.table().frame()

    @property
    def diff(self) -> Framed:
        return self.table("diff").frame()

    @property
    def pct(self) -> Framed:
        return self.table("pct").frame()

    @property
    def unshocked(self) -> Framed:
        return self._bank({name: self.engine.baseline[name] for name in self.names}).frame()

    @property
    def add_factors(self) -> Framed:
        """The add-factors and Z series with which the model gives this run with every switch off.

        A series whose identity carries the data's residual is its own add-factor, and is included.
        """
        carried = self._bank({name: self.solved[name] for name in self.engine.closed})
        return self._reversed().updated(carried).frame()

    def contributions(self, name: str) -> Framed:
        """One equation's change split over its variables, which add up to the column `total`."""
        return self.explanation(name).frame()

    def chart(self, path: str | Path, show: str = "level", names: Sequence[str] = ()) -> None:
        from refimpl.report import charts

        charts.save(charts.run_figure(self, show, names), Path(path))


@dataclass(frozen=True, eq=False)
class Scenarios:
    """Many paths: `scenarios["phk"]` is an array of scenarios by periods."""

    span: Span
    values: Mapping[str, Any]
    notes: Sequence[str]

    def __getitem__(self, name: str) -> Array:
        return self.values[name.lower()]

    def frame(self, name: str) -> Framed:
        """One series, with a column for each scenario."""
        return Bank(self.span, {str(i): path for i, path in enumerate(self[name], 1)}).frame()
