"""What tells one equation from another in accepted changes and saved estimates. Any change to it needs new formats."""

import functools
import hashlib
from decimal import Decimal

from refimpl.graph.expression import Expr, fold

PRIME = 160062468465631685202804394058411625061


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
