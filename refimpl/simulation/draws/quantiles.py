"""Stochastic runs: residuals and coefficients are drawn, and quantiles kept period by period."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import admitted, refusal, warning
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.periods import Span
from refimpl.data.bank import Array, Bank
from refimpl.graph.model import Model
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.draws import coefficients as coefficient_draws
from refimpl.simulation.draws import residuals as residual_draws
from refimpl.simulation.draws.residuals import Draws
from refimpl.simulation.estimates import Estimated
from refimpl.simulation.leads import refuse_draws
from refimpl.simulation.runs import MAX_KEPT, distance, left_empty, require_show
from refimpl.simulation.shocks.language import Shocks, parse_shocks
from refimpl.solver.paths import CHUNK, Paths

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
FEW_FAILURES = 0.1  # of the smallest tail that is shown: so few move no quantile by much
NO_PER_CENT = "the unshocked value of a draw is 0"
Progress = Callable[[int], None] | None
Watcher = Callable[[int, Array], None] | None  # sees each period's values, as series by draws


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
    starts: Mapping[str, int] = field(default_factory=dict)  # the first position drawn, if not the run's

    def __post_init__(self) -> None:
        if self.residuals not in ("normal", "bootstrap", None) or not (self.residuals or self.coefficients):
            raise InputError("Draw residuals (normal or bootstrap), coefficients, or both.")
        if self.sd and self.residuals != "normal":
            raise InputError("A standard deviation goes with normal residuals only.")


@dataclass(frozen=True, eq=False, repr=False)
class Quantiles:
    """Of each kept series. A draw that fails is left out from that period on."""

    model: Model
    span: Span
    quantiles: Sequence[float]
    bands: Mapping[str, Array]  # quantiles by periods
    draws: int
    failed: int
    show: str
    notes: Sequence[Note]
    solved_by: str = "numpy"

    def table(self) -> Bank:
        suffixes = [f"p{100 * level:g}".replace(".", "_") for level in self.quantiles]
        columns = {f"{name}_{suffix}": row for name, band in self.bands.items() for suffix, row in zip(suffixes, band)}
        return Bank(self.span, columns)


def stochastic(
    bound: BoundModel,
    drawing: Drawing,
    *,
    shocks: Shocks = (),
    show: str = "level",
    keep: Sequence[str] = (),
    quantiles: Sequence[float] = QUANTILES,
    chunk: int = CHUNK,
    progress: Progress = None,
    drawn: Sequence[Draws] = (),
    watch: Watcher = None,
) -> Quantiles:
    """With `show` as diff or pct, each draw is run with and without the shocks. `drawn` replaces the drawing's own."""
    require_show(show)
    refuse_draws(bound.model)
    names, levels = bound.kept(keep), np.array(sorted(quantiles), dtype=float)
    if not levels.size or not ((levels >= 0) & (levels <= 1)).all():
        raise InputError("Quantiles are fractions between 0 and 1, such as 0.05.")
    drawn = drawn or drawn_by(bound, drawing)
    varying = {name: rows for part in drawn for name, rows in part.rows.items()}
    experiment = bound.experiment(parse_shocks(shocks))
    setups = [experiment.setup] if show == "level" else [experiment.setup, experiment.unchanged]
    runs = [bound.paths(replace(setup, model=drawn[-1].model), varying, drawing.draws, chunk) for setup in setups]
    bands = _bands(runs, bound.periods, names, levels=levels, show=show, progress=progress, watch=watch)
    failed = int((~(runs[0].alive & runs[-1].alive)).sum())
    undefined = [name for name, band in zip(names, bands) if np.isnan(band).any()]
    found = admitted([*_check_failures(runs, failed, levels), *left_empty(undefined, NO_PER_CENT)], bound.allow)
    remarks = [
        f"{drawing.draws:,} draws from seed {drawing.seed}.",
        *(part.note for part in drawn),
        f"{failed:,} of {drawing.draws:,} draws failed.",
    ]
    return Quantiles(
        model=bound.model,
        span=bound.span,
        quantiles=levels.tolist(),
        bands=dict(zip(names, bands)),
        draws=drawing.draws,
        failed=failed,
        show=show,
        notes=[*bound.notes, *experiment.notes, *(Note(Kind.DRAWS, remark) for remark in remarks), *found],
        solved_by=bound.backend_for(drawing.draws).name,
    )


def require_room(bound: BoundModel, drawing: Drawing) -> None:
    limit = MAX_KEPT // (4 * (len(bound.model.relations) - len(bound.closed)))
    if drawing.seed < 0 or not 1 <= drawing.draws <= limit:
        raise InputError(f"The seed cannot be negative, and this model takes from 1 to {limit:,} draws.")


def drawn_by(bound: BoundModel, drawing: Drawing) -> list[Draws]:
    """The last one's model has room for them all."""
    draws, seed = drawing.draws, drawing.seed
    require_room(bound, drawing)
    estimates = {name: own for name, own in drawing.estimates.items() if name in bound.model.relations}
    drawn = []
    if drawing.residuals == "normal":
        normal = residual_draws.normal(
            bound,
            draws,
            seed,
            sd=drawing.sd,
            sample=drawing.sample,
            estimates=estimates,
            rho=drawing.autocorrelation,
            starts=drawing.starts,
        )
        drawn.append(normal)
    elif drawing.residuals == "bootstrap":
        drawn.append(residual_draws.bootstrap(bound, draws, seed, sample=drawing.sample, estimates=estimates))
    if drawing.coefficients:
        model = drawn[0].model if drawn else bound.model
        drawn.append(coefficient_draws.coefficients(bound, model, draws, seed, estimates=estimates))
    return drawn


def _bands(
    runs: Sequence[Paths],
    periods: range,
    names: Sequence[str],
    *,
    levels: Array,
    show: str,
    progress: Progress,
    watch: Watcher,
) -> Array:
    """Series by quantiles by periods. `runs` holds the shocked draws, and the unshocked if a distance is shown."""
    draws = len(runs[0].alive)
    values = np.empty((len(runs), len(names), draws))
    bands = np.empty((len(names), len(levels), len(periods)))
    for i, t in enumerate(periods):
        for run, out in zip(runs, values):
            run.advance(t, names, out)
        alive = runs[0].alive & runs[-1].alive
        failure = runs[0].first_failure or runs[-1].first_failure
        if failure and not alive.any():
            raise failure.within(f"All {draws:,} draws failed. ")
        shown = values[0] if show == "level" else distance(values[0], values[1], show)
        undefined = (np.isnan(shown) & alive).any(axis=1) if show == "pct" else []
        if watch:
            watch(t, shown)
        bands[:, :, i] = [sorted_quantiles(row, levels) for row in shown]
        bands[undefined, :, i] = np.nan
        if progress:
            progress(1)
    return bands


def sorted_quantiles(row: Array, levels: Array) -> Array:
    """As np.nanquantile, but sorting in place, which is faster and needs no copy."""
    row.sort()
    count = int(np.searchsorted(row, np.nan))
    if not count:
        return np.full(len(levels), np.nan)
    below, share = np.divmod(levels * (count - 1), 1)
    low = row[below.astype(int)]
    high = row[np.minimum(below.astype(int) + 1, count - 1)]
    return low + share * (high - low)


def _check_failures(runs: Sequence[Paths], failed: int, levels: Array) -> Iterator[Note]:
    """The draws that fail are the extreme ones, so the others' quantiles are too narrow."""
    if not failed:
        return
    draws, first = len(runs[0].alive), runs[0].first_failure or runs[-1].first_failure
    text = f"{failed:,} of {draws:,} draws fail, so the quantiles are those of the others. The first: {first}"
    if failed / draws > FEW_FAILURES * min(levels[0], 1 - levels[-1]):
        yield refusal("failed-draws", text, Remedy("Draw less widely with {}.", Option("sd")), kind=Kind.DRAWS)
    else:
        yield warning("failed-draws", text, kind=Kind.DRAWS)
