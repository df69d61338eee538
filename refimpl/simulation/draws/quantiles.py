"""Stochastic runs: residuals and coefficients are drawn, and quantiles kept period by period."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from refimpl.base.errors import InputError, warn
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import Span
from refimpl.base.text import listed
from refimpl.data.bank import Array, Bank
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.draws import coefficients as coefficient_draws
from refimpl.simulation.draws import residuals as residual_draws
from refimpl.simulation.draws.residuals import Draws
from refimpl.simulation.estimates import Estimated
from refimpl.simulation.lookahead.leads import refuse_many
from refimpl.simulation.runs import MAX_KEPT, distance, require_show
from refimpl.simulation.shocks.language import Shocks, parse_shocks
from refimpl.solver.paths import CHUNK, Paths

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
Progress = Callable[[int], None] | None


@dataclass(frozen=True)
class Drawing:
    """What is drawn. `Simulator.stochastic` explains the fields."""

    draws: int
    seed: int = 0
    residuals: str | None = "normal"
    sd: Mapping[str, float] = field(default_factory=dict)
    sample: str | None = None
    coefficients: bool = False
    estimates: Mapping[str, Estimated] = field(default_factory=dict)  # by their equations' variables
    autocorrelation: Mapping[str, float] = field(default_factory=dict)  # of normal residuals

    def __post_init__(self) -> None:
        if self.residuals not in ("normal", "bootstrap", None) or not (self.residuals or self.coefficients):
            raise InputError("Draw residuals (normal or bootstrap), coefficients, or both.")
        if self.sd and self.residuals != "normal":
            raise InputError("A standard deviation goes with normal residuals only.")


@dataclass(frozen=True, eq=False, repr=False)
class Quantiles:
    """Of each kept series. A draw that fails is left out from that period on."""

    span: Span
    quantiles: Sequence[float]
    bands: Mapping[str, Array]  # quantiles by periods
    draws: int
    failed: int
    show: str
    notes: Sequence[str]
    solved_by: str = "numpy"

    def table(self) -> Bank:
        suffixes = [f"p{100 * level:g}".replace(".", "_") for level in self.quantiles]
        columns = {f"{name}_{suffix}": row for name, band in self.bands.items() for suffix, row in zip(suffixes, band)}
        return Bank(self.span, columns)


def stochastic(
    engine: BoundModel,
    drawing: Drawing,
    *,
    shocks: Shocks = (),
    show: str = "level",
    keep: Sequence[str] = (),
    quantiles: Sequence[float] = QUANTILES,
    chunk: int = CHUNK,
    progress: Progress = None,
) -> Quantiles:
    """With `show` as diff or pct, each draw is run with and without the shocks."""
    require_show(show)
    refuse_many(engine.model)
    names, levels = engine.kept(keep), np.array(sorted(quantiles), dtype=float)
    if not levels.size or not ((levels >= 0) & (levels <= 1)).all():
        raise InputError("Quantiles are fractions between 0 and 1, such as 0.05.")
    drawn = _drawn(engine, drawing)
    varying = {name: rows for part in drawn for name, rows in part.rows.items()}
    experiment = engine.experiment(parse_shocks(shocks))
    setups = [experiment.setup] if show == "level" else [experiment.setup, experiment.unchanged]
    runs = [engine.paths(replace(setup, model=drawn[-1].model), varying, drawing.draws, chunk) for setup in setups]
    bands = _bands(runs, engine.periods, names, levels=levels, show=show, progress=progress)
    failed = _failures(runs)
    remarks = [
        f"{drawing.draws:,} draws from seed {drawing.seed}.",
        *(part.note for part in drawn),
        f"{failed:,} of {drawing.draws:,} draws failed.",
    ]
    return Quantiles(
        span=engine.span,
        quantiles=levels.tolist(),
        bands=dict(zip(names, bands)),
        draws=drawing.draws,
        failed=failed,
        show=show,
        notes=[*engine.notes, *experiment.notes, *(Note(Kind.DRAWS, remark) for remark in remarks)],
        solved_by=engine.backend_for(drawing.draws).name,
    )


def _drawn(engine: BoundModel, drawing: Drawing) -> list[Draws]:
    """The last one's model has room for them all."""
    draws, seed = drawing.draws, drawing.seed
    limit = MAX_KEPT // (4 * (len(engine.model.relations) - len(engine.closed)))
    if seed < 0 or not 1 <= draws <= limit:
        raise InputError(f"The seed cannot be negative, and this model takes from 1 to {limit:,} draws.")
    estimates = {name: own for name, own in drawing.estimates.items() if name in engine.model.relations}
    drawn = []
    if drawing.residuals == "normal":
        normal = residual_draws.normal(
            engine, draws, seed, sd=drawing.sd, sample=drawing.sample, estimates=estimates, rho=drawing.autocorrelation
        )
        drawn.append(normal)
    elif drawing.residuals == "bootstrap":
        drawn.append(residual_draws.bootstrap(engine, draws, seed, sample=drawing.sample, estimates=estimates))
    if drawing.coefficients:
        model = drawn[0].model if drawn else engine.model
        drawn.append(coefficient_draws.coefficients(engine, model, draws, seed, estimates=estimates))
    return drawn


def _bands(
    runs: Sequence[Paths], periods: range, names: Sequence[str], *, levels: Array, show: str, progress: Progress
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
        failure = runs[0].first_failure or runs[-1].first_failure
        if failure and not alive.any():
            raise failure.within(f"All {draws:,} draws failed. ")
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


def _quantiles(row: Array, levels: Array) -> Array:
    """As np.nanquantile, but sorting in place, which is faster and needs no copy."""
    row.sort()
    count = int(np.searchsorted(row, np.nan))
    if not count:
        return np.full(len(levels), np.nan)
    below, share = np.divmod(levels * (count - 1), 1)
    low = row[below.astype(int)]
    high = row[np.minimum(below.astype(int) + 1, count - 1)]
    return low + share * (high - low)


def _failures(runs: Sequence[Paths]) -> int:
    alive = runs[0].alive & runs[-1].alive
    failed = int((~alive).sum())
    if failed:
        first = runs[0].first_failure or runs[-1].first_failure
        warn(
            f"{failed:,} of {len(alive):,} draws failed, and the bands leave them out from then on. The first: {first}"
        )
    return failed
