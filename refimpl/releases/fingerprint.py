"""Proves that two expressions are equal, by evaluating them exactly modulo a large prime.

Variables get arbitrary residues and decimals are exact, so rational expressions agree exactly when they
are equal (but for a chance near 1e-30). Each value also carries the residue of its logarithm, and its
sign as a set of factors; that lets exp, log and powers obey their rules without losing a sign.
"""

import functools
import hashlib
from decimal import Decimal
from typing import NamedTuple

from refimpl.graph.expression import Expr, fold

PRIME = 2**127 - 1
Sign = frozenset[int]  # the factors that may be negative, by number
PLUS, MINUS = Sign(), Sign({0})
LARGEST_WHOLE_POWER = 10_000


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


class Fingerprints:
    """Equal results mean equal expressions, wherever both are defined. Different results prove nothing.

    With `keep_zeros`, a factor 0 counts as an unknown number, so that edits behind it show.
    """

    def __init__(self, keep_zeros: bool) -> None:
        self.keep_zeros = keep_zeros
        self.by_residue = {0: NOTHING, 1: UNIT}
        self.by_log = {0: [(PLUS, UNIT)]}
        self.positive: dict[int, Sign] = {}  # a basis of the products known to be positive
        self.contradictory = False  # one of the expressions needs a number both positive and negative
        self.rational = True

    def __call__(self, expr: Expr) -> int:
        return fold(expr, self._visit).residue

    def _reduced(self, sign: Sign) -> Sign:
        while sign and (basis := self.positive.get(max(sign))):
            sign ^= basis
        return sign

    def _assume_positive(self, x: Value) -> None:
        self.rational = False
        if (sign := self._reduced(x.sign)) == MINUS or not x.residue:
            self.contradictory = True
        elif sign:
            self.positive[max(sign)] = sign

    def _opaque(self, residue: int, positive: bool = False) -> Value:
        """A value that is not known as a product, such as a sum."""
        residue %= PRIME
        if known := self.by_residue.get(residue):
            return known
        if opposite := self.by_residue.get(PRIME - residue):
            return self._product(residue, opposite.log, opposite.sign ^ MINUS)
        return self._product(residue, _hash(residue), PLUS if positive else Sign({len(self.by_residue)}))

    def _product(self, residue: int | None, log: int, sign: Sign) -> Value:
        if residue == 0:
            return NOTHING
        log %= PRIME
        alike = self.by_log.setdefault(log, [])
        for other_sign, other in alike:
            if not self._reduced(sign ^ other_sign):
                return other
        residue = _hash("exp", log) if residue is None else residue
        value = self.by_residue.setdefault(residue, Value(residue, log, sign))
        alike.append((sign, value))
        return value

    def _visit(self, node: Expr, args: list[Value]) -> Value:
        op = node.op
        if not args:
            return (
                self._opaque(_decimal(node.name), True) if op == "num" else self._opaque(_hash(node.name, node.shift))
            )
        a, b = args[0], args[-1]
        if op == "neg" and not a.residue:  # -0*x is to match the same term after a minus
            return a._replace(sign=a.sign ^ MINUS)
        if op in ("+", "-", "neg"):
            return self._opaque(-a.residue if op == "neg" else a.residue + (b.residue if op == "+" else -b.residue))
        if self.keep_zeros and op in ("*", "/", "**"):
            a, b = (x if x.residue else self._opaque(_hash("zero") * (-1 if x.sign else 1)) for x in args)
        if op == "*":
            return self._product(a.residue * b.residue % PRIME, a.log + b.log, a.sign ^ b.sign)
        if op == "/" and b.residue:
            return self._product(a.residue * pow(b.residue, -1, PRIME) % PRIME, a.log - b.log, a.sign ^ b.sign)
        if op == "**" and a.residue:
            whole = (b.residue + LARGEST_WHOLE_POWER) % PRIME - LARGEST_WHOLE_POWER
            if whole <= LARGEST_WHOLE_POWER:
                return self._product(pow(a.residue, whole, PRIME), whole * a.log, a.sign if whole % 2 else PLUS)
            self._assume_positive(a)
            return self._product(None, b.residue * a.log, PLUS)
        self.rational = False
        if op == "log":
            self._assume_positive(a)
            return self._opaque(a.log)
        if op in ("exp", "abs"):
            return (
                NOTHING
                if op == "abs" and not a.residue
                else self._product(None, a.residue if op == "exp" else a.log, PLUS)
            )
        residues = [a.residue, b.residue]
        return self._opaque(_hash(op, *(sorted(residues) if op in ("min", "max") else residues)))
