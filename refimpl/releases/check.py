"""The regression check of a release."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

from refimpl.base.errors import InputError
from refimpl.base.findings import admitted, remark, warning
from refimpl.base.notes import Note, Option, Remedy, Tool
from refimpl.base.periods import frequency_of, parse_span
from refimpl.base.text import listed, short
from refimpl.data.bank import Bank
from refimpl.data.settings import stand_in_note, stand_ins
from refimpl.equations.declare.glossary import explain
from refimpl.formats.models.pcim import is_pcim
from refimpl.formats.sources import as_bank, as_model, descriptions_of
from refimpl.graph.expression import no_collection
from refimpl.graph.model import Model
from refimpl.releases import codes, equations, settings
from refimpl.releases.accepted.file import Accepted, read_accepted
from refimpl.releases.causes import sorted_by_cause
from refimpl.releases.changes import Change
from refimpl.releases.equivalence.rename_search import find_renames
from refimpl.releases.equivalence.renames import NO_RENAMES, Renames, lone_exogenous
from refimpl.releases.equivalence.substitution import freed_from_branches, shifted_readings
from refimpl.releases.outcome import Outcome
from refimpl.releases.properties import long_run
from refimpl.releases.request import Request, file_of
from refimpl.releases.signatures import Finding, signature


@no_collection()
def check(request: Request) -> Outcome:
    """Compares a release with another, with a vintage, or with whichever vintage is nearest."""
    banks, notes = _banks(request)
    request.require_inputs(has_data=bool(banks))
    old, new = _models(request.against, request.release, frequency=banks[-1].frequency if banks else None)
    notes += [note for source in (new, old, *reversed(banks)) if source for note in source.notes]
    notes = admitted(notes, request.allow)
    accepted = read_accepted(Path(request.accept)) if request.accept else Accepted()

    renames = _renames(old, new, stated=request.renamed or {}, banks=banks)
    is_alone = old is None and bool(request.nominal)  # then its properties are checked, and nothing is compared
    result = Outcome(new.name, "", []) if is_alone else _check_files(old, new, renames, chosen=list(request.only))
    _add_descriptions(result, old, new, request.varlist)
    if is_alone or result.is_between_releases:
        _check_long_run(result, old and renames.in_model(old), new, is_gate=bool(request.nominal))
    if banks:
        from refimpl.releases.numbers import check_numbers

        banks = check_numbers(result, old, new, renames, banks, request)
    elif old and result.is_between_releases:
        result.notes += _doubts_without_data(result, renames.in_model(old), new, request)
    if 1 in accepted.formats:
        _renew_format_1(result, old, new, banks, accepted, request)
    _judge(result, accepted.renewed(result.renewals), request)

    result.notes = admitted([*notes, *result.notes], request.allow)
    result.accepted_file = Path(request.accept).absolute() if request.accept else None
    return result


def _banks(request: Request) -> tuple[list[Bank], list[Note]]:
    """None, one for both releases, or the old one and the new."""
    files = [Path(file_of(model)) for model in (request.against, request.release)]
    have_banks = all(is_pcim(path) and path.is_file() for path in files)
    if request.data is None and not have_banks:
        return [], []
    if request.data is None and request.old_data is None:
        return _own_banks(files, request.rename)
    bank = as_bank(files[1] if request.data is None else request.data, request.rename, frequency_of(request.period))
    if request.old_data is not None:
        return [as_bank(request.old_data, request.rename, bank.frequency), bank], []
    text = "Both releases run on the given data, so the switches and constants in their own banks are not compared."
    unused = remark("own-banks-unused", text, Remedy("Leave out {} to compare them.", Option("data")))
    return [bank], [unused] if have_banks else []


def _own_banks(files: list[Path], rename: Mapping[str, str] | None) -> tuple[list[Bank], list[Note]]:
    """A .pcim has a bank only if its model was solved before it was saved."""
    banks, causes = [], []
    for path in files:
        try:
            banks.append(as_bank(path))
        except InputError as error:
            causes.append(error.note.text)
    if not causes:
        return [bank.renamed(rename or {}) for bank in banks], []
    text = f"Stored switches and constants are not compared. {' '.join(dict.fromkeys(causes))}"
    return [], [warning("own-banks-missing", text, Remedy("Give {} and {}.", Option("data"), Option("old_data")))]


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


def _check_long_run(result: Outcome, old: Model | None, new: Model, is_gate: bool) -> None:
    result.open_gaps, result.elasticities = (
        long_run.between(old, new, set(result.edited)) if old else long_run.in_one(new)
    )
    if is_gate:
        result.findings += [
            Finding(name, "gap", words, signature("gap", words)) for name, words in result.open_gaps.items()
        ]


def _judge(result: Outcome, accepted: Accepted, request: Request) -> None:
    """Puts the differences that are not accepted ahead of the other failures."""
    for finding in result.findings:
        finding.accepted = accepted.accepts(finding.name, finding.signature)
    failing = [finding for finding in result.findings if not finding.accepted]
    contradicted = {finding.contradicts for finding in failing}
    covered = result.accepted_by(accepted)
    reasons = defaultdict(list)
    for change in result.differing:
        overlooks = request.accept_equivalent and contradicted.isdisjoint([*change.renames, *change.helpers])
        is_within = change.is_within(request.coefficient_tolerance, overlooks)
        change.accepted = is_within or change.name in covered
        if not change.accepted:
            reasons[change.name].append(f"{change.status}: {change.words}")
    for finding in failing:
        reasons[finding.name].append(finding.words)
    result.failures = {name: "; ".join(words) for name, words in reasons.items()} | result.failures


# The model files


def _renames(old: Model | None, new: Model, stated: Mapping[str, str], banks: Sequence[Bank]) -> Renames:
    """A vintage is only a part of a model, so it cannot show that a rename holds everywhere."""
    if old and not old.block:
        return find_renames(old, new, stated, banks)
    if stated:
        raise InputError("Renames are followed between two model files.", Remedy("Give one as {}.", Option("against")))
    return NO_RENAMES


def _check_files(old: Model | None, new: Model, renames: Renames, chosen: list[str]) -> Outcome:
    every = _changes_at_any_frequency(old, new, renames)
    changes, signatures = _chosen(every, chosen), {change.name: change.signature for change in every}
    if not changes:
        raise InputError(
            f"{new.name} has no housing or wage equation that we know.",
            Remedy("Compare it with {}.", Option("against")),
        )
    if old is None:
        return Outcome(new.name, "the known vintages", changes, signatures=signatures)

    result = Outcome(new.name, old.name, changes, signatures=signatures, is_between_releases=not old.block)
    result.findings += settings.frequency_changes(old, new)
    if not chosen and not old.block:
        result.findings += settings.command_changes(old, new)
    met = {name for change in changes for name in change.renames}
    result.renames = {before: after for before, after in renames.series.items() if before in met}
    reference = equations.reference_model(old.name) if old.block else renames.in_model(old)
    fresh, dropped = lone_exogenous(new, reference, result.edited), lone_exogenous(reference, new, result.edited)
    result.new_exogenous, result.dropped_exogenous, result.readers = list(fresh), list(dropped), fresh | dropped
    if old.block:
        result.notes += _vintage_notes(old, new, changes)
    else:
        result.findings += [*codes.code_changes(old, new, changes), *_freed_helpers(changes, reference, new)]
        result.notes += _release_notes(old, new)
    return result


def _chosen(changes: list[Change], chosen: list[str]) -> list[Change]:
    """A renamed equation is chosen by either name, and one with helpers that a release lacks brings them."""
    if not chosen:
        return changes
    if unknown := sorted(set(chosen) - {change.name for change in changes}):
        raise InputError(f"No equation for {listed(map(short, unknown))} is compared here.")
    wanted = set(chosen)
    helpers = {name for change in changes if change.name in wanted for name in change.helpers + change.lone_helpers}
    wanted |= {c.name for c in changes if c.name in helpers and (c.cause == "restructure" or c.is_helper)}
    return [change for change in changes if wanted & {change.name, change.other_name}]


def _freed_helpers(changes: list[Change], old: Model, new: Model) -> Iterator[Finding]:
    for release, model, status in (("old", old, "removed"), ("new", new, "added")):
        lone = {change.name for change in changes if change.cause == "restructure" and change.status == status}
        for name in freed_from_branches(model, lone):
            words = f"only the {release} release computes it, and may fail on it, where its branch is not taken"
            yield Finding(name, "helper", words, signature("branch", release), contradicts=name)


def _vintage_notes(vintage: Model, new: Model, changes: list[Change]) -> Iterator[Note]:
    if borrowed := stand_ins(vintage.coefficients):
        yield stand_in_note(borrowed)
    if others := len(new.relations.keys() - {change.name for change in changes}):
        yield remark("not-compared", f"The release's other equations ({others:,}) are not compared with the vintage.")


def _release_notes(old: Model, new: Model) -> Iterator[Note]:
    if any(map(settings.is_undated, (old, new))) and not any(map(settings.stated_frequency, (old, new))):
        text = "With no Freq header or data, dlogy and its kin are compared by years and by quarters."
        yield remark("any-frequency", text)
    for marked, unmarked in ((old, new), (new, old)):
        if not codes.marks_estimated(unmarked) and any(r.is_estimated for r in marked.relations.values()):
            text = f"The codes of {unmarked.name} do not say which equations are estimated, so that is not compared."
            yield remark("codes-not-compared", text)


def _doubts_without_data(result: Outcome, old: Model, new: Model, request: Request) -> Iterator[Note]:
    """What only a databank could settle."""
    give_data = Remedy("With {}, that is checked.", Option("data"))
    helpers = {name for change in result.differing if change.cause == "restructure" for name in change.helpers}
    read = shifted_readings(old, helpers) | shifted_readings(new, helpers)
    if lagged := sorted({name for name, shift in read if shift < 0}):
        text = (
            "A helper that is read with a lag gives the same results only if the databank satisfies its equation "
            f"before the run: {listed(map(short, lagged))}."
        )
        yield warning("helper-lag", text, give_data, names=lagged)
    if led := sorted({name for name, shift in read if shift > 0}):
        text = (
            "A helper that is read with a lead gives the same results only if its terminal values satisfy its "
            f"equation: {listed(map(short, led))}."
        )
        yield warning("helper-lead", text, give_data, names=led)
    stated = {name.strip().lower() for name in request.renamed or {}}
    unproved = {a: b for a, b in result.renames.items() if b not in new.relations and a not in stated}
    if unproved and request.accept_equivalent:
        pairs = listed(f"{short(before)} → {short(after)}" for before, after in unproved.items())
        text = f"The files alone cannot tell a renamed exogenous series from one that replaces it: {pairs}."
        give_banks = Remedy("With {} and {}, their values are compared.", Option("data"), Option("old_data"))
        yield warning("rename-unconfirmed", text, give_banks, names=unproved.values())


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
    result.descriptions = known
    for change in result.equations:
        change.description = known.get(change.name) or known.get(change.other_name) or explain(change.name)
