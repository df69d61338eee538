"""Which equations differ between two releases, or between a release and a vintage."""

import hashlib
from dataclasses import dataclass, field

from refimpl.equations.catalogue import BLOCKS, vintages
from refimpl.equations.registry import STAND_INS
from refimpl.formats.frm import unwrapped
from refimpl.graph.expression import Expr, names, references, with_values, without
from refimpl.graph.model import Model, Relation, vintage_model
from refimpl.graph.printing import equation_text, text
from refimpl.releases.meaning import edited_leaves, verdict
from refimpl.releases.wording import level_changes, role_changes, wrapper_changes


@dataclass
class Change:
    """One equation's outcome. `signature` tells this very change from any other."""

    name: str
    status: str  # same, changed, added, removed or undecided
    details: list[str] = field(default_factory=list)
    old: str = ""
    new: str = ""
    no_effect: bool = False
    largest_edit: float | None = None  # relative, where nothing but numbers changed
    signature: str = ""
    vintage: str = ""
    description: str = ""
    accepted: bool = False

    @property
    def fails(self) -> bool:
        return self.status != "same" and not self.accepted

    @property
    def words(self) -> str:
        return "; ".join(self.details) + (" (no numerical effect)" if self.no_effect else "")


def signature(*texts: str) -> str:
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:10]


def _compared(
    name: str, old: Expr, new: Expr, old_core: Expr, new_core: Expr, wrappers: list[str], roles: list[str]
) -> Change:
    """Another role is a change even where the arithmetic is the same; another wrapper alone is not."""
    status, no_effect = verdict(old, new)
    if status == "same" and not roles:
        return Change(name, "same")
    status, other = "changed" if status == "same" else status, wrappers + roles
    details = level_changes(name, old_core, new_core) + other or ["the add-factor or the switch is written otherwise"]
    if status == "undecided":
        details.insert(0, "neither equality nor a difference could be shown")
    edits, largest = edited_leaves(old, new), None
    if edits and not other and all(a.op == b.op == "num" and float(a.name) for a, b in edits):
        largest = max(abs(float(b.name) / float(a.name) - 1) for a, b in edits)
    texts = equation_text(name, old_core), equation_text(name, new_core)
    return Change(name, status, details, *texts, no_effect, largest, signature(text(old), text(new), *other))


def _one_sided(relation: Relation, status: str, other: Model) -> Change:
    used = relation.name in other.variables
    words = {
        "added": "was exogenous, and is now endogenous" if used else "a new variable",
        "removed": "was endogenous, and is now exogenous" if used else "the variable is gone",
    }
    change = Change(relation.name, status, [words[status]], signature=signature(status, text(relation.full)))
    setattr(change, "new" if status == "added" else "old", equation_text(relation.name, relation.core))
    return change


def between_releases(old: Model, new: Model) -> list[Change]:
    changes = []
    for name, after in new.relations.items():
        if not (before := old.relations.get(name)):
            changes.append(_one_sided(after, "added", old))
            continue
        a, b = unwrapped(before), unwrapped(after)
        changes.append(
            _compared(name, before.full, after.full, a.core, b.core, wrapper_changes(a, b), role_changes(a, b))
        )
    return changes + [_one_sided(r, "removed", new) for name, r in old.relations.items() if name not in new.relations]


def bare(relation: Relation, model: Model) -> Expr:
    """The equation without add-factors and switch, hand-written ones too, and with numbers for coefficients."""
    name = relation.name
    found = {
        v for v in names(relation.full) if v == f"d{name}" or (v.startswith("j") and v != name and v.endswith(name))
    }
    values = {c: STAND_INS[c] if x.value is None else x.value for c, x in model.coefficients.items()}
    return with_values(without(relation.full, found - set(model.endogenous)), values)


def against_vintage(vintage: Model, release: Model) -> list[Change]:
    """Only the vintage's own equations are compared; the release may hold any others."""
    changes = []
    for name, reference in vintage.relations.items():
        old = bare(reference, vintage)
        if relation := release.relations.get(name):
            new = bare(relation, release)
            changes.append(_compared(name, old, new, old, new, [], role_changes(reference, relation)))
        else:
            changes.append(_one_sided(Relation(name, old), "removed", release))
    return changes


def reference_model(name: str) -> Model:
    """A vintage's own equations. Jul17x is a release, so the identities that close it are its own too."""
    model = vintage_model(name, beside=True)
    assert model.block
    borrowed = () if name.startswith("jul17x") else model.block.closure
    return model.select(exogenize=[entry.variable for entry in model.entries if entry.id in borrowed])


def _distance(a: Expr, b: Expr) -> float:
    """First by the variables and lags, then by the numbers."""
    numbers = [{float(digits) for digits in names(x, "num")} for x in (a, b)]
    apart = sum(min((abs(x - y) / (abs(x) + abs(y) or 1) for y in numbers[1]), default=1) for x in numbers[0])
    return len(references(a) ^ references(b)) / max(len(references(a) | references(b)), 1) + apart / 10


def nearest_vintages(release: Model) -> list[Change]:
    """For each housing and wage equation of the release, the vintage that it matches or is nearest to."""
    best: dict[str, tuple[tuple[bool, float], Change]] = {}
    for name in [*vintages(), *(name for name in BLOCKS if "." in name)]:
        vintage = reference_model(name)
        shared = [
            v for v, r in vintage.relations.items() if v in release.relations and r.entry and ".box1" not in r.entry.id
        ]
        for change in against_vintage(vintage.select(shared), release) if shared else ():
            pair = (bare(model.relations[change.name], model) for model in (vintage, release))
            change.vintage, rank = name, (change.status != "same", _distance(*pair) if change.fails else 0)
            if change.name not in best or rank < best[change.name][0]:
                best[change.name] = (rank, change)
    return [change for _, change in best.values()]
