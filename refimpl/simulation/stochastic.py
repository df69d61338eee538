"""Stochastic runs: residuals and coefficients are drawn, and quantiles kept year by year."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from refimpl.data.bank import Array, Bank, Framed
from refimpl.data.periods import Span
from refimpl.errors import InputError, SolveError, listed, warn
from refimpl.simulation import coefficient_draws, residual_draws
from refimpl.simulation.engine import MAX_KEPT, Engine, Shocks
from refimpl.simulation.residual_draws import Draws
from refimpl.simulation.results import distance, require_show
from refimpl.simulation.shocks import parse_shocks
from refimpl.solver.arrays import CHUNK, ManyPaths

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True, eq=False)
class Fan:
    """Quantiles of each kept series. A draw that fails is left out from that period on."""

    span: Span
    quantiles: Sequence[float]
    bands: Mapping[str, Array]  # quantiles by periods
    draws: int
    failed: int
    show: str
    notes: Sequence[str]

    def table(self) -> Bank:
        names = [f"p{100 * q:g}".replace(".", "_") for q in self.quantiles]
        return Bank(self.span, {f"{v}_{q}": row for v, band in self.bands.items() for q, row in zip(names, band)})

    @property
    def frame(self) -> Framed:
        return self.table().frame()

    def chart(self, path: str | Path) -> None:
        from refimpl.report import charts

        charts.save(charts.fan_figure(self), Path(path))


def _quantiles(row: Array, levels: Array) -> Array:
    """As np.nanquantile, but sorting in place, which is faster and needs no copy."""
    row.sort()
    if not (count := int(np.searchsorted(row, np.nan))):
        return np.full(len(levels), np.nan)
    below, share = np.divmod(levels * (count - 1), 1)
    low, high = row[below.astype(int)], row[np.minimum(below.astype(int) + 1, count - 1)]
    return low + share * (high - low)


def stochastic(
    engine: Engine,
    draws: int,
    *,
    seed: int = 0,
    shocks: Shocks = (),
    show: str = "level",
    residuals: str | None = "normal",
    sd: Mapping[str, float] | None = None,
    sample: str | None = None,
    coefficients: bool = False,
    keep: Iterable[str] | None = None,
    quantiles: Sequence[float] = QUANTILES,
    chunk: int = CHUNK,
    progress: Callable[[int], None] | None = None,
) -> Fan:
    """With `show` as diff or pct, each draw is run with and without the shocks. `progress` gets 1 a period."""
    require_show(show)
    names, levels = engine.kept(keep), np.array(sorted(quantiles), dtype=float)
    if residuals not in ("normal", "bootstrap", None) or not (residuals or coefficients):
        raise InputError("Draw residuals (normal or bootstrap), coefficients, or both.")
    if sd and residuals != "normal":
        raise InputError("A standard deviation goes with normal residuals only.")
    if not levels.size or not ((levels >= 0) & (levels <= 1)).all():
        raise InputError("Quantiles are fractions between 0 and 1, such as 0.05.")
    limit = MAX_KEPT // (4 * (len(engine.model.relations) - len(engine.model.carried)))
    if seed < 0 or not 1 <= draws <= limit:
        raise InputError(f"The seed cannot be negative, and this model takes from 1 to {limit:,} draws.")

    drawn: list[Draws] = []
    if residuals == "normal":
        drawn.append(residual_draws.normal(engine, draws, seed, sd or {}, sample))
    elif residuals == "bootstrap":
        drawn.append(residual_draws.bootstrap(engine, draws, seed, sample))
    if coefficients:
        drawn.append(coefficient_draws.coefficients(engine, drawn[0].model if drawn else engine.model, draws, seed))
    varying = {name: rows for part in drawn for name, rows in part.rows.items()}

    experiment = engine.experiment(parse_shocks(shocks))
    setups = [experiment.setup] if show == "level" else [experiment.setup, experiment.unchanged]
    runs = [engine.paths(replace(setup, model=drawn[-1].model), varying, draws, chunk) for setup in setups]
    bands = _bands(runs, engine.periods, names, levels, show, progress)
    failed = _failures(runs)
    notes = [
        *engine.notes,
        *experiment.notes,
        f"{draws:,} draws from seed {seed}.",
        *(part.note for part in drawn),
        f"{failed:,} of {draws:,} draws failed.",
    ]
    return Fan(engine.span, levels.tolist(), dict(zip(names, bands)), draws, failed, show, notes)


def _bands(
    runs: Sequence[ManyPaths],
    periods: range,
    names: Sequence[str],
    levels: Array,
    show: str,
    progress: Callable[[int], None] | None,
) -> Array:
    """Series by quantiles by periods. `runs` holds the shocked draws, and the unshocked if a distance is shown."""
    draws = len(runs[0].alive)
    values = np.empty((len(runs), len(names), draws))
    bands = np.empty((len(names), len(levels), len(periods)))
    lacks_per_cent = np.zeros(len(names), dtype=bool)
    for i, t in enumerate(periods):
        for run, out in zip(runs, values):
            run.advance(t, names, out)
        alive = runs[0].alive & runs[-1].alive
        if not alive.any():
            raise SolveError(f"All {draws:,} draws failed. {runs[0].first_failure or runs[-1].first_failure}")
        shown = values[0] if show == "level" else distance(values[0], values[1], show)
        if show == "pct":
            lacks_per_cent |= (np.isnan(shown) & alive).any(axis=1)
        bands[:, :, i] = [_quantiles(row, levels) for row in shown]
        if progress:
            progress(1)
    undefined = [name for name, lacks in zip(names, lacks_per_cent) if lacks]
    if undefined:
        warn(f"The bands in per cent leave out the draws whose unshocked value is 0: {listed(undefined)}.")
    return bands


def _failures(runs: Sequence[ManyPaths]) -> int:
    alive = runs[0].alive & runs[-1].alive
    failed = int((~alive).sum())
    if failed:
        first = runs[0].first_failure or runs[-1].first_failure
        warn(
            f"{failed:,} of {len(alive):,} draws failed, and the bands leave them out from then on. The first: {first}"
        )
    return failed
