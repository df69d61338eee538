"""Format 1 of the accepted changes, which is only read. It is loaded for a file that has it, and for no other.

Its signatures are hashes of the equations as printed, so a change to the printer needs a migration here.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from refimpl.base.findings import warning
from refimpl.base.notes import Note, Option, Remedy
from refimpl.base.periods import Span
from refimpl.base.text import listed, short
from refimpl.data.bank import Bank
from refimpl.formats.models.frm import unwrapped
from refimpl.graph.expression import names, without
from refimpl.graph.model import Model, Relation
from refimpl.graph.printing import text
from refimpl.releases.accepted.file import Accepted, Renewals
from refimpl.releases.changes import Change
from refimpl.releases.equations import reference_model
from refimpl.releases.equivalence.adjustments import bare, with_numbers
from refimpl.releases.signatures import Finding, signature
from refimpl.releases.wording.formulas import role_changes, wrapper_changes

DIGITS = 10
ROUNDING = 1e-8


def note(path: str, accepted: Accepted) -> Note:
    words = f"{path} is in format 1, whose signatures let some further edits pass."
    if signed := [line.name for line in accepted.lines if len(line.signature) == DIGITS]:
        words += f" Its lines in format 1 are for {listed(map(short, signed))}."
    rewrite = (
        "To rewrite it in today's format, review the changes, and write the accepted changes to the file given as {}."
    )
    return warning("accepted-format-1", words, Remedy(rewrite, Option("accept")), names=signed)


def of_equations(changes: Sequence[Change], old: Model | None, new: Model) -> Renewals:
    return {(change.name, _signed(*_texts(change, old, new))): change.signature for change in changes}


def of_corrections(findings: Sequence[Finding], old: Bank, new: Bank, span: Span) -> Renewals:
    """It binds the largest move in the span alone."""
    renewals = {}
    for finding in findings:
        before, after = old.values(finding.name, span), new.values(finding.name, span)
        moves = np.nan_to_num(np.abs(after - before))
        if moves.max() > ROUNDING * np.abs(np.nan_to_num(before)).max():
            at = moves.argmax()
            largest = finding.name, span.labels[at], float(before[at]), float(after[at])
            renewals[finding.name, _signed(repr(largest))] = finding.signature
    return renewals


def _signed(*texts: str) -> str:
    return signature(*texts)[:DIGITS]


def _texts(change: Change, old: Model | None, new: Model) -> Iterator[str]:
    if old is None or old.block:
        return _against_vintage(change.name, reference_model(old.name if old else change.vintage), new)
    return _between_releases(old.relations.get(change.name), new.relations.get(change.name))


def _between_releases(old: Relation | None, new: Relation | None) -> Iterator[str]:
    if not old or not new:
        yield "removed" if old else "added"
    yield from (text(relation.full) for relation in (old, new) if relation)
    if old and new:
        yield from wrapper_changes(unwrapped(old), unwrapped(new))
        yield from role_changes(old, new)


def _against_vintage(name: str, vintage: Model, release: Model) -> Iterator[str]:
    reference = vintage.relations[name]
    if name not in release.relations:
        yield "removed"
        yield text(bare(reference, vintage, reference))
        return
    yield _without_look_alikes(reference, vintage)
    yield _without_look_alikes(release.relations[name], release)
    yield from role_changes(reference, release.relations[name])


def _without_look_alikes(relation: Relation, model: Model) -> str:
    """The equation without any series that is named like its switch or an add-factor."""
    name = relation.name
    alike = {v for v in names(relation.full) if v == f"d{name}" or (v[0] == "j" and v != name and v.endswith(name))}
    return text(with_numbers(without(relation.full, alike - set(model.endogenous)), model))
