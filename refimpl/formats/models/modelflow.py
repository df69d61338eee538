"""Expressions in ModelFlow's dialect: Python's precedence and signs, conditions, and a few more functions."""

import functools
from collections.abc import Collection, Mapping
from typing import ClassVar

from refimpl.formats.models.syntax import HUNDRED, POWER, Parser
from refimpl.graph.expression import ONE, Expr, call, shifted
from refimpl.graph.operations import COMPARISONS


class ModelFlowParser(Parser):
    ARITY: ClassVar[Mapping[str, Collection[int]]] = {
        **Parser.ARITY,
        **dict.fromkeys(("sqrt", "logit", "logit_inverse", "float", "pct_growth"), (1,)),
        **dict.fromkeys(("normcdf", "norm.cdf"), (1, 2, 3)),
        **dict.fromkeys(("min", "max"), range(2, 100)),
        "recode": (3,),
    }
    NEVER_VARIABLES: ClassVar[Collection[str]] = (
        *Parser.NEVER_VARIABLES,
        "sqrt",
        "logit_inverse",
        "normcdf",
        "norm.cdf",
    )
    POWERS = "as in ModelFlow, -a**b is read as -(a**b), and a**b**c as a**(b**c). Gekko reads them otherwise."

    def expression(self) -> Expr:
        """As in Python, a < b < c means that both comparisons hold."""
        left = super().expression()
        conditions = []
        while self.tokens[self.position] in COMPARISONS:
            op = self.take()
            right = super().expression()
            conditions.append(Expr(op, (left, right)))
            left = right
        if not conditions:
            return left
        return self.within_limit(functools.reduce(Expr.__mul__, conditions))

    def power(self) -> Expr:
        """A power groups from the right, and binds tighter than a sign before it."""
        is_negative = self.signs()
        result = self.atom()
        if self.tokens[self.position] in POWER:
            self.position += 1
            self.descend()
            self.has_open_power |= is_negative
            result = self.within_limit(result ** self.exponent())
            self.depth -= 1
        return -result if is_negative else result

    def exponent(self) -> Expr:
        start = self.position
        exponent = self.power()
        self.has_open_power |= _has_bare_power(self.tokens[start : self.position])
        return exponent

    def signs(self) -> bool:
        """Reads any number of signs, and says whether they come to a minus."""
        is_negative = False
        while self.tokens[self.position] in ("+", "-"):
            is_negative ^= self.take() == "-"
        return is_negative

    def applied(self, name: str, args: list[Expr]) -> Expr:
        x = args[0]
        if name in ("min", "max"):
            return functools.reduce(functools.partial(call, name), args)
        if name in ("normcdf", "norm.cdf"):
            return call("normcdf", _standardised(*args))
        if name == "logit":
            return -call("log", ONE / x - ONE)
        if name == "pct_growth":
            return HUNDRED * (x / shifted(x, -1) - ONE)
        if name == "float":
            return x
        return super().applied(name, args)


def _standardised(x: Expr, mean: Expr | None = None, deviation: Expr | None = None) -> Expr:
    centred = x - mean if mean else x
    return centred / deviation if deviation else centred


def _has_bare_power(tokens: list[str]) -> bool:
    """Whether a power stands outside all brackets."""
    depth = 0
    for token in tokens:
        if token == "(":
            depth += 1
        elif token == ")":
            depth -= 1
        elif token in POWER and not depth:
            return True
    return False
