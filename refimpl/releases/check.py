"""The regression check of a release."""

import math
import os
import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from refimpl.data.bank import Bank
from refimpl.data.periods import Span, describe, frequency_of, parse_span
from refimpl.data.settings import settle, stand_in_note, stand_ins
from refimpl.equations.glossary import explain
from refimpl.errors import DataWarning, InputError, Option, Remedy, Tool, as_note, listed, short, warn
from refimpl.formats.files import decode, read_bytes
from refimpl.formats.sources import as_bank, as_model, as_names
from refimpl.formats.varlist import parse_varlist
from refimpl.graph.expression import no_collection
from refimpl.graph.model import Model, vintage_model
from refimpl.releases import equations, experiments, settings
from refimpl.releases.accepted import Accepted, read_accepted
from refimpl.releases.corrections import correction_changes
from refimpl.releases.equations import Change
from refimpl.releases.experiments import Release
from refimpl.releases.multipliers import MAX_SUSPECTS, NOISE, multipliers
from refimpl.releases.outcome import Outcome
from refimpl.releases.residuals import residuals
from refimpl.simulation.shocks import parse_shock

DEFAULT_PERIODS = 6  # the bank's last ones, when no period is given


def check(
    release: str | PathLike[str] | Model,
    against: str | PathLike[str] | Model | None = None,
    *,
    data: Any = None,
    old_data: Any = None,
    period: str | None = None,
    only: Iterable[str] = (),
    shocks: Iterable[str] = (),
    watch: Iterable[str] = (),
    values: Mapping[str, float] | None = None,
    rename: Mapping[str, str] | None = None,
    accept: str | PathLike[str] | None = None,
    varlist: str | PathLike[str] | None = None,
    coefficient_tolerance: float = 0,
    residual_tolerance: float | None = None,
    multiplier_tolerance: float | None = None,
) -> Outcome:
    """Compares a release with another, with a vintage, or with whichever vintage is nearest."""
    shocks = [shocks] if isinstance(shocks, str) else list(shocks)
    watch, chosen = as_names(watch), as_names(only)
    _require_tolerances(coefficient_tolerance, residual_tolerance, multiplier_tolerance)
    needs_other = bool(shocks) or old_data is not None or multiplier_tolerance is not None
    if data is None and (needs_other or period or watch or values or rename or residual_tolerance is not None):
        raise InputError(
            "Periods, shocks, a second bank and tolerances for numbers all need data.",
            Remedy("Give {}.", Option("data")),
        )
    if against is None and needs_other:
        raise InputError(
            "Multipliers and a second bank need a release or vintage to compare with.",
            Remedy("Give {}.", Option("against")),
        )

    bank = None if data is None else as_bank(data, rename, frequency_of(period))
    frequency = bank.frequency if bank else None
    new = as_model(release, frequency)
    old = None if against is None else as_model(against, frequency)
    if new.block:
        raise InputError(
            "The release must be a model file.", Remedy("{} writes the vintage as one.", Tool("export", new.name))
        )
    accepted = read_accepted(Path(accept)) if accept else Accepted()
    result = _check_files(old, new, chosen, varlist)

    if bank:
        old_bank = bank if old_data is None else as_bank(old_data, rename, bank.frequency)
        result.data = " and ".join(dict.fromkeys(Path(b.source).name for b in (old_bank, bank)))
        before, after = _releases(old, new, (old_bank, bank), chosen=chosen, period=period, values=values)
        _check_residuals(result, after, residual_tolerance)
        if before:
            _check_corrections(result, before, after, format_1_span=after.span if period else bank.span)
            _check_multipliers(result, before, after, shocks=shocks, watch=watch, tolerance=multiplier_tolerance)

    _judge(result, accepted, coefficient_tolerance)
    if accepted.is_format_1:
        result.notes.append(_format_1_note(str(accept), accepted))
    result.inputs = input_files(new, old, data, old_data, varlist)
    result.accepted_file = Path(accept).absolute() if accept else None
    return result


def input_files(release: Any, *others: Any) -> list[Path]:
    """The files behind a check's arguments, and the variable lists beside the release."""
    paths = [Path(_source(argument)) for argument in (release, *others) if _source(argument)]
    return [path.absolute() for path in paths + _varlists_beside(_source(release))]


def _source(argument: Any) -> str:
    if isinstance(argument, str | PathLike):
        return os.fspath(argument)
    if isinstance(argument, Model):
        return "" if argument.block else argument.name
    return argument.source if isinstance(argument, Bank) else ""


def _varlists_beside(release: str) -> list[Path]:
    paths = [Path(release).parent / name for name in ("varlist.txt", "varlist.dat")]
    return [path for path in paths if path.is_file()]


def _require_tolerances(*tolerances: float | None) -> None:
    if any(tolerance is not None and (math.isnan(tolerance) or tolerance < 0) for tolerance in tolerances):
        raise InputError("A tolerance must be a number, and cannot be negative.")


def _judge(result: Outcome, accepted: Accepted, coefficient_tolerance: float) -> None:
    """Puts the differences that are not accepted ahead of the other failures."""
    failures = {}
    for change in result.differing:
        change.accepted = change.is_within(coefficient_tolerance) or accepted.accepts(change)
        if not change.accepted:
            failures[change.name] = f"{change.status}: {change.words}"
    for finding in result.findings:
        if not accepted.accepts(finding):
            failures.setdefault(finding.name, finding.words)
    result.failures = failures | result.failures


def _format_1_note(path: str, accepted: Accepted) -> str:
    text = f"{path} is in format 1, whose signatures let some further edits pass."
    if accepted.in_format_1:
        text += f" Its lines in format 1 are for {listed(map(short, accepted.in_format_1))}."
    rewrite = "To rewrite it in format 2, review the changes, and write the accepted changes to the file given as {}."
    return as_note(text, Remedy(rewrite, Option("accept")))


# The model files


def _check_files(old: Model | None, new: Model, chosen: list[str], varlist: str | PathLike[str] | None) -> Outcome:
    with no_collection():
        changes = _changes_at_any_frequency(old, new)
    if chosen:
        if unknown := sorted(set(chosen) - {change.name for change in changes}):
            raise InputError(f"No equation for {listed(map(short, unknown))} is compared here.")
        changes = [change for change in changes if change.name in chosen]
    if not changes:
        raise InputError(
            f"{new.name} has no housing or wage equation that we know.",
            Remedy("Compare it with {}.", Option("against")),
        )
    descriptions = _descriptions(new, varlist)
    for change in changes:
        change.description = descriptions.get(change.name) or explain(change.name)
    if old is None:
        return Outcome(new.name, "the known vintages", changes, notes=list(new.notes))

    result = Outcome(new.name, old.name, changes, notes=[*new.notes, *old.notes])
    result.findings += settings.frequency_changes(old, new)
    if borrowed := stand_ins(old.coefficients):
        result.notes.append(stand_in_note(borrowed))
    if old.block:
        if others := len(new.relations.keys() - {change.name for change in changes}):
            result.notes.append(f"The release's other equations ({others:,}) are not compared with the vintage.")
        return result
    if not chosen:
        result.findings += settings.command_changes(old, new)
    if any(map(settings.is_undated, (old, new))) and not any(map(settings.stated_frequency, (old, new))):
        result.notes.append("With no Freq header or data, dlogy and its kin are compared by years and by quarters.")
    if rewrapped := equations.rewrapped(old, new, changes):
        result.notes.append(
            "The arithmetic is the same, but an add-factor or switch is written by hand in one release only, where it "
            f"is neither fitted nor 0 by default: {listed(map(short, rewrapped))}."
        )
    return result


def _changes(old: Model | None, new: Model) -> list[Change]:
    if old is None:
        return equations.nearest_vintages(new)
    if old.block:
        return equations.against_vintage(equations.reference_model(old.name), new)
    return equations.between_releases(old, new)


def _changes_at_any_frequency(old: Model | None, new: Model) -> list[Change]:
    """dlogy(x) is dlog(x) on annual data alone, so where nothing gives the frequency, it must hold by quarters too."""
    changes = _changes(old, new)
    if old is None or not (settings.is_undated(old) or settings.is_undated(new)):
        return changes
    frequency = settings.stated_frequency(old) or settings.stated_frequency(new)
    others = _changes(settings.dated(old, frequency or 4), settings.dated(new, frequency or 4))
    for change, other in zip(changes, others):
        other.format_1_signature = change.format_1_signature
    return [change if other.status == "same" and not frequency else other for change, other in zip(changes, others)]


def _descriptions(new: Model, varlist: str | PathLike[str] | None) -> Mapping[str, str]:
    paths = [Path(varlist)] if varlist else [path for path in _varlists_beside(new.name) if path.stat().st_size]
    from_file = parse_varlist(decode(read_bytes(paths[0]))) if paths else {}
    return {**from_file, **new.descriptions}


# The numbers


def _releases(
    old: Model | None,
    new: Model,
    banks: tuple[Bank, Bank],
    *,
    chosen: list[str],
    period: str | None,
    values: Mapping[str, float] | None,
) -> tuple[Release | None, Release]:
    """Each model, cut down to what is run, with its bank."""
    if old and old.block:  # a vintage is a part of a release, and is run beside that part
        old = vintage_model(old.name)
        chosen = chosen or [name for name in old.relations if name in new.relations]
    constants = settle(values, new.variables | (old.variables if old else set()), {}).constants
    old_bank, new_bank = (bank.with_constants(constants) for bank in banks)
    span = _span(new, old_bank, new_bank, period)
    after = Release(_cut(new, chosen), new_bank, span)
    return Release(_cut(old, chosen), old_bank, span) if old else None, after


def _span(model: Model, old_bank: Bank, bank: Bank, period: str | None) -> Span:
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
        names = listed(map(short, unchecked))
        result.notes.append(
            f"No data for the residual of {len(unchecked):,} equations, in some or all periods: {names}."
        )
    if tolerance is None:
        return
    for name, periods in unchecked.items():
        result.failures[f"residual of {name}"] = f"the bank lacks the data in {describe(periods, new.span.frequency)}"
    for r in result.residuals:
        if r.size > tolerance:
            result.failures[f"residual of {r.name}"] = r.cause or f"{r.size:.3g} in {r.period}"


def _check_corrections(result: Outcome, old: Release, new: Release, format_1_span: Span) -> None:
    for change, finding in correction_changes(old.model, new.model, old.bank, new.bank, format_1_span):
        result.corrections.append(change)
        result.findings.append(finding)


def _check_multipliers(
    result: Outcome, old: Release, new: Release, *, shocks: list[str], watch: list[str], tolerance: float | None
) -> None:
    endogenous = {*old.model.relations, *new.model.relations}
    changed = [change.name for change in result.differing if change.name in endogenous]
    used = shocks or experiments.standard_shocks(old.model, new.model)
    try:
        if not used:
            raise InputError(
                "None of the standard shocks suits these models.", Remedy("Give one with {}.", Option("shocks"))
            )
        with warnings.catch_warnings():  # the residuals above say what a fit would warn of
            warnings.simplefilter("ignore", DataWarning)
            result.multipliers = multipliers(old, new, used, watch=watch, changed=changed, search=tolerance is not None)
    except InputError as error:
        if shocks or watch or tolerance is not None:
            raise
        result.notes.append(error.within("No multipliers. ").note)
        warn(result.notes[-1])
        return
    for shock in used:
        if parse_shock(shock).name in experiments.MORTGAGE_RATES:
            result.notes.append(f"{shock} moves one mortgage rate alone. iwbz+0.01 raises both by a point.")
    if len(changed) > MAX_SUSPECTS:
        result.notes.append(
            f"Only the first {MAX_SUSPECTS} of {len(changed):,} changed equations were tried as causes."
        )
    for m in result.multipliers:
        if tolerance is not None and abs(m.worst[2]) > max(tolerance, NOISE):
            result.failures[f"multiplier of {m.shock}"] = m.gap_words
