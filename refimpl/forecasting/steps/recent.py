"""The quarters or months that are out of the forecast's first year. The rest of it goes on as the forecast would."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import refusal, remark
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import FREQUENCY_NAMES, Span, describe, label
from refimpl.base.text import listed, short
from refimpl.data.bank import Array, Bank
from refimpl.data.continuation import last_known
from refimpl.data.seasons import without_seasons
from refimpl.data.units import check_break, in_per_cent
from refimpl.forecasting.history import History
from refimpl.forecasting.method import Stage
from refimpl.forecasting.series import PRICE, TWINS, VALUE, VOLUME, has_values, is_rate, values_consumption
from refimpl.graph.model import Model
from refimpl.simulation.runs import in_turn
from refimpl.simulation.setup import Setup
from refimpl.simulation.shocks.interpreter import Experiment, levers
from refimpl.simulation.targets import Target


class Begun(NamedTuple):
    """One series in the year that has begun, each value set against the mean of the year before."""

    observed: Array  # ratios, or for a rate differences
    latest: float  # that may be the last of the year before
    parts: int  # in a year
    is_rate: bool

    @property
    def share(self) -> float:
        return len(self.observed) / self.parts

    def mean(self, last_year: float, forecast: float) -> float:
        """What is left goes on from the latest value, at the pace from last year to the forecast."""
        ahead = np.arange(1, self.parts - len(self.observed) + 1) / self.parts
        if self.is_rate:
            return last_year + float(np.mean([*self.observed, *(self.latest + (forecast - last_year) * ahead)]))
        return last_year * float(np.mean([*self.observed, *(self.latest * (forecast / last_year) ** ahead)]))


def prepared(model: Model, bank: Bank, recent: Bank) -> tuple[Bank, Bank]:
    """The bank with the whole years that only the recent figures have, and those figures without their seasons."""
    if bank.frequency != 1 or recent.frequency not in (4, 12):
        kinds = FREQUENCY_NAMES[recent.frequency], FREQUENCY_NAMES[bank.frequency]
        raise InputError(
            f"Recent figures are quarters or months beside years. These are {kinds[0]}, beside {kinds[1]}."
        )
    known = {*model.variables, *levers(model), *([VOLUME] if values_consumption(model) else [])}
    present = [name for name in (*recent.series, *recent.problems) if has_values(recent.values(name))]
    used = [name for name in present if name in known]
    if not used:
        raise InputError(f"{recent.source} has none of the series of {model.name}, but {listed(map(short, present))}.")
    notes, series = list(recent.notes), {}
    if unused := [name for name in present if name not in known]:
        notes.append(remark("recent-unused", f"{recent.source}: the model has no {listed(map(short, unused))}."))
    for name in used:
        values = recent.values(name)
        notes += _check_unit(name, recent) if model.block else []
        adjusted = without_seasons(values, recent.frequency)
        series[name] = values if adjusted is None else adjusted
        if adjusted is not None:
            notes.append(remark("seasons-removed", f"{recent.source}: the seasons are taken out of {name}."))
        bank = _with_whole_years(bank, name, recent, is_rate(name, values, model) or name in levers(model))
    return bank.noting(*notes), replace(recent, series=series)


def _check_unit(name: str, recent: Bank) -> Iterator[Note]:
    values = recent.values(name)
    yield from check_break(name, values, recent.span)
    if in_per_cent(name, values):
        text = f"In {recent.source}, {name} seems to be in per cent. Rates are fractions: 0.05 for 5%."
        yield refusal("per-cent", text, kind=Kind.UNITS, names=[name])


def _year(recent: Bank, name: str, year: int) -> Array:
    parts = recent.frequency
    return recent.values(name, Span(year * parts, (year + 1) * parts - 1, parts))


def _with_whole_years(bank: Bank, name: str, recent: Bank, is_a_rate: bool) -> Bank:
    own = bank.values(name)
    end = last_known(own)
    first = bank.first + end
    means = np.array([_year(recent, name, year).mean() for year in range(first, recent.last // recent.frequency + 1)])
    means = means[: int(np.isnan([*means, np.nan]).argmax())]
    if end < 0 or len(means) < 2:
        return bank
    years = Span(first, first + len(means) - 1, 1)
    linked = own[end] + means - means[0] if is_a_rate else own[end] * means / means[0]
    text = f"After {first}, {name} moves as the yearly means in {recent.source}, as far as {years.last}."
    whole = replace(bank, problems={}).updated(Bank(years, {name: linked}))
    return replace(whole, problems=bank.problems).noting(remark("recent-years", text, names=[name]))


def begun(history: History, recent: Bank) -> dict[str, Begun]:
    """A series that the bank has for that year keeps the bank's value."""
    year, model, found = history.last + 1, history.setup.model, {}
    for name in recent.series:
        before, now = _year(recent, name, year - 1), _year(recent, name, year)
        now = now[: last_known(now) + 1]
        if name in history.inputs.bank and not np.isnan(history.inputs.bank.values(name, Span(year, year, 1))[0]):
            history.log.step(Stage.DATA, "recent-unused", f"{name} has a value for {year}, which stays.", [name])
            continue
        if not now.size and np.isnan(before[-1]):
            history.log.step(
                Stage.DATA, "recent-unused", f"{name}'s recent figures end before {year - 1} does.", [name]
            )
            continue
        values, is_a_rate = np.append(before, now), is_rate(name, before, model) or name in levers(model)
        faults = np.flatnonzero(np.isnan(values) if is_a_rate else ~(values > 0)) + (year - 1) * recent.frequency
        if faults.size:
            raise InputError(
                f"{recent.source}: {name} is missing or not positive in {describe(faults.tolist(), recent.frequency)}. "
                f"It must run from the start of {year - 1}, the last whole year."
            )
        if last_known(recent.values(name)) + recent.first >= (year + 1) * recent.frequency:
            raise InputError(f"{recent.source}: {name} goes beyond {year}, in which the forecast starts.")
        scaled = values - before.mean() if is_a_rate else values / before.mean()
        found[name] = Begun(scaled[len(before) :], float(scaled[-1]), recent.frequency, is_a_rate)
        latest = label((year - 1) * recent.frequency + len(values) - 1, recent.frequency)
        text = f"{name} is known to {latest}, and goes on from there in {year}."
        history.log.step(Stage.DATA, "recent", text, [name])
    return found


def shares_known(found: Mapping[str, Begun], model: Model) -> dict[str, float]:
    """How much of the year has passed for each series. Nothing can change what lies before the latest result."""
    passed = max((each.share for name, each in found.items() if _is_result(name, model)), default=0)
    shares = dict.fromkeys([*model.variables, *levers(model), ""], passed)
    for name, each in found.items():
        shares |= {other: max(shares.get(other, 0), each.share) for other in _moved_with(name, found, model)}
    return shares


def _is_result(name: str, model: Model) -> bool:
    return name in model.endogenous and not (name == VOLUME and values_consumption(model))


def _moved_with(name: str, found: Mapping[str, Begun], model: Model) -> list[str]:
    """Real consumption stays as it is when only its price is out."""
    if name in levers(model):
        return [name, *(other for other in levers(model)[name] if other not in found)]
    if name in (VOLUME, PRICE) and values_consumption(model):
        return [*([name] if name == PRICE else []), *([] if VALUE in found else [VALUE])]
    return [name]


def with_recent_drivers(setup: Setup, found: Mapping[str, Begun]) -> Setup:
    """Later years keep the growth that they had. A rate goes on from its latest value."""
    t, data = setup.rows.start, dict(setup.data)
    is_later = np.arange(len(setup.window.periods)) - t
    for name, each in found.items():
        if _is_result(name, setup.model):
            continue
        values = setup.data[VALUE] / setup.data[PRICE] if name == VOLUME else setup.data[name]
        mean = each.mean(values[t - 1], values[t])
        for other in _moved_with(name, found, setup.model):
            if each.is_rate:
                data[other] = data[other] + np.select([is_later == 0, is_later > 0], [mean - values[t], each.latest])
            else:
                data[other] = data[other] * np.where(is_later >= 0, mean / values[t], 1)
    return replace(setup, data=data)


def drivers_as_begun(setup: Setup) -> dict[str, float]:
    names = (name for name in setup.data if name not in setup.model.relations and name not in setup.model.adjustments)
    return {name: float(setup.data[name][setup.rows.start]) for name in names}


def with_recent_results(solved: Setup, found: Mapping[str, Begun], history: History) -> Setup:
    """Add-factors bring each to its mean for the year, so that scenarios can still move it."""
    t, model = solved.rows.start, solved.model
    aims: list[Target] = []
    for name in (name for name in found if _is_result(name, model)):
        relation = model.relations[name]
        steered = relation if relation.is_behavioural else model.relations.get(TWINS.get(name, ""), relation)
        if steered.add_factor_name not in model.own_add_factors - {aim.instrument for aim in aims}:
            raise InputError(f"{name} has no add-factor of its own to carry its recent figures. Leave them out.")
        path = np.full(len(solved.window.periods), np.nan)
        path[t] = found[name].mean(solved.data[name][t - 1], solved.data[name][t])
        aims.append(Target(name, steered.add_factor_name, path))
    if not aims:
        return solved
    bound = history.bound(solved)
    bound.baseline = solved.data
    result = in_turn(bound, Experiment(solved, solved, [], []), aims, "the baseline with the recent figures").solved
    return solved.with_series({name: result[name] for name in (*model.endogenous, *(aim.instrument for aim in aims))})
