"""What a check found."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from refimpl.base.notes import Note
from refimpl.data.bank import Array
from refimpl.releases.accepted.file import Accepted, Line
from refimpl.releases.changes import Change
from refimpl.releases.groups import Group, edit_groups, rename_groups, restructure_groups
from refimpl.releases.signatures import Finding

if TYPE_CHECKING:  # a check without data does not load the solver
    from refimpl.releases.effects.baseline import Baseline
    from refimpl.releases.effects.multipliers import Multipliers
    from refimpl.releases.effects.residuals import Residual
    from refimpl.releases.effects.stored_series import SeriesChange
    from refimpl.releases.properties.check import Homogeneity
    from refimpl.releases.properties.long_run import Elasticity

STATUSES = ("same", "changed", "added", "removed", "undecided")


@dataclass(repr=False)
class Outcome:
    """`failures` maps what was checked to why it fails; the check passes if it is empty."""

    new: str
    against: str
    equations: list[Change]
    period: str = ""
    data: str = ""
    residuals: list[Residual] = field(default_factory=list)
    corrections: list[SeriesChange] = field(default_factory=list)
    multipliers: list[Multipliers] = field(default_factory=list)
    baseline: Baseline | None = None
    homogeneity: Homogeneity | None = None
    open_gaps: dict[str, str] = field(default_factory=dict)  # the equations whose gap does not close, and why
    elasticities: list[Elasticity] = field(default_factory=list)  # the long-run ones that changed
    descriptions: dict[str, str] = field(default_factory=dict)  # the model's own
    failures: dict[str, str] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)  # the differences outside the equations
    accepted_file: Path | None = None
    renewals: dict[tuple[str, str], str] = field(default_factory=dict)  # of that file's signatures in format 1
    signatures: dict[str, str] = field(default_factory=dict)  # of every change, also those that are not chosen
    is_between_releases: bool = False
    renames: dict[str, str] = field(default_factory=dict)  # from old names to new
    new_exogenous: list[str] = field(default_factory=list)
    dropped_exogenous: list[str] = field(default_factory=list)
    readers: dict[str, list[str]] = field(default_factory=dict)  # the equations that read each of those
    solved_by: str = ""  # the engine of the multipliers

    @property
    def passed(self) -> bool:
        return not self.failures

    @property
    def counts(self) -> dict[str, int]:
        counts = Counter(change.status for change in self.equations)
        return {status: counts[status] for status in STATUSES}

    @property
    def verdict(self) -> str:
        accepted = sum(change.accepted for change in self.equations) + sum(f.accepted for f in self.findings)
        counts = ", ".join(f"{count:,} {status}" for status, count in self.counts.items() if count)
        others = len(self.findings)
        if not self.equations:
            counts = f"{others:,} broken propert{'y' if others == 1 else 'ies'}"
        elif others:
            counts += f", {others:,} other difference{'s' if others > 1 else ''}"
        return f"{'passed' if self.passed else 'FAILED'}: {counts}" + (f" ({accepted} accepted)" if accepted else "")

    @property
    def differing(self) -> list[Change]:
        return [change for change in self.equations if change.status != "same"]

    @property
    def edited(self) -> list[str]:
        """The equations with a real edit, by their new names."""
        edits = (change for change in self.differing if change.cause == "edit")
        return [change.name for change in edits if not change.is_old_name]

    @property
    def groups(self) -> list[Group]:
        """The edits, with the largest effect first; then the restructurings; then the renames."""
        changes = self.differing
        return [*edit_groups(changes), *restructure_groups(changes), *rename_groups(changes, self.renames)]

    def as_dict(self) -> dict[str, Any]:
        return {
            "new": self.new,
            "against": self.against,
            "passed": self.passed,
            "counts": self.counts,
            "renames": self.renames,
            "new_exogenous": self.new_exogenous,
            "dropped_exogenous": self.dropped_exogenous,
            "groups": [_group_dict(group) for group in self.groups],
            "equations": [change.as_dict() for change in self.equations],
            "other_differences": [_finding_dict(finding) for finding in self.findings],
            "period": self.period,
            "residuals": [r._asdict() | {"size": _plain(r.size)} for r in self.residuals],
            "trend_corrections": [c._asdict() | {"old": _plain(c.old), "new": _plain(c.new)} for c in self.corrections],
            "multipliers": [_multipliers_dict(multipliers) for multipliers in self.multipliers],
            **_baseline_dict(self.baseline),
            "homogeneity": self.homogeneity and _homogeneity_dict(self.homogeneity),
            "open_gaps": self.open_gaps,
            "long_run_elasticities": [each._asdict() for each in self.elasticities],
            "failures": self.failures,
            **notes_dict(self.notes),
        }

    def accepted_by(self, accepted: Accepted) -> set[str]:
        """The equations whose changes its lines accept. A rename's line covers those that are otherwise the same."""
        names = accepted.jointly(self.signatures)
        for change in self.differing:
            renames = {(name, self.renames.get(name)) for name in change.renames}
            if accepted.accepts(change.name, change.signature) or (
                change.cause == "rename" and renames <= accepted.renames
            ):
                names.add(change.name)
        return names

    def accepted_text(self, kept: Accepted) -> str:
        """A file of accepted changes: the lines of `kept`, and one for each other cause in this run."""
        kept = kept.renewed(self.renewals)
        covered = self.accepted_by(kept)
        pending = {change.name: change for change in self.differing if change.name not in covered}
        renamed = [pending.pop(change.name) for change in list(pending.values()) if change.cause == "rename"]
        renames = {name: self.renames[name] for change in renamed for name in change.renames}
        lines = [Line.of_rename(*pair) for pair in renames.items() if pair not in kept.renames]
        for changes in ([*group.changes, *group.helpers] for group in self.groups):
            names = [name for change in changes for name in (change.name, change.other_name)]
            if own := [pending.pop(name) for name in names if name in pending]:
                lines.append(Line.of_changes({c.name: c.signature for c in own}, f"{own[0].status}: {own[0].words}"))
        lines += [Line.of_changes({c.name: c.signature}, f"{c.status}: {c.words}") for c in pending.values()]
        findings = (found for found in self.findings if not kept.accepts(found.name, found.signature))
        return kept.text_with([*lines, *(Line.of_changes({f.name: f.signature}, f.words) for f in findings)])


def notes_dict(notes: list[Note]) -> dict[str, Any]:
    """For JSON: the texts, the code of each, and the codes of the warnings among them."""
    return {
        "notes": list(map(str, notes)),
        "codes": [note.code for note in notes],
        "warnings": [note.code for note in notes if note.is_warning],
    }


def _group_dict(group: Group) -> dict[str, Any]:
    equations = [*group.names, *(helper.name for helper in group.helpers)]
    return {"cause": group.cause, "title": group.title, "equations": equations}


def _finding_dict(finding: Finding) -> dict[str, Any]:
    return {key: getattr(finding, key) for key in ("name", "kind", "words", "signature", "accepted")}


def _plain(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _plain_series(series: Mapping[str, Array]) -> dict[str, list[float | None]]:
    return {name: [_plain(value) for value in values.tolist()] for name, values in series.items()}


def _multipliers_dict(multipliers: Multipliers) -> dict[str, Any]:
    return {
        "shock": multipliers.shock,
        "assumptions": multipliers.assumptions,
        "periods": multipliers.span.labels,
        "units": multipliers.units,
        "old": _plain_series(multipliers.old),
        "new": _plain_series(multipliers.new),
        "old_differences": _plain_series(multipliers.old_differences),
        "new_differences": _plain_series(multipliers.new_differences),
        "causes": multipliers.causes,
        "effects": multipliers.effects,
    }


def _baseline_dict(baseline: Baseline | None) -> dict[str, Any]:
    if not baseline:
        return {"baseline": {}, "baseline_units": {}, "baseline_causes": []}
    old, new = _plain_series(baseline.old), _plain_series(baseline.new)
    return {
        "baseline": {name: {"old": old[name], "new": new[name]} for name in new},
        "baseline_units": baseline.units,
        "baseline_causes": [cause._asdict() | {"effects": _plain_series(cause.effects)} for cause in baseline.causes],
    }


def _homogeneity_dict(found: Homogeneity) -> dict[str, Any]:
    return {
        "broken": list(found.broken),
        "degrees_of_broken": {name: _plain(degree) for name, degree in found.broken.items()},
        "clean": found.is_clean,
        "broken_before": found.already,
        "degrees": {name: found.degrees[name] for name in found.nominal},
    }
