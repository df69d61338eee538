"""A plan as one Python function, which the two back ends run on plain floats and on arrays of scenarios.

`run(periods, now, past, solvers)` fills `now[slot][t]`, and takes lags from `past[slot]`. For each loop it calls
`solvers[i](block, t)`, where `block` takes the unknowns and returns the residuals and then the other variables.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import CodeType, FunctionType
from typing import Any
from weakref import WeakKeyDictionary

from refimpl.graph.expression import no_collection
from refimpl.solver.plan import Constant, Load, Loop, Operation, Plan, Step, Store, Value

Block = Callable[..., tuple[Any, ...]]
Functions = Mapping[str, Callable[..., Any]]  # by the graph's name for each operation

OPERATORS = ("+", "-", "*", "/")
CALLS = {
    **{op: op for op in ("log", "exp", "abs", "min", "max", "sqrt", "logit_inverse", "normcdf", "recode")},
    "**": "pow",
    "%": "fmod",
    "<": "lt",
    "<=": "le",
    ">": "gt",
    ">=": "ge",
    "==": "eq",
    "!=": "ne",
}
MAX_INLINE_DEPTH = 24

_code: WeakKeyDictionary[Plan, CodeType] = WeakKeyDictionary()


def namespace(functions: Functions) -> dict[str, Any]:
    """What the code's names mean to a back end."""
    return {name: functions[op] for op, name in CALLS.items()} | {"inf": math.inf, "nan": math.nan}


def runner(plan: Plan, names: dict[str, Any]) -> Callable[..., None]:
    if plan not in _code:
        with no_collection():
            _code[plan] = compile(_Writer(plan).source(), "<solver>", "exec")
    defined = dict(names)
    exec(_code[plan], defined)
    return defined.pop("run")


def rebound(block: Block, names: dict[str, Any]) -> Block:
    """The same block in the same period, computing with other functions."""
    return FunctionType(block.__code__, names, closure=block.__closure__)


def _inlined(plan: Plan) -> set[Value]:
    """The values that are written where they are used: once, and in the same loop or outside any."""
    uses: Counter[Value] = Counter()
    named: set[Value] = set()
    for step in plan.steps:
        if isinstance(step, Operation):
            uses.update(step.args)
        elif isinstance(step, Store):
            named.add(step.value)
        elif isinstance(step, Loop):
            args = [arg for operation in step.operations for arg in operation.args]
            uses.update(args)
            named.update(step.residuals, step.others, set(args).difference(step.operations))
        elif step.shift == 0 and step.slot < len(plan.equations):  # it must be read before it is overwritten
            named.add(step)
    return {value for value, times in uses.items() if times == 1} - named


class _Writer:
    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.inlined = _inlined(plan)
        self.pending: dict[Value, tuple[str, int]] = {}  # code that awaits its one use, and its depth
        self.lines = ["def run(periods, now, past, solvers):", "    for t in periods:"]
        self.block_lines: list[str] = []
        self.loops_written = 0

    def source(self) -> str:
        self._steps(self.plan.steps, indent=" " * 8)
        return "\n".join([*self.lines, *self.block_lines])

    def _steps(self, steps: Iterable[Step], indent: str) -> None:
        for step in steps:
            if isinstance(step, Operation):
                self._assign(step, *self._operation(step), indent)
            elif isinstance(step, Load):
                side = "past" if step.shift < 0 else "now"
                period = f"t{step.shift:+d}" if step.shift else "t"
                self._assign(step, f"{side}[{step.slot}][{period}]", 1, indent)
            elif isinstance(step, Store):
                self.lines.append(f"{indent}now[{step.slot}][t] = {self._code(step.value)[0]}")
            else:
                self._loop(step, indent)

    def _loop(self, loop: Loop, indent: str) -> None:
        """The block is defined outside `run`, which Python would compile in time that grows with blocks times names."""
        number, run_lines = self.loops_written, self.lines
        read = [*(arg for operation in loop.operations for arg in operation.args), *loop.residuals, *loop.others]
        own = {*loop.unknowns, *loop.operations}
        inputs = self._list([x for x in dict.fromkeys(read) if x not in own and not isinstance(x, Constant)])
        run_lines.append(f"{indent}{self._list(loop.solved)} = solvers[{number}](block{number}({inputs}), t)")
        self.lines = self.block_lines
        self.lines += [f"def block{number}({inputs}):", f"    def block({self._list(loop.unknowns)}):"]
        self._steps(loop.operations, " " * 8)
        self.lines += [f"        return {self._list([*loop.residuals, *loop.others])}", "    return block"]
        self.lines = run_lines
        self.loops_written += 1

    def _operation(self, operation: Operation) -> tuple[str, int]:
        args, depths = zip(*map(self._code, operation.args))
        if operation.op in OPERATORS:
            return f"({args[0]} {operation.op} {args[1]})", max(depths) + 1
        return f"{CALLS[operation.op]}({', '.join(args)})", max(depths) + 1

    def _assign(self, value: Value, code: str, depth: int, indent: str) -> None:
        if value in self.inlined and depth < MAX_INLINE_DEPTH:
            self.pending[value] = (code, depth)
        else:
            self.lines.append(f"{indent}v{value.number} = {code}")

    def _code(self, value: Value) -> tuple[str, int]:
        if isinstance(value, Constant):
            return f"({float(value.constant)!r})", 0
        return self.pending.pop(value, None) or (f"v{value.number}", 0)

    def _list(self, values: Sequence[Value]) -> str:
        return "".join(f"{self._code(value)[0]}, " for value in values)
