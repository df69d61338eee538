"""Why a forecast changed: from the old one to the new, in four steps that add up."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import REFUSALS, warning
from refimpl.base.notes import Note
from refimpl.base.periods import Span, label, parse_span
from refimpl.base.text import short, suggestion
from refimpl.data.bank import Array, Bank
from refimpl.forecasting.forecast import Basis, solved_baseline
from refimpl.forecasting.method import Calibration
from refimpl.forecasting.saved import Saved
from refimpl.simulation.shocks.forms import Ramp, Shock, Steps
from refimpl.simulation.shocks.scenarios import BASELINE, Scenario

PARTS = ("data", "calibration", "assumptions", "residuals")
SMALLEST_REBASING = 0.02
ALIKE = 0.2  # of the usual move in history; the middle half of the moves lie within it after a rebasing
REPEATED = 1e-7  # how near a saved forecast must come to itself


class Revised(NamedTuple):
    table: Bank  # the parts and their total
    old: Array
    new: Array
    in_logs: bool
    notes: list[Note]


def revised(old: Saved, new: Saved, name: str) -> Revised:
    """Over the periods that either forecasts, and that both reach."""
    if old.baseline.frequency != new.baseline.frequency:
        raise InputError("The two forecasts have different frequencies.")
    for each in (old, new):
        if name not in each.baseline:
            raise InputError(f"{each.basis.model.name} gives no {short(name)}.{suggestion(name, each.baseline.series)}")
    span = Span(min(old.first, new.first), min(old.basis.until, new.basis.until), new.baseline.frequency)
    before, after = old.baseline.values(name, span), new.baseline.values(name, span)
    _require_same_unit(old, new, name)
    paths = [before]
    for part, (basis, calibration) in zip(PARTS, _steps(old, new)):
        try:
            paths.append(_solved(basis, calibration, name, span))
        except InputError as error:
            raise error.within(f"With the new {part} and the rest as they were, there is no forecast. ") from None
    notes = []
    if not np.allclose(paths[-1], after, rtol=REPEATED) or not np.allclose(
        _solved(old.basis, None, name, span), before, rtol=REPEATED
    ):
        text = "This release of adamref does not give a saved forecast again. The difference lies in the parts."
        notes.append(warning("other-rules", text))
    paths[-1] = after
    in_logs = bool((np.array(paths) > 0).all())
    scaled = 100 * np.log(paths) if in_logs else np.array(paths)
    parts = np.diff(scaled, axis=0)
    parts[np.abs(parts) < REPEATED * (100 if in_logs else np.abs(scaled).max())] = 0
    table = Bank(span, {**dict(zip(PARTS, parts)), "total": parts.sum(axis=0)})
    return Revised(table, before, after, in_logs, notes)


def _require_same_unit(old: Saved, new: Saved, name: str) -> None:
    """A new base year moves every period alike, but for rounding and revisions, and is no revision of the outlook."""
    history = Span(max(old.baseline.first, new.baseline.first), min(old.first, new.first) - 1, old.baseline.frequency)
    with np.errstate(all="ignore"):
        ratios = new.baseline.values(name, history) / old.baseline.values(name, history)
    logs = np.log(ratios[np.isfinite(ratios) & (ratios > 0)])
    low, usual, high = np.quantile(logs, [0.25, 0.5, 0.75]) if logs.size else (0, 0, 0)
    if abs(usual) > max(SMALLEST_REBASING, (high - low) / ALIKE):
        raise InputError(
            f"In most of history, the new {name} is about {np.exp(usual):.4g} times the old, so it has another unit or "
            "base year. Give both forecasts the same."
        )


def _steps(old: Saved, new: Saved) -> Iterator[tuple[Basis, Calibration | None]]:
    """Each is a whole forecast on the new data. The first has the old coefficients."""
    was, now = old.basis, new.basis
    adjustments = was.model.adjustments | now.model.adjustments
    kept, chosen = list(_still_ahead(was.scenarios[0].shocks, old, new)), now.scenarios[0].shocks

    def assuming(basis: Basis, on_series: Iterable[Shock], on_residuals: Iterable[Shock]) -> Basis:
        shocks = [
            *(x for x in on_series if x.name not in adjustments),
            *(x for x in on_residuals if x.name in adjustments),
        ]
        return replace(basis, scenarios=[Scenario(BASELINE, tuple(shocks))], until=max(was.until, now.until))

    method = replace(was.method, basic=now.method.basic, values={**now.method.values, **was.method.values})
    yield assuming(replace(now, model=was.model, method=method), kept, kept), old.calibration
    method = replace(now.method, add_factors=was.method.add_factors)
    defaults = replace(method, growth=was.method.growth, inflation=was.method.inflation)
    yield assuming(replace(now, method=defaults), kept, kept), None
    yield assuming(replace(now, method=method), chosen, kept), None
    yield now, None


def _still_ahead(shocks: Sequence[Shock], old: Saved, new: Saved) -> Iterator[Shock]:
    """What is left of the old assumptions, where the new forecast starts."""
    frequency, start = new.baseline.frequency, new.first
    for shock in shocks:
        if str(shock) in map(str, new.basis.scenarios[0].shocks) or start <= old.first:
            yield shock
            continue
        whole = Span(old.first, max(old.basis.until, new.basis.until), frequency)
        span = parse_span(shock.period, frequency, whole) if shock.period else whole
        if span.last < start or (isinstance(shock, Ramp) and parse_span(shock.end, frequency).last < start):
            continue
        if isinstance(shock, Steps):
            shock = replace(shock, earlier=shock.earlier[max(start - span.first, 0) :])
        yield replace(shock, period=f"{label(max(span.first, start), frequency)}:{label(span.last, frequency)}")


def _solved(basis: Basis, calibration: Calibration | None, name: str, span: Span) -> Array:
    """Its refusals were heard when it was made."""
    _, setup = solved_baseline(replace(basis, method=replace(basis.method, allow=REFUSALS)), calibration)
    return Bank(setup.window, setup.data).values(name, span)
