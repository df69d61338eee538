"""How a model's equations hang together."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from refimpl.graph.model import Model

MAIN_SERIES = ("phk", "fibh", "fkbh", "buibhx", "lna", "lnap", "fy", "fcp", "ul", "xsbol", "jbol", "kbol")
MAIN_IN_FRBUS = ("xgdp", "lur", "picxfe", "rff")
MAIN_IN_MFMOD = ("nygdpmktpkn", "neconprvtkn", "negdiftotkn", "neconprvtxn", "lmunrtotl_", "ggbalovrlcn")
COUNTRY = 3  # letters before each name in the World Bank's models
MOST_MAIN = 6


def usual_series(names: Collection[str]) -> list[str]:
    """Those that the users of the models that we know look at first."""
    by_ending = {name[COUNTRY:]: name for name in names}
    usual = [name for name in (*MAIN_SERIES, *MAIN_IN_FRBUS) if name in names]
    return usual + [by_ending[ending] for ending in MAIN_IN_MFMOD if ending in by_ending]


def main_series(model: Model, among: Sequence[str] | None = None) -> list[str]:
    """The few that a reader looks at first: the usual ones, or else the estimated ones, or else the first."""
    names = model.endogenous if among is None else among
    usual = usual_series(names)
    estimated = [name for name in names if name in model.relations and model.relations[name].is_behavioural]
    return (usual or estimated or list(names))[:MOST_MAIN]


class Parts(NamedTuple):
    """A period's equations, split as Gekko splits them. T, Y and P equations are in none of the parts."""

    prologue: list[str]  # they need no simultaneous block
    simultaneous: list[str]  # the blocks, and the equations between them
    epilogue: list[str]  # no block needs them


def parts(model: Model) -> Parts:
    ordered = [name for stage in model.stages for name in (*stage.feedback, *stage.recursive)]
    ordered = [name for name in ordered if not model.relations[name].role]
    needs = {name: {other for other, shift in model.relations[name].references if not shift} for name in ordered}
    in_blocks = {name for block in blocks(model) for name in block}
    after_a_block = set(in_blocks)
    for name in ordered:
        if needs[name] & after_a_block:
            after_a_block.add(name)
    before_a_block = set(in_blocks)
    for name in reversed(ordered):
        if name in before_a_block:
            before_a_block |= needs[name]
    return Parts(
        prologue=[name for name in ordered if name not in after_a_block],
        simultaneous=[name for name in ordered if name in after_a_block and name in before_a_block],
        epilogue=[name for name in ordered if name in after_a_block and name not in before_a_block],
    )


def blocks(model: Model) -> list[list[str]]:
    """The sets of equations that must be solved together, in the order of solving."""
    return [stage.feedback + stage.recursive for stage in model.stages if stage.feedback]


def users(model: Model) -> dict[str, dict[str, list[int]]]:
    """For each series, the equations that read it, and at which shifts."""
    found: dict[str, dict[str, list[int]]] = defaultdict(dict)
    for relation in model.relations.values():
        for name, shift in sorted(relation.references, reverse=True):
            found[name].setdefault(relation.name, []).append(shift)
    return dict(found)
