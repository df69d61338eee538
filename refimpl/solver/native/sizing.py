"""The size of a loop's terms, as operations. The rules are those of `Sized`."""

from refimpl.solver.algebra import Builder
from refimpl.solver.plan import Loop, Operation, Value, Varies


def sizing(loop: Loop) -> tuple[list[Operation], list[Value]]:
    """The operations that follow the loop's own, and the size of each residual among them."""
    sizer = _Sizer()
    for operation in loop.operations:
        sizer.sizes[operation] = sizer.size_of(operation)
    sizes = [sizer.size(residual) for residual in loop.residuals]
    steps = [*sizer.builder.outside, *sizer.builder.inside]
    return [step for step in steps if isinstance(step, Operation)], sizes


class _Sizer:
    def __init__(self) -> None:
        self.builder = Builder()
        self.do = self.builder.operation
        self.sizes: dict[Value, Value] = {}

    def size(self, value: Value) -> Value:
        return self.sizes.get(value) or self.do("abs", value)

    def size_of(self, operation: Operation) -> Value:
        do, size, op = self.do, self.size, operation.op
        first, last = operation.args[0], operation.args[-1]
        if op in ("+", "-"):
            return do("+", size(first), size(last))
        if op == "*":
            pairs = [(first, last), (last, first)]
            parts = [do("*", size(a), do("abs", b)) for a, b in pairs if a.varies is Varies.BY_ITERATION]
            return do("+", *parts) if len(parts) == 2 else parts[0]
        if op == "/":
            return do("/", size(first), do("abs", last))
        if op in ("abs", "%"):
            return size(first)
        if op in ("min", "max"):
            return do("recode", do("==", operation, first), size(first), size(last))
        if op == "recode":
            return do("recode", first, size(operation.args[1]), size(last))
        if op == "log":
            return do("+", do("abs", operation), self.builder.constant(1))
        return do("abs", operation)
