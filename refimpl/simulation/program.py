"""A model compiled to one Python function, which runs on plain floats or on arrays of scenarios alike.

The code holds only numbered slots and numbers that we formatted: no text from the user reaches it.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from refimpl.graph.evaluation import FLOAT_FUNCTIONS, UFUNCS
from refimpl.graph.expression import Expr, no_collection, without
from refimpl.graph.model import Model
from refimpl.graph.ordering import Stage
from refimpl.simulation.algebra import CALLS, COMMON, LOOP, SCENARIO, Builder, Linear, Value, add, linear

MAX_CACHED = 16
MAX_INLINE_DEPTH = 24


@dataclass(frozen=True, eq=False)
class Program:
    """`run(periods, now, past, solvers)` fills `now[slot][t]`, and takes lags from `past[slot]`."""

    model: Model
    equations: Mapping[str, Expr]  # as solved, without the add-factors and switches that are 0
    coefficients: Mapping[str, float]
    slots: Mapping[str, int]
    reads: set[tuple[str, int]]  # what must be known before a period is solved
    blocks: list[Stage]  # one solver for each
    on_floats: Callable[..., None]
    on_arrays: Callable[..., None]


def compiled(
    model: Model, zeros: frozenset[str], coefficients: Mapping[str, float], varying: frozenset[str] = frozenset()
) -> Program:
    """`varying` names the series and coefficients that differ between scenarios."""
    key = (zeros, tuple(coefficients.items()), varying)
    if key not in model.programs:
        if len(model.programs) >= MAX_CACHED:
            model.programs.clear()
        with no_collection():
            model.programs[key] = _Compiler(model, zeros, coefficients, varying).program()
    return model.programs[key]


def _affected(model: Model, varying: frozenset[str]) -> set[str]:
    readers: dict[str, list[str]] = {}
    for name, relation in model.relations.items() if varying else ():
        for other in {other for other, _ in relation.references} | ({"."} if relation.entry else set()):
            readers.setdefault(other, []).append(name)
    reached = {*varying, *(["."] if varying & model.coefficients.keys() else [])}  # "." is any coefficient
    pending = list(reached)
    for name in pending:
        pending += (new := [reader for reader in readers.get(name, ()) if reader not in reached])
        reached.update(new)
    return reached


class _Compiler:
    def __init__(
        self, model: Model, zeros: frozenset[str], coefficients: Mapping[str, float], varying: frozenset[str]
    ) -> None:
        self.model, self.coefficients, self.varying = model, coefficients, varying
        self.affected = _affected(model, varying)
        self.equations = {
            name: r.core if zeros.issuperset(r.adjustments) else r.full
            for name, r in model.relations.items()
            if r.role != "P"
        }
        for name, level in self.equations.items():
            if any(other in zeros for other, _ in model.relations[name].references):
                self.equations[name] = without(level, zeros)
        self.slots = {name: i for i, name in enumerate(self.equations)}  # those solved for come first
        self.builder = Builder()
        self.current: dict[str, Linear] = {}
        self.loads: dict[tuple[str, int], Linear] = {}
        self.blocks: list[Stage] = []

    def leaf(self, node: Expr) -> Linear:
        name, shift = node.name, node.shift
        if node.op == "coef" and name not in self.varying:
            return linear(self.coefficients[name])
        if not shift and name in self.current:
            return self.current[name]
        if (name, shift) not in self.loads:
            slot = self.slots.setdefault(name, len(self.slots))
            code = f"{'past' if shift < 0 else 'now'}[{slot}][t{f'{shift:+d}' if shift else ''}]"
            value = self.builder.named(self.level(name), code)
            self.builder.outside.append(value)
            self.loads[name, shift] = linear(value)
            value.pinned = not shift and name in self.equations  # read before it is overwritten
        return self.loads[name, shift]

    def level(self, name: str) -> int:
        return SCENARIO if name in self.affected else COMMON

    def result(self, form: Linear) -> Value:
        value = self.builder.value(form)
        value.pinned = True
        return value

    def store(self, name: str, value: Value) -> None:
        self.current[name] = linear(value)
        self.builder.outside.append((f"now[{self.slots[name]}][t] = {{}}", [value], []))

    def block(self, stage: Stage) -> None:
        builder = self.builder
        builder.inside = []
        unknowns = [builder.named(LOOP) for _ in stage.feedback]
        self.current.update(zip(stage.feedback, map(linear, unknowns)))
        others = []
        for name in stage.recursive:
            others.append(self.result(builder.build(self.equations[name], self.leaf)))
            self.current[name] = linear(others[-1])
        residuals = [
            self.result(add([(1, builder.build(self.equations[name], self.leaf)), (-1, self.current[name])]))
            for name in stage.feedback
        ]
        members = stage.feedback + stage.recursive
        solved = [builder.named(self.level(name)) for name in members]
        builder.outside += [
            (f"def block({'{}, ' * len(unknowns)}):", unknowns, builder.inside),
            (f"    return {'{}, ' * len(members)}", residuals + others, []),
            (f"{'{}, ' * len(members)} = solvers[{len(self.blocks)}](block, t)", solved, []),
        ]
        self.blocks.append(stage)
        for name, value in zip(members, solved):
            self.store(name, value)

    def program(self) -> Program:
        for stage in self.model.stages:
            if stage.feedback:
                self.block(stage)
            else:
                (name,) = stage.recursive
                self.store(name, self.result(self.builder.build(self.equations[name], self.leaf)))
        lines = _lines(self.builder.outside, " " * 8, {})
        source = "\n".join(["def run(periods, now, past, solvers):", "    for t in periods:", *lines])
        code = compile(source, "<solver>", "exec")
        spaces: list[dict[str, Any]] = [
            {name: table[op] for op, name in CALLS.items()} for table in (FLOAT_FUNCTIONS, UFUNCS)
        ]
        for space in spaces:
            space.update(inf=math.inf, nan=math.nan)
            exec(code, space)
        on_floats, on_arrays = (space["run"] for space in spaces)
        coefficients = dict(self.coefficients)
        return Program(
            self.model, self.equations, coefficients, self.slots, set(self.loads), self.blocks, on_floats, on_arrays
        )


def _lines(items: list[Any], indent: str, written: dict[Value, tuple[str, int]]) -> list[str]:
    """A value that is used once is written where it is used. `written` holds each one's code and depth."""

    def code(value: Value) -> tuple[str, int]:
        return written.get(value) or (value.op or f"v{value.number}", 0)

    lines = []
    for item in items:
        if not isinstance(item, Value):
            template, values, body = item
            lines += [indent + template.format(*(code(value)[0] for value in values))]
            lines += _lines(body, indent + "    ", written)
            continue
        args = [code(arg) for arg in item.args]
        if not args:
            text = item.op
        elif item.op.isalpha():
            text = f"{item.op}({', '.join(arg for arg, _ in args)})"
        else:
            text = f"({args[0][0]} {item.op} {args[1][0]})"
        depth = 1 + max((depth for _, depth in args), default=0)
        if item.uses == 1 and not item.pinned and depth < MAX_INLINE_DEPTH:
            written[item] = (text, depth)
        else:
            written[item] = (f"v{item.number}", 0)
            lines.append(f"{indent}v{item.number} = {text}")
    return lines
