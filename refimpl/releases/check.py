"""The regression check of a release."""

import math
import warnings
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from refimpl.data.bank import Bank
from refimpl.data.periods import Span, frequency_of, parse_span
from refimpl.data.settings import settle, stand_in_note, stand_ins
from refimpl.equations.glossary import explain
from refimpl.errors import DataWarning, InputError, warn
from refimpl.formats.files import decode, read_bytes, write_file
from refimpl.formats.sources import as_bank, as_model, as_names
from refimpl.formats.varlist import parse_varlist
from refimpl.graph.expression import no_collection
from refimpl.graph.model import Model, vintage_model
from refimpl.releases import equations, numbers
from refimpl.releases.accepted import accepted_text, read_accepted
from refimpl.releases.equations import Change

STATUSES = ("same", "changed", "added", "removed", "undecided")
DEFAULT_PERIODS = 6  # the bank's last ones, when no period is given


@dataclass
class Check:
    """The outcome. `failures` maps what was checked to why it fails; the check passes if it is empty."""

    new: str
    against: str
    equations: list[Change]
    period: str = ""
    data: str = ""
    residuals: list[numbers.Residual] = field(default_factory=list)
    corrections: list[numbers.CorrectionChange] = field(default_factory=list)
    multipliers: list[numbers.Multipliers] = field(default_factory=list)
    failures: dict[str, str] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)

    def __repr__(self) -> str:
        return f"<Check of {self.new}: {self.summary}>"

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def counts(self) -> dict[str, int]:
        counts = Counter(change.status for change in self.equations)
        return {status: counts[status] for status in STATUSES}

    @property
    def summary(self) -> str:
        accepted = sum(change.accepted for change in self.equations)
        counts = ", ".join(f"{count:,} {status}" for status, count in self.counts.items() if count)
        return f"{'passed' if self.passed else 'FAILED'}: {counts}" + (f" ({accepted} accepted)" if accepted else "")

    @property
    def differing(self) -> list[Change]:
        return [change for change in self.equations if change.status != "same"]

    def as_dict(self) -> dict[str, Any]:
        def plain(values: Any) -> list[float | None]:
            return [value if math.isfinite(value) else None for value in values]

        return {
            "new": self.new,
            "against": self.against,
            "passed": self.passed,
            "counts": self.counts,
            "equations": [asdict(change) for change in self.equations],
            "period": self.period,
            "residuals": [r._asdict() | {"size": plain([r.size])[0]} for r in self.residuals],
            "trend_corrections": [correction._asdict() for correction in self.corrections],
            "multipliers": [
                {
                    "shock": m.shock,
                    "periods": m.span.labels,
                    "old": {name: plain(values.tolist()) for name, values in m.old.items()},
                    "new": {name: plain(values.tolist()) for name, values in m.new.items()},
                    "causes": m.causes,
                }
                for m in self.multipliers
            ],
            "failures": self.failures,
            "notes": self.notes,
        }

    def write_accepted(self, path: str | Path) -> None:
        changes = [(c.name, c.signature, f"{c.status}: {c.words}") for c in self.differing]
        changes += [(c.name, _signature(c), _correction_words(c)) for c in self.corrections]
        write_file(Path(path), accepted_text(changes))

    def write_html(self, path: str | Path) -> None:
        from refimpl.report import release

        write_file(Path(path), release.html(self))

    def write_junit(self, path: str | Path) -> None:
        from refimpl.report import release

        write_file(Path(path), release.junit(self))


def _signature(change: numbers.CorrectionChange) -> str:
    return equations.signature(repr(tuple(change)))


def _is_accepted(name: str, signature: str, accepted: set[tuple[str, str]]) -> bool:
    """A name without a signature accepts any change."""
    return (name, "") in accepted or (name, signature) in accepted


def _correction_words(change: numbers.CorrectionChange) -> str:
    return f"trend correction {change.old:.8g} → {change.new:.8g} in {change.period}"


def _descriptions(new: Model, varlist: str | Path | None) -> Mapping[str, str]:
    beside = (Path(new.name).with_name(name) for name in ("varlist.txt", "varlist.dat"))
    path = Path(varlist) if varlist else next((path for path in beside if path.is_file()), None)
    return {**(parse_varlist(decode(read_bytes(path))) if path else {}), **new.descriptions}


def check(
    release: str | Path | Model,
    against: str | Path | Model | None = None,
    *,
    data: Any = None,
    old_data: Any = None,
    period: str | None = None,
    only: Iterable[str] = (),
    shocks: Iterable[str] = (),
    watch: Iterable[str] = (),
    values: Mapping[str, float] | None = None,
    rename: Mapping[str, str] | None = None,
    accept: str | Path | None = None,
    varlist: str | Path | None = None,
    coefficient_tolerance: float = 0,
    residual_tolerance: float | None = None,
    multiplier_tolerance: float | None = None,
) -> Check:
    """Compares a release with another, with a vintage, or with whichever vintage is nearest."""
    shocks = [shocks] if isinstance(shocks, str) else list(shocks)
    needs_data = (
        old_data is not None
        or period
        or shocks
        or watch
        or values
        or rename
        or {residual_tolerance, multiplier_tolerance} != {None}
    )
    if data is None and needs_data:
        raise InputError("Periods, shocks, a second bank and tolerances for numbers all need --data.")
    if against is None and (shocks or old_data is not None or multiplier_tolerance is not None):
        raise InputError("Multipliers and a second bank need a release or vintage to compare with: give --against.")
    bank = None if data is None else as_bank(data, rename, frequency_of(period))
    frequency = bank.frequency if bank else None
    new, old = as_model(release, frequency), None if against is None else as_model(against, frequency)
    if new.block:
        raise InputError(f"The release must be a model file. `adamref export {new.name}` writes the vintage as one.")
    with no_collection():
        if old is None:
            changes = equations.nearest_vintages(new)
        elif old.block:
            changes = equations.against_vintage(equations.reference_model(old.name), new)
        else:
            changes = equations.between_releases(old, new)
    if chosen := as_names(only):
        if unknown := sorted(set(chosen) - {change.name for change in changes}):
            raise InputError(f"No equation for {', '.join(unknown)} is compared here.")
        changes = [change for change in changes if change.name in chosen]
    if not changes:
        raise InputError(f"{new.name} has no housing or wage equation that we know. Compare it with --against.")
    accepted, descriptions = read_accepted(Path(accept)) if accept else set(), _descriptions(new, varlist)
    result = Check(
        new.name, old.name if old else "the known vintages", changes, notes=[*new.notes, *(old.notes if old else ())]
    )
    if old and (borrowed := stand_ins(old.coefficients)):
        result.notes.append(stand_in_note(borrowed))
    for change in changes:
        change.description = descriptions.get(change.name) or explain(change.name)
        small = change.largest_edit is not None and 0 < coefficient_tolerance >= change.largest_edit
        change.accepted = change.fails and (small or _is_accepted(change.name, change.signature, accepted))
        if change.fails:
            result.failures[change.name] = f"{change.status}: {change.words}"
    if bank:
        old_bank = bank if old_data is None else as_bank(old_data, rename, bank.frequency)
        if old and old.block:  # a vintage is a part of a release, and is run beside that part
            old = vintage_model(old.name)
            chosen = chosen or [name for name in old.relations if name in new.relations]
        constants = settle(values, new.variables | (old.variables if old else set()), {}).constants
        banks = old_bank.with_constants(constants), bank.with_constants(constants)
        new, old, span = _cut(new, chosen), old and _cut(old, chosen), _span(new, banks, period)
        result.data = " and ".join(dict.fromkeys(Path(b.source).name for b in banks))
        _check_residuals(result, new, banks[1], span, residual_tolerance)
        if old:
            result.corrections = numbers.correction_changes((old, new), *banks, span if period else bank.span)
            for moved in result.corrections:
                if not _is_accepted(moved.name, _signature(moved), accepted):
                    result.failures[moved.name] = _correction_words(moved)
            _check_multipliers(result, old, new, banks, span, shocks, as_names(watch), multiplier_tolerance)
    return result


def _span(model: Model, banks: tuple[Bank, Bank], period: str | None) -> Span:
    old, bank = banks
    if old.frequency != bank.frequency:
        raise InputError("The two databanks have different frequencies.")
    if period:
        return parse_span(period, bank.frequency, bank.span)
    last = min(old.last, bank.last)
    return Span(max(last - DEFAULT_PERIODS + 1, min(bank.first + model.reach[0], last)), last, bank.frequency)


def _cut(model: Model, chosen: list[str]) -> Model:
    if not chosen:
        return model
    if not (own := [name for name in chosen if name in model.relations]):
        raise InputError(f"{model.name} has none of the chosen equations, so there is nothing to run.")
    return model.select(own)


def _check_residuals(result: Check, model: Model, bank: Bank, span: Span, tolerance: float | None) -> None:
    result.period = str(span)
    result.residuals, unchecked = numbers.residuals(model, bank, span)
    if not result.residuals:
        raise InputError(f"{bank.source} has the data for no equation of {model.name} in {span}.")
    if unchecked:
        result.notes.append(f"No data for the residual of {len(unchecked)} equations: {', '.join(unchecked[:20])}.")
    if tolerance is not None:
        result.failures |= {f"residual of {name}": "the bank lacks the data" for name in unchecked}
        for r in result.residuals:
            if r.size > tolerance:
                result.failures[f"residual of {r.name}"] = r.cause or f"{r.size:.3g} in {r.period}"


def _check_multipliers(
    result: Check,
    old: Model,
    new: Model,
    banks: tuple[Bank, Bank],
    span: Span,
    shocks: list[str],
    watch: list[str],
    tolerance: float | None,
) -> None:
    endogenous = {*old.relations, *new.relations}
    changed = [change.name for change in result.differing if change.name in endogenous]
    try:
        if not (used := shocks or numbers.standard_shocks(old, new)):
            raise InputError("None of the standard shocks suits these models. Give one with --shock.")
        with warnings.catch_warnings():  # the residuals above say what a fit would warn of
            warnings.simplefilter("ignore", DataWarning)
            result.multipliers = numbers.multipliers(old, new, banks, span, used, watch, changed)
    except InputError as error:
        if shocks or watch or tolerance is not None:
            raise
        result.notes.append(f"No multipliers. {error}")
        warn(result.notes[-1])
    if result.multipliers and len(changed) > numbers.MAX_SUSPECTS:
        result.notes.append(
            f"Only the first {numbers.MAX_SUSPECTS} changed equations were tried as causes; see --only."
        )
    for m in result.multipliers:
        name, position, gap = m.worst
        if tolerance is not None and abs(gap) > max(tolerance, numbers.NOISE):
            result.failures[f"multiplier of {m.shock}"] = (
                f"{name} differs by {gap:.3g} points in {span.labels[position]}"
            )
