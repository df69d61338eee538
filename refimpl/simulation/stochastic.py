"""Stochastic runs: residuals and coefficients are drawn, and quantiles kept year by year."""

import functools
import math
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from refimpl.data.bank import Array, Bank, Framed
from refimpl.data.periods import Span, parse_span
from refimpl.data.settings import parse_number
from refimpl.errors import InputError, SolveError, warn
from refimpl.graph.expression import without
from refimpl.graph.forms import natural
from refimpl.graph.model import Relation
from refimpl.simulation.baseline import SOURCE
from refimpl.simulation.engine import MAX_KEPT, Engine, Shocks
from refimpl.simulation.results import distance, require_show
from refimpl.simulation.shocks import parse_shocks
from refimpl.solver.arrays import CHUNK, Rows

QUANTILES = (0.05, 0.25, 0.5, 0.75, 0.95)
FEWEST_RESIDUALS = 8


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


def _generator(seed: int, name: str, period: int = 0) -> np.random.Generator:
    """A stream for each name and period, so that no draw depends on chunks or on what else is drawn."""
    return np.random.default_rng([seed, zlib.crc32(name.encode()), period])


def _is_estimated(relation: Relation) -> bool:
    if not (entry := relation.entry):
        return relation.code.startswith("_s")
    own = entry.coefficients.entries.values() if entry.coefficients and not entry.derived else ()
    return any(c.status == "estimated" for c in own)


def _published_sd(relation: Relation) -> float | None:
    c = relation.entry and relation.entry.coefficients
    if not c or not {"ser", "loglik"} & c.statistics.keys():
        return None
    if "ser" in c.statistics:
        return c.statistics["ser"]
    n, k = len(parse_span(c.sample, 1).periods), sum(x.status == "estimated" for x in c.entries.values())
    return math.sqrt(n / (n - k) * math.exp(-2 * c.statistics["loglik"] / n - 1) / (2 * math.pi))


def _past_residuals(engine: Engine, names: list[str], sample: str | None) -> Array:
    """Equations by periods, centred. By default from every complete period before the run."""
    inputs, frequency = engine.inputs, engine.span.frequency
    if inputs.bank.source == SOURCE:
        raise InputError("A constructed baseline has no residuals to draw on. Give --data, or --sd NAME=VALUE.")
    forms = [natural(name, without(engine.model.relations[name].core, {f"residual.{name}"})) for name in names]
    if sample:
        span = parse_span(sample, frequency, inputs.bank.span)
        table = np.array(
            [inputs.complete(f.left - f.right, span, f"The residual of {n}") for n, f in zip(names, forms)]
        )
    else:
        table = np.array([inputs.value(f.left - f.right) for f in forms])[:, : engine.span.first - inputs.span.first]
        table = table[:, ~np.isnan(table).any(axis=0)]
    if table.shape[1] < FEWEST_RESIDUALS:
        raise InputError(
            f"The data give {table.shape[1]} periods of residuals for {', '.join(names[:10])}, and "
            f"{FEWEST_RESIDUALS} are needed. Choose them with --sample, or give --sd NAME=VALUE."
        )
    return table - table.mean(axis=1, keepdims=True)


def _disturbances(
    engine: Engine, draws: int, seed: int, method: str, sd: Mapping[str, float], sample: str | None
) -> tuple[dict[str, Rows], str]:
    relations, first = engine.model.relations, engine.window.first
    given = {engine.kept(name)[0]: parse_number(value, name) for name, value in sd.items()}
    if any(value < 0 for value in given.values()) or (given and method == "bootstrap"):
        raise InputError("A standard deviation cannot be negative, and goes with normal residuals only.")
    estimated = [name for name in engine.model.endogenous if _is_estimated(relations[name])]
    if not estimated and not given:
        raise InputError(f"{engine.model.name} has no estimated equation (code _S). Give --sd NAME=VALUE.")
    if method == "bootstrap":
        table = _past_residuals(engine, estimated, sample)
        # One year's residuals are drawn together, which keeps their correlation.
        picks = functools.lru_cache(1)(lambda t: _generator(seed, "", first + t).integers(table.shape[1], size=draws))
        rows = {name: functools.partial(lambda row, t: row[picks(t)], row) for name, row in zip(estimated, table)}
        return dict(rows), f"Residuals of {', '.join(estimated[:12])} are resampled from {table.shape[1]} periods."
    printed = {name: value for name in estimated if not sample and (value := _published_sd(relations[name]))}
    sizes = printed | given
    rest = [name for name in estimated if name not in sizes]
    if rest and (sample or not sizes):
        sizes |= dict(zip(rest, _past_residuals(engine, rest, sample).std(axis=1, ddof=1)))
        rest = []

    def normal(name: str, t: int) -> Array:
        row = _generator(seed, name, first + t).standard_normal(draws)
        row *= sizes[name]
        return row

    listed = ", ".join(f"{name} {size:.4g}" for name, size in list(sizes.items())[:12])
    note = f"Residuals are normal and independent, with standard deviation: {listed}."
    note += f" Not disturbed, for lack of one: {', '.join(rest[:12])}." if rest else ""
    return {name: functools.partial(normal, name) for name in sizes}, note


def _coefficient_draws(engine: Engine, draws: int, seed: int) -> tuple[dict[str, Rows], str]:
    rows: dict[str, Any] = {}
    for name, c in engine.model.coefficients.items():
        if c.se:
            values = engine.coefficients[name] + c.se * _generator(seed, name).standard_normal(draws)
            rows[name] = lambda t, values=values: values
    if not rows:
        raise InputError(f"No standard errors are published for the coefficients of {engine.model.name}.")
    return rows, (
        f"{len(rows)} coefficients are drawn from their standard errors, independently, since no covariances "
        "are published. That can make the bands much too wide."
    )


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
    if not levels.size or not ((levels >= 0) & (levels <= 1)).all():
        raise InputError("Quantiles are fractions between 0 and 1, such as 0.05.")
    limit = MAX_KEPT // (4 * len(engine.model.relations))
    if seed < 0 or not 1 <= draws <= limit:
        raise InputError(f"The seed cannot be negative, and this model takes from 1 to {limit:,} draws.")
    model, varying, notes = (engine.model, dict[str, Rows](), [*engine.notes, f"{draws:,} draws from seed {seed}."])
    if residuals:
        rows, note = _disturbances(engine, draws, seed, residuals, sd or {}, sample)
        model, notes = model.with_residuals({name: f"draw.{name}" for name in rows}), [*notes, note]
        varying = {f"draw.{name}": functools.lru_cache(1)(row) for name, row in rows.items()}
    if coefficients:
        rows, note = _coefficient_draws(engine, draws, seed)
        varying, notes = varying | rows, [*notes, note]
    banks = [engine.shocked(parse_shocks(shocks)), *([engine.data] if show != "level" else [])]
    runs = [engine.paths(model, data, varying, draws, chunk) for data in banks]
    values, bands = (np.empty((len(runs), len(names), draws)), np.empty((len(names), len(levels), len(engine.periods))))
    no_per_cent = np.zeros(len(names), dtype=bool)
    for i, t in enumerate(engine.periods):
        for run, out in zip(runs, values):
            run.advance(t, names, out)
            if not run.alive.any():
                raise SolveError(f"All {draws:,} draws failed. {run.first_failure}")
        shown = values[0] if show == "level" else distance(values[0], values[1], show)
        if show == "pct":
            no_per_cent |= (np.isnan(shown) & runs[0].alive & runs[1].alive).any(axis=1)
        bands[:, :, i] = [_quantiles(row, levels) for row in shown]
        if progress:
            progress(1)
    if undefined := [name for name, lacks in zip(names, no_per_cent) if lacks]:
        warn(f"The bands in per cent leave out the draws whose unshocked value is 0: {', '.join(undefined[:10])}.")
    if failed := int((~np.logical_and.reduce([run.alive for run in runs])).sum()):
        first = next(run.first_failure for run in runs if run.first_failure)
        warn(f"{failed:,} of {draws:,} draws failed, and the bands leave them out from then on. The first: {first}")
    notes.append(f"{failed:,} of {draws:,} draws failed.")
    return Fan(engine.span, levels.tolist(), dict(zip(names, bands)), draws, failed, show, notes)
