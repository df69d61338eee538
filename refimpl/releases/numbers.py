"""The part of the check that needs data: residuals, stored switches and constants, and the effects of the edits."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import remark
from refimpl.base.periods import Span, describe, parse_span
from refimpl.base.text import listed, short
from refimpl.data.bank import Bank
from refimpl.data.lookup import values_over
from refimpl.data.settings import settle
from refimpl.formats.selection import typed_expression
from refimpl.graph.model import Model, vintage_model
from refimpl.releases.effects import experiments
from refimpl.releases.effects.contradictions import stale_helpers, undefined_in_one
from refimpl.releases.effects.experiments import Release
from refimpl.releases.effects.residuals import own_effects, residuals
from refimpl.releases.effects.stored_series import structural_changes, unlike_renames
from refimpl.releases.equivalence.renames import Renames, differ_in
from refimpl.releases.equivalence.substitution import Helpers
from refimpl.releases.outcome import Outcome
from refimpl.releases.properties.check import homogeneity
from refimpl.releases.request import Request
from refimpl.releases.results import Results
from refimpl.simulation.shocks.language import parse_shock
from refimpl.simulation.shocks.scenarios import Scenario
from refimpl.solver.backends import backend_for

DEFAULT_PERIODS = 6  # the bank's last ones, when no period is given


def check_numbers(
    result: Outcome, old: Model | None, new: Model, renames: Renames, banks: Sequence[Bank], request: Request
) -> list[Bank]:
    """Takes one bank for both releases, or the old one and the new. Returns the banks as the releases read them."""
    result.data = " and ".join(dict.fromkeys(Path(bank.source).name for bank in banks))
    is_one_bank = len(banks) == 1
    tells_apart = any(differ_in(banks[0], before, after) for before, after in renames.every.items())
    banks = [renames.in_bank(banks[0], is_old=tells_apart or not is_one_bank), renames.in_bank(banks[-1])]
    old, request = old and renames.in_model(old), _under_new_names(request, renames)
    suite, held = _suite(request, renames, banks[1].frequency)
    before, after = _releases(result, old, new, renames, banks, request, held)
    _check_residuals(result, after, request.residual_tolerance)
    _check_homogeneity(result, before if result.is_between_releases else None, after, request)
    if not old or not before:
        return [after.bank]

    if not is_one_bank:
        _check_structural_series(result, before, after, whole_models=(old, new))
    set_alike = request.values or {}
    followed = renames.every if is_one_bank else renames.series  # between two banks, add-factors may be revised
    met = [name for name in followed if renames.owner(name) in result.renames and renames(name) not in set_alike]
    result.findings += unlike_renames(banks[0], banks[1], renames, met)
    _check_proofs(result, before, after)

    effects = own_effects(before.model, after.model, result.edited, (before.bank, after.bank), after.span)
    for change in result.differing:
        change.own_effect = effects.get(renames(change.name))
    Results(result, before.without(request.exogenize), after.without(request.exogenize), request, suite).check()
    return [before.bank, after.bank]


def _check_structural_series(result: Outcome, old: Release, new: Release, whole_models: Sequence[Model]) -> None:
    for change, finding in structural_changes(old, new, whole_models):
        result.findings.append(finding)
        if finding.kind == "trend correction":
            result.corrections.append(change)


def _check_proofs(result: Outcome, old: Release, new: Release) -> None:
    helpers = {name for change in result.differing for name in change.helpers}
    stale = [*stale_helpers(old, helpers), *stale_helpers(new, helpers)]
    result.findings += {(found.name, found.signature): found for found in stale}.values()
    if result.is_between_releases:
        result.findings += undefined_in_one(old, new, result.edited)


def _under_new_names(request: Request, renames: Renames) -> Request:
    return replace(
        request,
        only=[*map(renames, request.only)],
        shocks=[*map(renames.in_text, request.shocks)],
        watch=[*map(renames.in_text, request.watch)],
        exogenize=[*map(renames, request.exogenize)],
        nominal=request.nominal and renames(request.nominal),
        real=request.real and renames(request.real),
        values={renames.in_text(name).strip().lower(): value for name, value in (request.values or {}).items()},
    )


def _releases(
    result: Outcome,
    old: Model | None,
    new: Model,
    renames: Renames,
    banks: Sequence[Bank],
    request: Request,
    held: set[str],
) -> tuple[Release | None, Release]:
    """Each model, cut down to what is compared, with its bank."""
    helpers = {name for change in result.differing if change.cause == "restructure" for name in change.helpers}
    helpers |= {change.name for change in result.differing if change.is_helper}
    chosen = [*request.only, *sorted(helpers)] if request.only else []
    if old and old.block:  # a vintage is a part of a release, and is run beside that part
        old = vintage_model(old.name)
        chosen = chosen or [name for name in old.relations if name in new.relations]
    if unknown := [name for name in request.exogenize if name not in {*new.relations, *(old or new).relations}]:
        raise InputError(f"Neither release has an equation for {listed(map(short, unknown))} to leave out.")
    constants = settle(request.values, new.variables | (old.variables if old else set()), {}).constants
    span = _span(new, banks, request.period)
    backend = backend_for(request.engine, _cut(new, chosen), len(span.periods)).name  # one for both releases

    if request.residual_tolerance is None:  # which asks for the data of every equation
        helpers |= {change.name for change in result.differing if change.status in ("added", "removed")}

    def release(model: Model, bank: Bank) -> Release:
        complete = _with_helpers(bank.with_constants(constants), model, helpers)
        return Release(_cut(model, chosen), complete, span, renames, backend, request.allow, held)

    after = release(new, banks[1])
    return release(old, banks[0]) if old else None, after


def _with_helpers(bank: Bank, model: Model, helpers: set[str]) -> Bank:
    """A helper that the bank does not know comes from its equation, so that its lags have values too."""
    for name, level in Helpers(model, [name for name in helpers if name not in bank]).levels.items():
        values = values_over(level, bank.span, bank.values)
        if not np.isnan(values).all():
            bank = replace(bank, series={**bank.series, name: values})
    return bank


def _span(model: Model, banks: Sequence[Bank], period: str | None) -> Span:
    old_bank, bank = banks
    if old_bank.frequency != bank.frequency:
        raise InputError("The two databanks have different frequencies.")
    if old_bank.last < bank.first or bank.last < old_bank.first:
        raise InputError(f"The two databanks have no period in common: they cover {old_bank.span} and {bank.span}.")
    if period:
        return parse_span(period, bank.frequency, bank.span)
    last = min(old_bank.last, bank.last)
    first_with_lags = min(bank.first + model.reach[0], last)
    return Span(max(last - DEFAULT_PERIODS + 1, first_with_lags), last, bank.frequency)


def _cut(model: Model, chosen: list[str]) -> Model:
    if not chosen:
        return model
    if not (own := [name for name in chosen if name in model.relations]):
        raise InputError(f"{model.name} has none of the chosen equations, so there is nothing to run.")
    return model.select(own)


def _check_residuals(result: Outcome, new: Release, tolerance: float | None) -> None:
    result.period = str(new.span)
    result.residuals, unchecked = residuals(new.model, new.bank, new.span)
    if not result.residuals:
        raise InputError(f"{new.bank.source} has the data for no equation of {new.model.name} in {new.span}.")
    if unchecked:
        text = f"No data for the residual of {len(unchecked):,} equations, in some or all periods"
        result.notes.append(remark("no-residual", f"{text}: {listed(map(short, unchecked))}.", names=unchecked))
    if tolerance is None:
        return
    for name, periods in unchecked.items():
        result.failures[f"residual of {name}"] = f"the bank lacks the data in {describe(periods, new.span.frequency)}"
    for r in result.residuals:
        if r.size > tolerance:
            result.failures[f"residual of {r.name}"] = r.cause or f"{r.size:.3g} in {r.period}"


def _suite(request: Request, renames: Renames, frequency: int) -> tuple[list[Scenario], set[str]]:
    """The experiments, and the series that those of a scenario file set. There, an endogenous one is then held."""
    parser = partial(typed_expression, frequency=frequency)
    from_file = experiments.suite(request.experiments, renames, parser)
    shocks = [Scenario(text, (parse_shock(text, parser),)) for text in request.shocks]
    return [*from_file, *shocks], {shock.name for experiment in from_file for shock in experiment.shocks}


def _check_homogeneity(result: Outcome, old: Release | None, new: Release, request: Request) -> None:
    if request.nominal and request.real:
        result.homogeneity = found = homogeneity(old, new, result.edited, request.nominal, request.real)
        result.findings += found.findings()
        result.notes += found.notes()
