"""Signatures, which tell an accepted change from any other.

Users keep them in files, so what this module returns is a stored format: any change to it needs a new format.
"""

import functools
import hashlib
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal

from refimpl.graph.expression import Expr, fold

DIGITS = 16
PRIME = 160062468465631685202804394058411625061


@dataclass
class Finding:
    """A difference that lies outside the equations' arithmetic. It fails the check until it is accepted."""

    name: str
    kind: str
    words: str
    signature: str
    contradicts: str = ""  # the helper, or the old name of the renamed series, that is then not equivalent
    accepted: bool = False


def signature(*texts: str) -> str:
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:DIGITS]


def joint_signature(signatures: Mapping[str, str]) -> str:
    """Of the changes to several equations, by name. One keeps its own."""
    if len(signatures) == 1:
        return next(iter(signatures.values()))
    return signature(*(f"{name} {own}" for name, own in sorted(signatures.items())))


def digest(expr: Expr) -> str:
    """Tells an expression from any other, but for the order of its terms and factors and the spelling of numbers.

    It is the value modulo a prime, with an arbitrary residue for each variable and each call of a function. A written
    0 has one too, so that an edit behind it shows.
    """
    return str(fold(expr, _residue))


@functools.lru_cache(maxsize=1 << 16)
def _arbitrary(text: str) -> int:
    return int.from_bytes(hashlib.sha256(text.encode()).digest()) % PRIME


def _residue(node: Expr, args: list[int]) -> int:
    if node.op == "num":
        numerator, denominator = Decimal(node.name).as_integer_ratio()
        return numerator * pow(denominator, -1, PRIME) % PRIME if numerator else _arbitrary("0")
    if not args:
        return _arbitrary(f"{node.name}[{node.shift}]")
    a, b = args[0], args[-1]
    if node.op == "neg":
        return -a % PRIME
    if node.op == "+":
        return (a + b) % PRIME
    if node.op == "-":
        return (a - b) % PRIME
    if node.op == "*":
        return a * b % PRIME
    if node.op == "/" and b:
        return a * pow(b, -1, PRIME) % PRIME
    if node.op == "recode":
        return _arbitrary(f"recode({a},{args[1]},{b})")
    return _arbitrary(f"{node.op}({a},{b})")
