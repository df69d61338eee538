"""On floats, any step that fails stops the run. Here its NaN must reach something that is checked."""

from collections.abc import Iterable

from refimpl.solver.plan import Loop, Operation, Value, Varies


def unseen(candidates: Iterable[Operation], readers: Iterable[Operation], seen: Iterable[Value]) -> list[Operation]:
    """Those whose failure might not show in what is seen, as in log(x) - log(x), or in a branch that is not taken."""
    passed_on = set(seen)
    for reader in readers:
        passed_on.update(reader.args[:1] if reader.op == "recode" else reader.args)
    return [operation for operation in candidates if operation not in passed_on]


def guarded(loop: Loop) -> tuple[list[Operation], list[Value]]:
    """Further operations, and residuals of which the first is NaN if any unseen step of the loop fails."""
    guards: list[Operation] = []
    first, *others = loop.residuals
    for operation in unseen(loop.operations, loop.operations, seen=loop.residuals):
        guards.append(Operation(0, Varies.BY_ITERATION, "unless_nan", (first, operation)))
        first = guards[-1]
    return guards, [first, *others]
