"""The check of a release's properties."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from refimpl.base.findings import remark, warning
from refimpl.base.notes import Note
from refimpl.base.text import listed, short
from refimpl.graph.growth import COPY
from refimpl.releases.effects.experiments import Release
from refimpl.releases.properties.homogeneity import ROUGH, TOLERANCE, anchors, degrees_of, rows_of
from refimpl.releases.signatures import Finding, signature


@dataclass
class Homogeneity:
    """`broken` maps each equation that does not keep its variable's degree to that of its right side."""

    degrees: dict[str, float]
    broken: dict[str, float]
    already: list[str]  # those that the old release broke too, which cannot be checked
    odd: list[str]  # the series whose degree is no whole number
    unchecked: list[str]  # the equations that the bank has no data for

    @property
    def nominal(self) -> list[str]:
        return [name for name, degree in self.degrees.items() if degree]

    @property
    def is_clean(self) -> bool:
        return not (self.odd or self.already)

    def findings(self) -> Iterator[Finding]:
        for name, degree in self.broken.items():
            words = (
                f"it is not homogeneous: its right side has the degree {degree:.6g}, for {self.degrees.get(name, 0):g}"
            )
            yield Finding(name, "homogeneity", words, signature("degree", f"{degree:.2f}"))

    def notes(self) -> Iterator[Note]:
        if self.odd:
            text = f"The degrees do not come out clean. Those of {listed(map(short, self.odd))} are no whole numbers."
            yield warning("odd-degrees", text, names=self.odd)
        if self.already:
            text = (
                f"The degrees do not come out clean. The old release breaks them in {listed(map(short, self.already))}."
            )
            yield warning("inhomogeneous-before", text, names=self.already)
        if self.unchecked:
            text = f"The bank gives no value to test the degree of {listed(map(short, self.unchecked))}."
            yield remark("no-degree", text, names=self.unchecked)


def homogeneity(old: Release | None, new: Release, edited: Collection[str], nominal: str, real: str) -> Homogeneity:
    """The old release's degrees are held. Solved anew, they would let an exogenous series absorb a fault."""
    first = old or new
    rows = rows_of(first.model, first.bank, first.span)
    degrees, odd = degrees_of(rows, held=anchors(nominal, real, rows, first.model))
    allowed: Mapping[str, float] = {}
    if old:
        allowed = {name: each.miss(name, degrees) for name, each in rows.items()}
        changed = {*edited, *(new.model.relations.keys() - old.model.relations.keys())}
        rows = rows_of(new.model, new.bank, new.span, chosen=changed)
        degrees = degrees_of(rows, held=degrees).whole
    broken = {
        name: each.degree(degrees)
        for name, each in rows.items()
        if allowed.get(name, 0) < ROUGH and each.miss(name, degrees) > allowed.get(name, 0) + TOLERANCE
    }
    wanted = (name for name in new.model.endogenous if (name in edited or not old) and not name.endswith(COPY))
    already = [name for name, miss in allowed.items() if miss > TOLERANCE]
    return Homogeneity(degrees, broken, already, odd, unchecked=[name for name in wanted if name not in rows])
