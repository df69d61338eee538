"""The exogenous series that one release has and the other lacks. A misspelt name shows up as one."""

from collections import defaultdict
from collections.abc import Sequence

from refimpl.graph.model import Model
from refimpl.releases.renames import own_companions


def lone_exogenous(model: Model, other: Model, edited: Sequence[str]) -> dict[str, list[str]]:
    """Those of `model`, in order, each with the equations that read it. Add-factors and switches do not count."""
    edits = set(edited)
    readers = defaultdict(list)
    companions = set(model.adjustments)
    for name, relation in model.relations.items() if edits else ():
        for series in {series for series, _ in relation.references if series not in model.relations}:
            if series not in other.variables or series in other.relations:
                readers[series].append(name)
                companions.update(own_companions(model, name).values())
    concerned = (series for series, names in readers.items() if series in edits or edits.intersection(names))
    return {series: readers[series] for series in sorted(concerned) if series not in companions}
