"""From a model to its plan."""

from collections.abc import Mapping

from refimpl.graph.expression import Expr, no_collection, without
from refimpl.graph.model import Model, Relation
from refimpl.graph.ordering import Stage
from refimpl.solver.algebra import Builder, Linear, add, linear
from refimpl.solver.false_roots import exponents_of
from refimpl.solver.plan import Loop, Plan, Store, Value, Varies

MAX_CACHED = 16


def plan_of(
    model: Model, zeros: frozenset[str], coefficients: Mapping[str, float], varying: frozenset[str] = frozenset()
) -> Plan:
    """`zeros` names the series that are 0 throughout; `varying`, what differs between scenarios."""
    key = (zeros, tuple(coefficients.items()), varying)
    if key not in model.plans:
        if len(model.plans) >= MAX_CACHED:
            model.plans.clear()
        with no_collection():
            model.plans[key] = _Planner(model, zeros, coefficients, varying).plan()
    return model.plans[key]


def _affected(model: Model, varying: frozenset[str]) -> set[str]:
    """The series that differ between scenarios, at once or in time."""
    if not varying:
        return set()
    readers: dict[str, list[str]] = {}
    for name, relation in model.relations.items():
        for other in relation.inputs:
            readers.setdefault(other, []).append(name)
    reached = set(varying)
    pending = list(varying)
    for name in pending:
        for reader in readers.get(name, ()):
            if reader not in reached:
                reached.add(reader)
                pending.append(reader)
    return reached


def _level(relation: Relation, zeros: frozenset[str]) -> Expr:
    level = relation.core if zeros.issuperset(relation.adjustments) else relation.full
    if any(name in zeros for name, _ in relation.references):
        return without(level, zeros)
    return level


class _Planner:
    def __init__(
        self, model: Model, zeros: frozenset[str], coefficients: Mapping[str, float], varying: frozenset[str]
    ) -> None:
        self.model = model
        self.coefficients = dict(coefficients)
        self.varying = varying
        self.affected = _affected(model, varying)
        self.equations = {name: _level(r, zeros) for name, r in model.relations.items() if r.role != "P"}
        self.slots = {name: i for i, name in enumerate(self.equations)}
        self.builder = Builder()
        self.current: dict[str, Linear] = {}  # the variables that this period has solved so far
        self.loads: dict[tuple[str, int], Linear] = {}
        self.loops: list[Loop] = []

    def plan(self) -> Plan:
        for stage in self.model.stages:
            if stage.feedback:
                self._loop(stage)
            else:
                (name,) = stage.recursive
                self._store(name, self.builder.value(self._right_side(name)))
        return Plan(
            model=self.model,
            equations=self.equations,
            coefficients=self.coefficients,
            slots=self.slots,
            reads=set(self.loads),
            steps=self.builder.outside,
            loops=self.loops,
        )

    def _loop(self, stage: Stage) -> None:
        builder = self.builder
        builder.inside = []
        unknowns = [builder.supplied(Varies.BY_ITERATION) for _ in stage.feedback]
        self.current.update(zip(stage.feedback, map(linear, unknowns)))
        others = []
        for name in stage.recursive:
            others.append(builder.value(self._right_side(name)))
            self.current[name] = linear(others[-1])
        residuals = [
            builder.value(add([(1, self._right_side(name)), (-1, self.current[name])])) for name in stage.feedback
        ]
        members = stage.feedback + stage.recursive
        exponents = exponents_of(builder.inside)
        solved = [builder.supplied(self._varies(name)) for name in members]
        unused = [builder.supplied(self._varies(members[0])) for _ in exponents]
        loop = Loop(
            feedback=stage.feedback,
            slots=[self.slots[name] for name in stage.feedback],
            unknowns=unknowns,
            operations=builder.inside,
            residuals=residuals,
            others=others + exponents,
            solved=solved + unused,
            exponents=slice(len(others), None),
        )
        builder.outside.append(loop)
        self.loops.append(loop)
        for name, value in zip(members, solved):
            self._store(name, value)

    def _right_side(self, name: str) -> Linear:
        return self.builder.build(self.equations[name], self._leaf)

    def _leaf(self, node: Expr) -> Linear:
        name, shift = node.name, node.shift
        if node.op == "coef" and name not in self.varying:
            return linear(self.coefficients[name])
        if not shift and name in self.current:
            return self.current[name]
        if (name, shift) not in self.loads:
            slot = self.slots.setdefault(name, len(self.slots))
            self.loads[name, shift] = linear(self.builder.load(slot, shift, self._varies(name)))
        return self.loads[name, shift]

    def _varies(self, name: str) -> Varies:
        return Varies.BY_SCENARIO if name in self.affected else Varies.BY_PERIOD

    def _store(self, name: str, value: Value) -> None:
        self.current[name] = linear(value)
        self.builder.outside.append(Store(self.slots[name], value))
