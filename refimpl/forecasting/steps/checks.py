"""What should make the reader of a forecast pause."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from refimpl.base.findings import warning
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.periods import label
from refimpl.base.text import listed, short
from refimpl.data.bank import Array
from refimpl.data.continuation import last_known, last_stretch
from refimpl.forecasting.series import PRICE, VALUE, VOLUME, behavioural, is_closing, is_rate
from refimpl.forecasting.steps.fill_gaps import needed_series
from refimpl.graph.autoregression import has_ar_term
from refimpl.graph.forms import natural
from refimpl.graph.printing import text
from refimpl.graph.structure import main_series
from refimpl.simulation.setup import Data, Setup
from refimpl.simulation.shocks.interpreter import levers

EXPERIENCE_YEARS = 40
FEWEST_YEARS = 8  # of experience, for anything to lie outside it
DRIFT_YEARS = 20
WILD = 2  # times the largest change in the past
MOST_ZEROS = 3  # periods at the end of a series; more are likely meant
UNEXPLAINED = 0.01  # of a series' value
LIKE_BASELINE = {"base", "base case", "base line", "basis", "basisforløb", "grundscenarie", "reference"}
UNSEEN = 5e-5  # a relative change that shows as 0.00%


def check_jumps(setup: Setup, solved: Data) -> Iterator[Note]:
    """A first period's change that is larger, up or down, than any in the past."""
    frequency, start = setup.span.frequency, setup.rows.start
    jumps = {}
    for name in dict.fromkeys([*main_series(setup.model), *behavioural(setup.model)]):
        values = solved[name][max(start - EXPERIENCE_YEARS * frequency - 1, 0) : start + 1]
        in_points = is_rate(name, values, setup.model) or (values <= 0).any()
        changes = np.diff(values) if in_points else 100 * (values[1:] / values[:-1] - 1)
        past, first = _known(changes[:-1]), changes[-1]
        margin = 1e-6 * np.abs(_known(values)).max(initial=0) if in_points else 1e-4
        if len(past) >= FEWEST_YEARS * frequency and not past.min() - margin <= first <= past.max() + margin:
            unit = "" if in_points else "%"
            jumps[name] = f"{name} {first:+.3g}{unit} (before, {past.min():+.3g}{unit} to {past.max():+.3g}{unit})"
    if jumps:
        period = label(setup.span.first, frequency)
        text = f"The change in {period} is outside past experience: {listed(jumps.values(), 6, '; ')}."
        yield warning("jump", text, names=jumps)


def check_drift(setup: Setup, samples: Mapping[str, slice], rule: str) -> Iterator[Note]:
    """An equation that has missed to one side for years will go on doing so, unless its residual is carried."""
    if rule in ("hold", "mean"):
        return
    unsuited = list(check_constants(setup, samples))
    yield from unsuited
    drifting = {name for note in unsuited for name in note.names}
    runs = {}
    for name in behavioural(setup.model):
        _, left, misses = _misses(setup, name)
        recent = _recent(misses, setup)
        count = _last_run(recent, left)
        is_kept = rule == "lasting" and not has_ar_term(setup.model.relations[name], setup.coefficients)
        if count >= FEWEST_YEARS * setup.span.frequency and name not in drifting and not is_kept:
            runs[name] = f"{name} has been {'above' if recent[-1] > 0 else 'below'} its equation for {count} periods"
    if runs:
        yield warning(
            "one-sided",
            f"{listed(runs.values(), 6, '; ')} in a row. The forecast assumes that this comes to an end.",
            Remedy("{} keeps the recent miss.", Option("add_factors", "mean")),
            kind=Kind.CONSTANTS,
            names=list(runs),
        )


def check_constants(setup: Setup, samples: Mapping[str, slice]) -> Iterator[Note]:
    """The variables whose residuals are far from 0 on average."""
    drifts = {}
    for name in behavioural(setup.model):
        written, left, misses = _misses(setup, name)
        sample = _known(misses[samples[name]]) if name in samples else _recent(misses, setup)
        if len(sample) >= 3 and _is_one_sided(sample, left):
            drifts[name] = f"{sample.mean():.3g} in {written}"
    if drifts:
        remedy = Option("calibrate", "constants") if setup.model.block else Option("add_factors", "mean")
        yield warning(
            "mean-residual",
            "The constants do not suit these data, so the model drifts away from them. The mean residual is "
            f"{listed(drifts.values(), most=6)}.",
            Remedy("{} makes up for that.", remedy),
            kind=Kind.CONSTANTS,
            names=list(drifts),
        )


def _misses(setup: Setup, name: str) -> tuple[str, Array, Array]:
    """An equation's left side as text and as values, and its residuals in that unit."""
    form = natural(name, setup.model.relations[name].core)
    return text(form.left), setup.value(form.left), setup.value(form.left - form.right)


def _recent(misses: Array, setup: Setup) -> Array:
    return _known(misses[: setup.rows.start])[-DRIFT_YEARS * setup.span.frequency :]


def _known(values: Array) -> Array:
    return values[~np.isnan(values)]


def _rounding(left: Array) -> float:
    return max(1e-6 * float(np.nanmean(np.abs(left))), 1e-10)


def _last_run(residuals: Array, left: Array) -> int:
    """How many of the last residuals have one sign."""
    is_like_last = (residuals * residuals[-1:] > 0) & (np.abs(residuals) > _rounding(left))
    return len(residuals) - last_stretch(is_like_last)


def _is_one_sided(residuals: Array, left: Array) -> bool:
    return bool(abs(residuals.mean()) > max(2 * residuals.std(ddof=1) / np.sqrt(len(residuals)), _rounding(left)))


def driver_ends(observed: Setup) -> dict[str, int]:
    """The last period of each exogenous series that is an observation, rather than a technical factor."""
    model = observed.model
    drivers = [name for name in needed_series(model) if not is_closing(name)] if model.block else model.exogenous
    moved_by = {name: lever for lever, moved in levers(model).items() for name in moved}
    ends = {
        name: max(last_known(observed.data[each]) for each in (name, moved_by.get(name, name)))
        for name in drivers
        if name in model.exogenous
    }
    if model.block and VALUE in ends and {VOLUME, PRICE} <= observed.data.keys():
        ends[VALUE] = max(ends[VALUE], last_known(observed.data[VOLUME] * observed.data[PRICE]))
    return {name: observed.window.first + end for name, end in ends.items()}


def after_ends(ends: Mapping[str, int], frequency: int) -> str:
    return listed(f"{name} after {label(end, frequency)}" for name, end in ends.items())


def check_ragged_end(observed: Setup, last: int) -> Iterator[Note]:
    """Observed prices on assumed drivers: the residuals take up the difference, and the forecast then undoes it."""
    frequency = observed.span.frequency
    late = {name: end for name, end in driver_ends(observed).items() if end < last}
    if late:
        places = after_ends(late, frequency)
        yield warning(
            "ragged-end",
            f"The observations reach {label(last, frequency)}, but these drivers are assumed: {places}. If "
            "that is wrong, the forecast starts from a false gap to the long run, and moves to close it.",
            kind=Kind.ASSUMED,
            names=list(late),
        )


def check_later_data(observed: Setup, baseline: Setup) -> Iterator[Note]:
    """Data on an identity's variable in the forecast are met by its residual, which moves none of its causes."""
    start = baseline.rows.start
    forced = []
    for name in baseline.model.endogenous:
        given = observed.data[name][baseline.rows]
        if np.isnan(given).all():
            continue
        misses = baseline.data[name] - baseline.value(baseline.model.relations[name].core)
        if (np.abs(misses[baseline.rows] - misses[start - 1]) > UNEXPLAINED * np.abs(given)).any():
            forced.append(name)
    if forced:
        yield warning(
            "later-data",
            f"The data have other values in the forecast than the equations give for {listed(forced)}. They are kept, "
            "but do not move the series that those are computed from.",
            Remedy("Remove them, or give those series a path with {}.", Option("assume")),
            names=forced,
        )


def wild_last_values(observed: Setup, names: Iterable[str]) -> dict[str, str]:
    """Where a series ends with a change far beyond any before, as a slip of the hand gives, or falls to 0."""
    found = {}
    for name in names:
        values = observed.data[name][: last_known(observed.data[name]) + 1]
        zeros = len(values) - len(np.trim_zeros(values, "b"))
        if 1 < zeros <= MOST_ZEROS:
            values = values[: 1 - zeros]
        if _ends_wildly(values, observed.span.frequency):
            period = label(observed.window.first + len(values) - 1, observed.span.frequency)
            found[name] = f"{name} goes from {values[-2]:.6g} to {values[-1]:.6g} in {period}"
    return found


def _ends_wildly(values: Array, frequency: int) -> bool:
    past = _known(values[:-1])
    if len(past) <= FEWEST_YEARS * frequency:
        return False
    if values[-1] == 0 and (values[-1 - FEWEST_YEARS * frequency : -1] > 0).all():  # a link to an empty cell
        return True
    changes = np.abs(np.diff(values) / (values[:-1] if (past > 0).all() else 1))
    return bool(changes[-1] > WILD * _known(changes[:-1]).max(initial=0) > 0)


def check_last_values(observed: Setup, given: Iterable[str]) -> Iterator[Note]:
    """A vintage's forecast goes on from each series' last value. A whole model always has some that leap."""
    wild = wild_last_values(observed, given) if observed.model.block else {}
    if wild:
        found = listed(wild.values(), most=4, separator="; ")
        yield warning(
            "wild-last-value", f"Check the data, since the forecast goes on from there: {found}.", names=list(wild)
        )


def check_scenario(name: str, solved: Setup, baseline: Setup) -> Iterator[Note]:
    """One that does less than it seems to."""
    if name.casefold() in LIKE_BASELINE:
        text = f"'{short(name)}' is taken for one scenario among others. If it holds for all, call it baseline."
        yield warning("like-baseline", text)
    new, old = (np.array([run.data[v][run.rows] for v in run.model.endogenous]) for run in (solved, baseline))
    if np.array_equal(new, old, equal_nan=True):
        yield warning("no-effect", f"The scenario '{name}' changes nothing in the forecast.", kind=Kind.SHOCK)
    elif np.allclose(new, old, rtol=UNSEEN, atol=0, equal_nan=True):
        text = f"The scenario '{name}' changes almost nothing. A size without % or pp is in the series' own unit."
        yield warning("no-effect", text, kind=Kind.SHOCK)
