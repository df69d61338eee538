"""Proves that two expressions are equal, by evaluating them exactly modulo a large prime.

Variables get arbitrary residues and decimals are exact, so rational expressions agree exactly when they
are equal (but for a chance near 1e-30). Each value also carries the residue of its logarithm, and its
sign as a set of factors; that lets exp, log and powers obey their rules without losing a sign.
"""

import functools
import hashlib
import math
from decimal import Decimal
from typing import NamedTuple

from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import ONE, Expr, call, fold, nodes, number, variable
from refimpl.graph.operations import COMPARISONS

PRIME = 160062468465631685202804394058411625061  # drawn at random: modulo 2**127 - 1, 2**127 would equal 1
Sign = frozenset[int]  # the factors that may be negative, each known by a residue
PLUS, MINUS = Sign(), Sign({0})
LARGEST_WHOLE_POWER = 10_000
RELATED_POWERS = 8  # of one base, among which x**a * x**b is recognised as x**(a + b)
MIRRORED = {">": "<", ">=": "<="}
SYMMETRIC = ("+", "*", "==", "!=", "min", "max")
REWRITTEN = {*COMPARISONS, "recode", "sqrt", "logit_inverse"}


class Value(NamedTuple):
    residue: int
    log: int  # of the absolute value
    sign: Sign


NOTHING, UNIT = Value(0, 0, PLUS), Value(1, 0, PLUS)


@functools.lru_cache(maxsize=1 << 16)
def _hash(*parts: object) -> int:
    return int.from_bytes(hashlib.blake2b(repr(parts).encode(), digest_size=16).digest()) % PRIME


@functools.lru_cache(maxsize=1 << 16)
def _decimal(digits: str) -> int:
    numerator, denominator = Decimal(digits).as_integer_ratio()
    return numerator * pow(denominator, -1, PRIME) % PRIME


def _is_fraction(exponent: Expr) -> bool:
    """Whether it is a constant that is not whole. A variable may be whole, and then allows a negative base."""
    if any(node.op in ("var", "coef") for node in nodes(exponent)):
        return False
    value = float(evaluate(exponent, lambda leaf: math.nan))
    return math.isfinite(value) and abs(value - round(value)) > 1e-6


def _sign_of_power(base: Sign, exponent: int) -> Sign:
    """The sign of x**d is an unknown of its own, which x**-d shares."""
    size = min(exponent % PRIME, -exponent % PRIME)
    if size <= 1:
        return base if size else PLUS
    return Sign(PRIME + _hash("sign", factor, size) for factor in base)  # above all others, so reduced first


def _as_computed(node: Expr, args: list[int]) -> int:
    """Alike only for what rounds alike, since the last digit can turn a condition."""
    if not args:
        return _decimal(node.name) if node.op == "num" else _hash(node.name, node.shift)
    if node.op in MIRRORED:
        return _hash(MIRRORED[node.op], *reversed(args))
    return _hash(node.op, *(sorted(args) if node.op in SYMMETRIC else args))


class Fingerprints:
    """Equal results mean equal expressions, wherever both are defined. Different results prove nothing.

    With `keep_zeros`, a factor 0 counts as an unknown number, so that edits behind it show.

    abs() is written for the very values that a logarithm or root rules out, so the two are never reasoned about
    together. Without `open_abs`, what stands under log or a root counts as positive, and abs() hides its argument.
    With it, abs() obeys its rules, and nothing is taken to be positive.
    """

    def __init__(self, keep_zeros: bool, open_abs: bool = False) -> None:
        self.keep_zeros, self.open_abs = keep_zeros, open_abs
        self.positive: dict[int, Sign] = {}  # a basis of the products known to be positive
        self.exponents: dict[Sign, list[int]] = {}  # the unknown ones met on each base that may be negative
        self.contradictory = False  # one of the expressions has no value anywhere
        self.rational = True
        self.has_abs = False
        self._forget_values()

    def __call__(self, expr: Expr) -> int:
        if REWRITTEN & {node.op for node in nodes(expr)}:
            self.rational = False
            expr = fold(expr, self._rewritten)
        return fold(expr, self._visit).residue

    def _rewritten(self, node: Expr, args: list[Expr]) -> Expr:
        """A condition becomes an unknown of its own, and so does a choice.

        Each branch is judged apart: a logarithm in one says nothing of the signs where that branch is not taken.
        """
        if node.op in COMPARISONS:
            return variable(f"?{fold(node, _as_computed)}")
        if node.op == "recode":
            branches = [Fingerprints(self.keep_zeros, self.open_abs)(branch) for branch in args[1:]]
            return variable(f"?{_hash(fold(node.args[0], _as_computed), *branches)}")
        if node.op == "sqrt":
            return args[0] ** number(0.5)
        if node.op == "logit_inverse":
            return ONE / (ONE + call("exp", -args[0]))
        return Expr(node.op, tuple(args)) if args else node

    def equal(self, old: Expr, new: Expr) -> bool:
        agree = self(old) == self(new)
        if not agree and self.positive:  # once more, knowing from the start all that is positive
            self._forget_values()
            agree = self(old) == self(new)
        return agree and not self.contradictory

    def _forget_values(self) -> None:
        self.by_residue = {0: NOTHING, 1: UNIT}
        self.by_log = {0: [(PLUS, UNIT)]}

    def _reduced(self, sign: Sign) -> Sign:
        """What is left of a sign without the products that are known to be positive."""
        left = set()
        while sign:
            top = max(sign)
            if top not in self.positive:
                left.add(top)
            sign ^= self.positive.get(top, {top})
        return Sign(left)

    def _note_positive(self, sign: Sign) -> None:
        sign = self._reduced(sign)
        if sign == MINUS:
            self.contradictory = True
        elif sign:
            self.positive[max(sign)] = sign

    def _take_as_positive(self, x: Value) -> bool:
        """For the argument of a logarithm or root. False if nothing may be assumed, and its sign is unknown."""
        self.contradictory |= not x.residue
        if self.open_abs:
            return x.sign == PLUS
        self._note_positive(x.sign)
        return True

    def _opaque(self, residue: int, positive: bool = False) -> Value:
        """A value that is not known as a product, such as a sum."""
        residue %= PRIME
        if known := self.by_residue.get(residue):
            return known
        if opposite := self.by_residue.get(PRIME - residue):
            return self._product(residue, opposite.log, opposite.sign ^ MINUS)
        return self._product(residue, _hash(residue), PLUS if positive else Sign({residue}))

    def _product(self, residue: int | None, log: int, sign: Sign) -> Value:
        if residue == 0:
            return NOTHING
        log %= PRIME
        alike = self.by_log.setdefault(log, [])
        for other_sign, other in alike:
            if not self._reduced(sign ^ other_sign):
                return other
        residue = _hash("exp", log, *sorted(sign)) if residue is None else residue
        value = self.by_residue.setdefault(residue, Value(residue, log, sign))
        alike.append((sign, value))
        return value

    def _visit(self, node: Expr, args: list[Value]) -> Value:
        op = node.op
        if op == "num":
            return self._opaque(_decimal(node.name), positive=True)
        if not args:
            return self._opaque(_hash(node.name, node.shift))
        a, b = args[0], args[-1]
        if op == "neg":  # a zero keeps its sign, so that -0*x matches the same term after a minus
            return self._opaque(-a.residue) if a.residue else a._replace(sign=a.sign ^ MINUS)
        if op == "+":
            return self._opaque(a.residue + b.residue)
        if op == "-":
            return self._opaque(a.residue - b.residue)
        if op == "/" and not b.residue:
            self.contradictory = True
        if self.keep_zeros and op in ("*", "/", "**"):
            a, b = self._nonzero(a), self._nonzero(b)
        if op == "*":
            return self._product(a.residue * b.residue % PRIME, a.log + b.log, a.sign ^ b.sign)
        if op == "/" and b.residue:
            return self._product(a.residue * pow(b.residue, -1, PRIME) % PRIME, a.log - b.log, a.sign ^ b.sign)
        if op == "**" and a.residue:
            return self._power(a, b, node.args[1])
        return self._function(op, a, b)

    def _nonzero(self, x: Value) -> Value:
        if x.residue:
            return x
        return self._opaque(-_hash("zero") if x.sign else _hash("zero"))

    def _power(self, base: Value, exponent: Value, written: Expr) -> Value:
        whole = (exponent.residue + LARGEST_WHOLE_POWER) % PRIME - LARGEST_WHOLE_POWER
        if whole <= LARGEST_WHOLE_POWER:
            return self._product(pow(base.residue, whole, PRIME), whole * base.log, base.sign if whole % 2 else PLUS)
        self.rational = False
        log = exponent.residue * base.log
        is_root = _is_fraction(written)
        if is_root and self._take_as_positive(base):
            return self._product(None, log, PLUS)
        sign = self._reduced(base.sign)
        if sign and not is_root:
            self._relate_powers(sign, exponent.residue)
        return self._product(None, log, _sign_of_power(sign, exponent.residue))

    def _relate_powers(self, base: Sign, a: int) -> None:
        """Where x**a and x**b both have values, their signs give those of x**(a + b) and x**(a - b)."""
        known = self.exponents.setdefault(base, [1])
        if a in known or len(known) > RELATED_POWERS:
            return
        for b in known:
            both = _sign_of_power(base, a) ^ _sign_of_power(base, b)
            self._note_positive(both ^ _sign_of_power(base, a + b))
            self._note_positive(both ^ _sign_of_power(base, a - b))
        known.append(a)

    def _function(self, op: str, a: Value, b: Value) -> Value:
        self.rational = False
        if op == "exp":
            return self._product(None, a.residue, PLUS)
        if op == "log" and self._take_as_positive(a):
            return self._opaque(a.log)
        if op == "abs":
            return self._absolute(a)
        residues = [a.residue, b.residue]
        return self._opaque(_hash(op, *(sorted(residues) if op in ("min", "max") else residues)))

    def _absolute(self, x: Value) -> Value:
        self.has_abs = True
        if not x.residue:
            return NOTHING
        if self.open_abs:
            return self._product(None, x.log, PLUS)
        return self._opaque(_hash("abs", x.log), positive=True)
