"""What a release does to the numbers: residuals, trend corrections and multipliers."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from refimpl.data.bank import Array, Bank
from refimpl.data.inputs import Inputs
from refimpl.data.periods import Span, label
from refimpl.equations.series import TREND_CORRECTIONS
from refimpl.errors import InputError
from refimpl.graph.model import Model
from refimpl.simulation.engine import Engine
from refimpl.simulation.shocks import parse_shock

STANDARD_SHOCKS = ("iwbz+0.01", "iwb30+0.01", "tg+0.01", "cpuxh*1.01", "bulb+0.01", "trbol+0.01")
STANDARD_SERIES = ("phk", "fkbh", "fibh", "lna", "lnap", "fy", "xsbol", "kbol")
MAX_WATCHED = 6
MAX_SUSPECTS = 25  # each costs a compilation and two runs
NOISE = 1e-6  # in percentage points


class Residual(NamedTuple):
    """The largest |data - equation| / (1 + |data|); infinite where the equation fails on the data."""

    name: str
    size: float
    period: str
    cause: str = ""


class CorrectionChange(NamedTuple):
    name: str
    period: str
    old: float
    new: float


@dataclass
class Multipliers:
    """One shock's effects in per cent. `causes` holds each changed equation's share of the largest gap."""

    shock: str
    span: Span
    old: dict[str, Array]
    new: dict[str, Array]
    causes: dict[str, float]

    @property
    def worst(self) -> tuple[str, int, float]:
        """The series, position and size of the largest gap."""
        gaps = {name: np.nan_to_num(self.new[name] - self.old[name]) for name in self.new}
        name = max(gaps, key=lambda name: np.abs(gaps[name]).max())
        position = int(np.abs(gaps[name]).argmax())
        return name, position, float(gaps[name][position])


def residuals(model: Model, bank: Bank, span: Span) -> tuple[list[Residual], list[str]]:
    """Worst first, with the bank's add-factors; and the equations that the bank has no data for."""
    inputs = Inputs.of(bank, None, model.entries, span=span)
    inputs.found |= {name: np.nan_to_num(inputs[name]) for name in model.adjustments}
    for relation in model.relations.values():
        if relation.switch:
            z, d = inputs[f"z{relation.name}"], inputs[f"d{relation.name}"]
            inputs.found[f"z{relation.name}"] = np.where(np.isnan(z) & (d == 0), 0, z)
    found, unchecked, rows = [], [], span.within(inputs.span)
    for name in model.endogenous:
        level, actual = model.relations[name].full, inputs[name][rows]
        sizes = np.abs(actual - inputs.value(level)[rows]) / (1 + np.abs(actual))
        if (holes := np.isnan(sizes) & ~np.isnan(actual)).any():
            for other, shift in model.relations[name].references:
                holes &= ~np.isnan(np.roll(inputs[other], -shift)[rows])
        if holes.any():
            period = span.first + int(holes.argmax())
            found.append(Residual(name, np.inf, label(period, span.frequency), inputs.why(level, period)[1]))
        elif np.isnan(sizes).all():
            unchecked.append(name)
        else:
            found.append(Residual(name, float(np.nanmax(sizes)), span.labels[np.nanargmax(sizes)]))
    return sorted(found, key=lambda residual: -residual.size), unchecked


def correction_changes(models: Iterable[Model], old: Bank, new: Bank, span: Span) -> list[CorrectionChange]:
    """Trend corrections are the exogenous series named g and their equation's variable, such as gphk."""
    names = {
        name
        for model in models
        for relation in model.relations.values()
        for name, _ in relation.references
        if name not in model.relations and (name in TREND_CORRECTIONS or name == f"g{relation.name}")
    }
    changes = []
    for name in sorted(name for name in names if name in old and name in new):
        before, after = old.values(name, span), new.values(name, span)
        gaps = np.nan_to_num(np.abs(after - before))
        if gaps.max() > 1e-8 * np.abs(np.nan_to_num(before)).max():  # a .tsd file keeps nine digits
            at = int(gaps.argmax())
            changes.append(CorrectionChange(name, span.labels[at], float(before[at]), float(after[at])))
    return changes


def standard_shocks(old: Model, new: Model) -> list[str]:
    shared = set(old.exogenous) & set(new.exogenous)
    return [shock for shock in STANDARD_SHOCKS if parse_shock(shock).name in shared]


def multipliers(
    old: Model,
    new: Model,
    banks: tuple[Bank, Bank],
    span: Span,
    shocks: Sequence[str],
    watch: Sequence[str],
    changed: Sequence[str],
) -> list[Multipliers]:
    """Each release starts from its own bank, with add-factors fitted to it."""
    shared = [name for name in new.endogenous if name in old.relations]
    if unknown := [name for name in watch if name not in shared]:
        raise InputError(f"{', '.join(unknown)} is not endogenous in both releases, so it cannot be watched.")
    usual = [name for name in dict.fromkeys([*STANDARD_SERIES, *changed]) if name in shared]
    watch = watch or (usual or shared)[:MAX_WATCHED]

    def effects(model: Model, bank: Bank) -> list[dict[str, Array]]:
        engine = Engine(model, bank, span, fit=True)
        return [dict(engine.run(shock).table("pct", watch).series) for shock in shocks]

    results = [
        Multipliers(s, span, a, b, {}) for s, a, b in zip(shocks, effects(old, banks[0]), effects(new, banks[1]))
    ]
    if all(abs(result.worst[2]) <= NOISE for result in results):
        return results
    both = banks[0].updated(banks[1]) if banks[0] is not banks[1] else banks[1]
    for suspect in changed[:MAX_SUSPECTS]:
        relations = {name: r for name, r in new.relations.items() if name != suspect}
        relations |= {suspect: old.relations[suspect]} if suspect in old.relations else {}
        try:
            undone = effects(replace(new, relations=relations), both)
        except InputError:
            continue  # this equation cannot be put back alone
        for result, without_change in zip(results, undone):
            name, position, gap = result.worst
            if (
                abs(gap) > NOISE
                and abs(share := (result.new[name][position] - without_change[name][position]) / gap) > 0.005
            ):
                result.causes[suspect] = float(share)
    for result in results:
        result.causes = dict(sorted(result.causes.items(), key=lambda cause: -abs(cause[1])))
    return results
