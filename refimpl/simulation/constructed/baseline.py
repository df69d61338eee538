"""A constructed balanced-growth baseline, so that a vintage runs with no data."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from refimpl.base.errors import InputError, SolveError
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import Span
from refimpl.data.bank import CONSTRUCTED_SOURCE, Array, Bank
from refimpl.data.inputs import MARGIN
from refimpl.data.settings import Settings, settle, stand_ins
from refimpl.equations.declare.glossary import calendar_series
from refimpl.equations.declare.parts import Block, Growth, Path
from refimpl.graph.evaluation import Lookup, evaluate, fault
from refimpl.graph.expression import Expr
from refimpl.graph.model import Model, vintage_model
from refimpl.simulation.add_factors import reverse
from refimpl.simulation.closing import moved_by
from refimpl.simulation.setup import Setup

FAR_YEAR = 2200  # every dummy and the logistic trend are long over by then


def steady_paths(block: Block, growth: Growth, frequency: int) -> tuple[dict[str, float], dict[str, float]]:
    """Each series' level, and its growth factor a period."""
    if too_large := [field for field, value in growth._asdict().items() if not abs(value) < 0.5]:
        raise InputError(f"{too_large[0]} is a fraction a year, below 0.5: write 0.02 for 2%.")
    paths = {v: p if isinstance(p, Path) else Path(p) for v, p in block.steady.paths(*growth).items()}
    yearly = {v: (1 + growth.growth) ** p.real * (1 + growth.inflation) ** p.price for v, p in paths.items()}
    return {v: float(p.level) for v, p in paths.items()}, {v: x ** (1 / frequency) for v, x in yearly.items()}


def steady_lookup(
    levels: Mapping[str, Any], rates: Mapping[str, float], coefficients: Mapping[str, float], frequency: int
) -> Lookup:
    def lookup(leaf: Expr) -> Any:
        if leaf.op == "coef":
            return coefficients[leaf.name]
        if leaf.name not in levels:
            return calendar_series(leaf.name, np.array(FAR_YEAR * frequency + leaf.shift), frequency)
        return levels[leaf.name] * rates.get(leaf.name, 1.0) ** leaf.shift

    return lookup


def constructed_bank(name: str, span: Span, growth: Growth, settings: Settings | None = None) -> Bank:
    """Constant series and coefficients in `settings` take part in the steady state."""
    model = vintage_model(name)
    values = {**settings.constants, **settings.coefficients} if settings else {}
    own = tuple((v, value) for v, value in values.items() if v in model.variables or v in model.coefficients)
    return _constructed_bank(model.name, span, growth, own)


def assumed_levels(model: Model, bank: Bank, settings: Settings) -> list[Note]:
    """A note on the constructed baseline's stand-ins for series, or nothing if the user has set them all."""
    assert model.block
    steady = model.block.steady
    assumed = [name for name in steady.stand_ins if name not in settings.constants]
    if not assumed:
        return []
    levels = ", ".join(f"{name} = {bank.series[name][0]:.3g}" for name in assumed)
    resting = ", ".join(f"{name} = {bank.series[name][0]:.3g}" for name in steady.tied)
    text = f"Stand-in for series that the paper does not define: {levels}. The baseline's {resting} rests on that."
    return [Note(Kind.STAND_IN, text, names=assumed)]


@functools.lru_cache(maxsize=16)
def _constructed_bank(name: str, span: Span, growth: Growth, values: tuple[tuple[str, float], ...]) -> Bank:
    model = vintage_model(name)
    assert model.block
    steady, frequency = model.block.steady, span.frequency
    settings = settle(dict(values), model.variables, model.coefficients)
    coefficients = stand_ins(model.coefficients) | settings.coefficients
    levels, rates = steady_paths(model.block, growth, frequency)
    constant = {v: value for v, value in settings.constants.items() if rates.get(v) == 1 and v not in steady.free}
    model = model.select(exogenize=set(model.carried) - moved_by(model, constant))
    levels |= dict.fromkeys(model.adjustments, 0.0) | constant
    levels = _steady_levels(model, levels, rates, coefficients, frequency)

    whole = span.widened(MARGIN + 2, 1)
    periods = np.array(whole.periods)
    series: dict[str, Array] = {}
    for v in [*model.endogenous, *model.exogenous, *sorted(model.adjustments)]:
        calendar: Any = calendar_series(v, periods, frequency)
        series[v] = levels[v] * rates.get(v, 1.0) ** (periods - span.first) if v in levels else calendar
    # In early years the dummies and the logistic trend would push the model off its path.
    add_factors = reverse(Setup(model, series, coefficients, whole, whole))
    series |= {v: np.where(np.abs(x) > 1e-14, x, 0) for v, x in add_factors.items()}
    return Bank(whole, series, CONSTRUCTED_SOURCE)


def _steady_levels(
    model: Model, start: dict[str, float], rates: Mapping[str, float], coefficients: Mapping[str, float], frequency: int
) -> dict[str, float]:
    """Gauss-Newton on the levels, with each series growing at its own rate."""
    assert model.block
    steady = model.block.steady
    unknown = [v for v in (*model.endogenous, *steady.free) if v not in steady.pinned and v not in steady.tied]
    scale = {v: abs(level) or 0.01 for v, level in start.items()}
    levels: dict[str, Any] = dict(start)
    lookup = steady_lookup(levels, rates, coefficients, frequency)

    def misses(x: Array) -> Array:
        levels.update({v: row * scale[v] for v, row in zip(unknown, x)})
        levels.update({v: levels[other] for v, other in steady.tied.items()})
        rows = [(evaluate(r.core, lookup) - levels[v]) / scale[v] for v, r in model.relations.items()]
        return np.array(np.broadcast_arrays(*rows))

    x = np.array([start[v] / scale[v] for v in unknown])
    nudges = np.column_stack([np.zeros(len(x)), 1e-7 * np.eye(len(x))])
    step: Array = np.zeros(len(x))
    for _ in range(200):
        table = misses(x[:, None] + nudges)
        if np.isnan(table).any():  # too far: go half the way back
            step /= 2
            x = x + step
        elif np.abs(table[:, 0]).max() < 1e-13 * max(np.abs(x).max(), 1):
            misses(np.where(np.abs(x) < 1e-12, 0, x))
            return {v: float(level) for v, level in levels.items()}
        else:
            step = np.linalg.lstsq((table[:, 1:] - table[:, :1]) / 1e-7, table[:, 0])[0]
            x = x - step
    misses(x - step)
    causes = (f" In {v}: {cause}." for v, r in model.relations.items() if (cause := fault(r.core, lookup)))
    raise SolveError(f"No balanced-growth baseline was found for {model.name} with these settings.{next(causes, '')}")
