"""Runs a numpy equation on symbols, which yields its expression."""

import functools
from numbers import Real
from typing import Any, NoReturn

from numpy.lib.mixins import NDArrayOperatorsMixin

from refimpl.equations.declare.parts import Entry
from refimpl.graph.expression import Expr, number, shifted, variable
from refimpl.graph.operations import UFUNCS

OPERATIONS = {ufunc: op for op, ufunc in UFUNCS.items()}


class Symbol(NDArrayOperatorsMixin):
    """Allows a list of ufuncs. Whatever would look at the values raises, since it would mistrace."""

    def __init__(self, expr: Expr) -> None:
        self.expr = expr

    def shifted(self, periods: int) -> "Symbol":
        return Symbol(shifted(self.expr, periods))

    def literal(self, value: float) -> "Symbol":
        return Symbol(number(value))

    def __array_ufunc__(self, ufunc: Any, method: str, *operands: Any, **options: Any) -> "Symbol":
        if ufunc not in OPERATIONS or method != "__call__" or options:
            raise TypeError(f"np.{ufunc.__name__} cannot be traced")
        return Symbol(Expr(OPERATIONS[ufunc], tuple(map(_expression, operands))))

    def _refuse(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise TypeError("An equation that looks at its values cannot be traced")

    __bool__ = __float__ = __array__ = __array_function__ = _refuse


def _expression(operand: Any) -> Expr:
    if isinstance(operand, Symbol):
        return operand.expr
    if isinstance(operand, Real):
        return number(float(operand))
    raise TypeError(f"{type(operand).__name__} cannot be traced")


@functools.cache
def trace(entry: Entry) -> Expr:
    """The level of the entry's variable. Coefficients are nodes named `<group>.<name>`."""
    return _expression(_on_symbols(entry))


def trace_columns(entry: Entry) -> list[Expr]:
    """Of a method that gives several series period by period, such as an equation's residuals."""
    return [_expression(column) for column in _on_symbols(entry)]


def _on_symbols(entry: Entry) -> Any:
    arguments: dict[str, Any] = {name: Symbol(variable(name)) for name in entry.inputs}
    c = entry.coefficients
    if c:
        arguments["c"] = c.replace(**{name: Symbol(Expr("coef", name=f"{c.group}.{name}")) for name in c})
    return entry.function(**arguments)
