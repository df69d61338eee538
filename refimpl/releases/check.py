"""The regression check of a release."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy, Tool
from refimpl.base.periods import frequency_of, parse_span
from refimpl.base.text import listed, short
from refimpl.data.bank import Bank
from refimpl.data.settings import stand_in_note, stand_ins
from refimpl.equations.declare.glossary import explain
from refimpl.formats.sources import as_bank, as_model, descriptions_of
from refimpl.graph.expression import no_collection
from refimpl.graph.model import Model
from refimpl.releases import equations, settings
from refimpl.releases.accepted.file import Accepted, read_accepted
from refimpl.releases.causes import sorted_by_cause
from refimpl.releases.changes import Change
from refimpl.releases.equivalence.rename_search import find_renames
from refimpl.releases.equivalence.renames import NO_RENAMES, Renames, lone_exogenous
from refimpl.releases.equivalence.substitution import shifted_readings
from refimpl.releases.outcome import Outcome
from refimpl.releases.request import Request, input_files


@no_collection()
def check(request: Request) -> Outcome:
    """Compares a release with another, with a vintage, or with whichever vintage is nearest."""
    request.require_inputs(has_data=request.data is not None)
    banks = _banks(request)
    old, new = _models(request.against, request.release, frequency=banks[-1].frequency if banks else None)
    accepted = read_accepted(Path(request.accept)) if request.accept else Accepted()

    renames = _renames(old, new, stated=request.renamed or {}, banks=banks)
    result = _check_files(old, new, renames, chosen=list(request.only))
    _add_descriptions(result, old, new, request.varlist)
    if banks:
        from refimpl.releases.numbers import check_numbers

        banks = check_numbers(result, old, new, renames, banks, request)
    if 1 in accepted.formats:
        _renew_format_1(result, old, new, banks, accepted, request)
    _judge(result, accepted.renewed(result.renewals), request)

    result.inputs = input_files(new, old, request.data, request.old_data, request.varlist)
    result.accepted_file = Path(request.accept).absolute() if request.accept else None
    return result


def _banks(request: Request) -> list[Bank]:
    """None, one for both releases, or the old one and the new."""
    if request.data is None:
        return []
    bank = as_bank(request.data, request.rename, frequency_of(request.period))
    return [bank] if request.old_data is None else [as_bank(request.old_data, request.rename, bank.frequency), bank]


def _models(against: Any, release: Any, frequency: int | None) -> tuple[Model | None, Model]:
    new = as_model(release, frequency)
    old = None if against is None else as_model(against, frequency)
    if new.block:
        raise InputError(
            "The release must be a model file.", Remedy("{} writes the vintage as one.", Tool("export", new.name))
        )
    return old, new


def _renew_format_1(
    result: Outcome, old: Model | None, new: Model, banks: Sequence[Bank], accepted: Accepted, request: Request
) -> None:
    from refimpl.releases.accepted import format_1

    result.notes.append(format_1.note(str(request.accept), accepted))
    result.renewals |= format_1.of_equations(result.differing, old, new)
    if corrections := [finding for finding in result.findings if finding.kind == "trend correction"]:
        before, after = banks
        span = parse_span(result.period, after.frequency) if request.period else after.span
        result.renewals |= format_1.of_corrections(corrections, before, after, span)


def _judge(result: Outcome, accepted: Accepted, request: Request) -> None:
    """Puts the differences that are not accepted ahead of the other failures."""
    failures = {}
    for change in result.differing:
        is_within = change.is_within(request.coefficient_tolerance, request.accept_equivalent)
        change.accepted = is_within or accepted.accepts(change.name, change.signature)
        if not change.accepted:
            failures[change.name] = f"{change.status}: {change.words}"
    for finding in result.findings:
        if not accepted.accepts(finding.name, finding.signature):
            failures.setdefault(finding.name, finding.words)
    result.failures = failures | result.failures


# The model files


def _renames(old: Model | None, new: Model, stated: Mapping[str, str], banks: Sequence[Bank]) -> Renames:
    """A vintage is only a part of a model, so it cannot show that a rename holds everywhere."""
    if old and not old.block:
        return find_renames(old, new, stated, banks)
    if stated:
        raise InputError("Renames are followed between two model files.", Remedy("Give one as {}.", Option("against")))
    return NO_RENAMES


def _check_files(old: Model | None, new: Model, renames: Renames, chosen: list[str]) -> Outcome:
    changes = _chosen(_changes_at_any_frequency(old, new, renames), chosen)
    if not changes:
        raise InputError(
            f"{new.name} has no housing or wage equation that we know.",
            Remedy("Compare it with {}.", Option("against")),
        )
    if old is None:
        return Outcome(new.name, "the known vintages", changes, notes=list(new.notes))

    result = Outcome(new.name, old.name, changes, notes=[*new.notes, *old.notes], is_between_releases=not old.block)
    result.findings += settings.frequency_changes(old, new)
    if not chosen and not old.block:
        result.findings += settings.command_changes(old, new)
    met = {name for change in changes for name in change.renames}
    result.renames = {before: after for before, after in renames.series.items() if before in met}
    reference = equations.reference_model(old.name) if old.block else renames.in_model(old)
    fresh, dropped = lone_exogenous(new, reference, result.edited), lone_exogenous(reference, new, result.edited)
    result.new_exogenous, result.dropped_exogenous, result.readers = list(fresh), list(dropped), fresh | dropped
    result.notes += _vintage_notes(old, new, changes) if old.block else _release_notes(old, new, changes, renames)
    return result


def _chosen(changes: list[Change], chosen: list[str]) -> list[Change]:
    """A renamed equation is chosen by either name, and a restructured one brings its helpers."""
    if not chosen:
        return changes
    if unknown := sorted(set(chosen) - {change.name for change in changes}):
        raise InputError(f"No equation for {listed(map(short, unknown))} is compared here.")
    wanted = set(chosen)
    helpers = {name for change in changes if change.name in wanted for name in change.helpers}
    return [c for c in changes if wanted & {c.name, c.other_name} or (c.name in helpers and c.cause == "restructure")]


def _vintage_notes(vintage: Model, new: Model, changes: list[Change]) -> list[str]:
    notes: list[str] = []
    if borrowed := stand_ins(vintage.coefficients):
        notes.append(stand_in_note(borrowed))
    if others := len(new.relations.keys() - {change.name for change in changes}):
        notes.append(f"The release's other equations ({others:,}) are not compared with the vintage.")
    return notes


def _release_notes(old: Model, new: Model, changes: list[Change], renames: Renames) -> list[str]:
    notes = []
    if any(map(settings.is_undated, (old, new))) and not any(map(settings.stated_frequency, (old, new))):
        notes.append("With no Freq header or data, dlogy and its kin are compared by years and by quarters.")
    if rewrapped := equations.rewrapped(old, new, changes):
        notes.append(
            "An add-factor or switch is written by hand in one release only, where it is neither fitted nor 0 by "
            f"default: {listed(map(short, rewrapped))}."
        )
    if marked := equations.differently_marked(old, new, changes):
        notes.append(
            "The code _S marks these as estimated in one release only, so only that one draws their residuals: "
            f"{listed(map(short, marked))}."
        )
    helpers = {name for change in changes if change.cause == "restructure" for name in change.helpers}
    read = shifted_readings(renames.in_model(old), helpers) | shifted_readings(new, helpers)
    if lagged := sorted({name for name, shift in read if shift < 0}):
        notes.append(
            "A helper that is read with a lag gives the same results only if the databank satisfies its equation "
            f"before the run: {listed(map(short, lagged))}."
        )
    if led := sorted({name for name, shift in read if shift > 0}):
        notes.append(
            "A helper that is read with a lead gives the same results only if its terminal values satisfy its "
            f"equation: {listed(map(short, led))}."
        )
    return notes


def _changes(old: Model | None, new: Model, renames: Renames) -> list[Change]:
    if old is None:
        return equations.nearest_vintages(new)
    if old.block:
        return equations.against_vintage(equations.reference_model(old.name), new)
    return sorted_by_cause(old, new, renames)


def _changes_at_any_frequency(old: Model | None, new: Model, renames: Renames) -> list[Change]:
    """dlogy(x) is dlog(x) on annual data alone, so where nothing gives the frequency, it must hold by quarters too."""
    changes = _changes(old, new, renames)
    if old is None or not (settings.is_undated(old) or settings.is_undated(new)):
        return changes
    frequency = settings.stated_frequency(old) or settings.stated_frequency(new)
    others = _changes(settings.dated(old, frequency or 4), settings.dated(new, frequency or 4), renames)
    return others if frequency else list(map(_worse, changes, others))


def _worse(annual: Change, quarterly: Change) -> Change:
    if quarterly.status == "same":
        return annual
    if annual.cause == "edit" and quarterly.cause != "edit":
        return replace(annual, status=quarterly.status, signature=quarterly.signature)
    return quarterly


def _add_descriptions(result: Outcome, old: Model | None, new: Model, varlist: str | PathLike[str] | None) -> None:
    known = {**(old.descriptions if old else {}), **descriptions_of(new, varlist)}
    for change in result.equations:
        change.description = known.get(change.name) or known.get(change.other_name) or explain(change.name)
