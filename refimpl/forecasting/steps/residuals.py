"""The equations' residuals: fitted where there are data, and carried on from there."""

from dataclasses import replace

import numpy as np

from refimpl.base.periods import Span
from refimpl.base.text import listed
from refimpl.data.bank import Array
from refimpl.data.continuation import last_known
from refimpl.forecasting.history import History
from refimpl.forecasting.method import Log, Stage
from refimpl.forecasting.series import has_values, is_expectation, is_static_identity
from refimpl.graph.autoregression import has_ar_term
from refimpl.graph.model import Relation
from refimpl.simulation import add_factors
from refimpl.simulation.setup import Setup

FASTEST, SLOWEST = 0.5, 0.9  # the share of a fading residual that is left after a year
FEWEST_YEARS, PERSISTENCE_YEARS = 8, 20  # of residuals, to judge how long they last
MEAN_YEARS = 10
AUTOMATIC = {"auto": "fade", "lasting": "hold"}  # for an equation without an AR term
WORDS = {
    "fade": "fade",
    "hold": "hold their last value",
    "mean": f"keep their mean of the last {MEAN_YEARS} years",
    "zero": "are 0",
}


def ends(setup: Setup) -> dict[str, int]:
    """The position of each endogenous series' last observation, or -1."""
    return {name: last_known(setup.data[name]) for name in setup.model.endogenous}


def first_end(setup: Setup) -> int:
    """The position at which the first of the observed endogenous series ends."""
    return min(end for end in ends(setup).values() if end >= 0)


def with_residuals(setup: Setup, history: History) -> Setup:
    """Its span starts where the first endogenous series ends, and is empty if none ends by the end of the forecast."""
    setup = _with_history(setup)
    setup = replace(setup, span=setup.span._replace(first=setup.window.first + first_end(setup) + 1))
    return _carried_on(setup, history.residual_rule, history.log) if setup.periods else setup


def _with_history(setup: Setup) -> Setup:
    """The add-factors with which the equations give the data, up to where the first series ends."""
    origin = first_end(setup)
    first = setup.window.first
    fitted = _fitted(setup, Span(first, first + origin, setup.span.frequency), whole=False)
    if setup.model.block:
        return fitted
    # An add-factor that another equation reads must be solved for, which takes periods that have all their lags.
    start = max(origin - MEAN_YEARS * setup.span.frequency, min(_first_complete(setup), origin))
    return _fitted(fitted, Span(first + start, first + origin, setup.span.frequency))


def _first_complete(setup: Setup) -> int:
    """The position from which every series that has data has begun, with its lags."""
    begins = {name: int(np.isnan(values).argmin()) for name, values in setup.data.items() if has_values(values)}
    read = (reference for name in setup.model.endogenous for reference in setup.model.relations[name].references)
    return max((begins[name] - shift for name, shift in read if name in begins), default=0)


def _carried_on(setup: Setup, rule: str, log: Log) -> Setup:
    """Each residual goes on from its own series' last observation. Until then, it is whatever gives the data."""
    last = ends(setup)
    origin = first_end(setup)
    first = setup.window.first
    for end in sorted({max(end, origin) for end in last.values()}):
        if end > origin:
            setup = _fitted(setup, Span(first + origin + 1, first + end, setup.span.frequency))
        ending = [name for name in last if max(last[name], origin) == end]
        setup = setup.with_series(_continued(setup, ending, end, rule))
    _report(setup, last, rule, log)
    return setup


def _fitted(setup: Setup, span: Span, whole: bool = True) -> Setup:
    """Without `whole`, no hole in the data is solved for, so the periods need not all be complete."""
    part = replace(setup, span=span)
    found = add_factors.fit(part)[0].data if whole else _where_computable(part)  # the solving finds what it misses
    return setup.with_series({name: found[name] for name in setup.model.adjustments})


def _where_computable(setup: Setup) -> dict[str, Array]:
    found = dict(setup.data)
    for name in setup.model.endogenous:
        relation = setup.model.relations[name]
        own = relation.add_factor_name
        if own in setup.model.adjustments and own not in setup.model.read_by_cores:
            residual = add_factors.add_factor(relation, setup.data[name], setup.value(relation.core))
            found[own] = np.where(setup.in_run & ~np.isnan(residual), residual, setup.data[own])
    return found


def _continued(setup: Setup, names: list[str], end: int, rule: str) -> dict[str, Array]:
    """An add-factor that the bank or a setting gives for a later period stays."""
    frequency = setup.span.frequency
    years_ahead = np.arange(1, len(setup.window.periods) - end) / frequency
    continued = {}
    for name in names:
        relation = setup.model.relations[name]
        if relation.add_factor_name not in setup.model.adjustments:
            continue
        values = setup.data[relation.add_factor_name].copy()
        past = _past(setup, relation, end)
        paths = {
            "fade": values[end] * _persistence(past, frequency) ** years_ahead,
            "hold": values[end],
            "mean": past[-MEAN_YEARS * frequency :].mean(),
            "zero": 0.0,
        }
        path = paths[_rule_for(relation, rule, setup)]
        values[end + 1 :] = np.where(values[end + 1 :] != 0, values[end + 1 :], path)
        continued[relation.add_factor_name] = values
    return continued


def _rule_for(relation: Relation, rule: str, setup: Setup) -> str:
    """An AR term or an expectation carries the last residual on by itself, so fading it too would count it twice."""
    if is_static_identity(relation):
        return "hold"
    if rule in AUTOMATIC:
        return "zero" if is_expectation(relation) or has_ar_term(relation, setup.coefficients) else AUTOMATIC[rule]
    return rule


def _past(setup: Setup, relation: Relation, end: int) -> Array:
    """The residuals of the periods that have all the equation's data."""
    values = setup.data[relation.add_factor_name][: end + 1]
    computable = ~np.isnan(setup.data[relation.name] - setup.value(relation.core))[: end + 1]
    return values[computable] if computable.any() else values[-1:]


def _persistence(past: Array, frequency: int) -> float:
    """A residual that has lasted in the past fades slowly: by its recent autocorrelation over a year, within bounds."""
    past = past[-PERSISTENCE_YEARS * frequency :]
    earlier, later = past[:-frequency], past[frequency:]
    if len(past) < FEWEST_YEARS * frequency or not earlier.any():
        return FASTEST
    return float(np.clip(earlier @ later / (earlier @ earlier), FASTEST, SLOWEST))


def _report(setup: Setup, last: dict[str, int], rule: str, log: Log) -> None:
    relations = [setup.model.relations[name] for name in last if last[name] >= 0]
    sizeable = [relation for relation in relations if _is_sizeable(setup, relation, last[relation.name])]
    sizeable.sort(key=lambda relation: not relation.is_behavioural)
    groups: dict[str, dict[str, str]] = {}
    for relation in sizeable:
        name, end, own = relation.add_factor_name, last[relation.name], _rule_for(relation, rule, setup)
        size = f"{name} {setup.data[name][end]:.3g}"
        heading = f"The last residuals {WORDS[own]}"
        if is_static_identity(relation):
            heading = "Identities keep their last residual"
        elif own == "fade":
            size += f" (times {_persistence(_past(setup, relation, end), setup.span.frequency):.2f} a year)"
        elif rule in AUTOMATIC and own == "zero":
            heading = "These last residuals are dropped, since an AR term or an expectation carries them on"
        groups.setdefault(heading, {})[name] = size
    for heading, sizes in groups.items():
        log.step(Stage.RESIDUALS, "residuals", f"{heading}: {listed(sizes.values())}.", sizes)


def _is_sizeable(setup: Setup, relation: Relation, end: int) -> bool:
    if relation.add_factor_name not in setup.model.adjustments:
        return False
    scale = 1 if relation.add_factor == "JR" else abs(setup.data[relation.name][end])
    return bool(abs(setup.data[relation.add_factor_name][end]) > 1e-6 * scale)
