"""How far an equation's coefficients moved, where nothing else did.

A coefficient is the number that multiplies a term, or the equation's own constant, once constants are folded and like
terms gathered. It is judged as written, and again with every bracket multiplied out, where small moves can compound
or nearly cancel. Any other number is part of the equation's shape: a per cent on an exponent or a date can change the
result beyond all proportion. y = exp(r) is log(y) = r, so the coefficients of that r count.
"""

import math
from collections.abc import Iterable
from decimal import Decimal, localcontext
from typing import NamedTuple

from refimpl.graph.digest import digest
from refimpl.graph.expression import Expr, fold, identical, names, rewrite, signed_factors, terms, variable
from refimpl.graph.forms import natural
from refimpl.releases.equivalence.expansion import multiplied_out
from refimpl.releases.equivalence.meaning import exact_value, proved_equal

DIGITS = 40
NEGLIGIBLE = 1e-9  # a smaller relative move is rounding, and any tolerance covers it in any number


class Parts(NamedTuple):
    """Two expressions of one shape differ in their coefficients at most, and list them in the same order."""

    shape: str
    coefficients: list[Decimal]


class Product(NamedTuple):
    coefficient: Decimal
    is_written: bool  # x has no coefficient that could move, though 1*x has
    above: list[Expr]
    below: list[Expr]


def largest_move(name: str, old: Expr, new: Expr) -> float | None:
    """The largest relative move of a coefficient, or None if anything else differs by more than a negligible move."""
    move = _coefficient_move(name, old, new)
    if move > NEGLIGIBLE:
        move = min(move, _move_beyond_rounding(name, old, new))
    return move if math.isfinite(move) else None


def _coefficient_move(name: str, old: Expr, new: Expr) -> float:
    (old_left, old_right), (new_left, new_right) = _sides(name, old), _sides(name, new)
    if not identical(old_left, new_left):
        return math.inf
    return _right_side_move(name, old_left, _folded(old_right), _folded(new_right))


def _right_side_move(name: str, left: Expr, old: Expr, new: Expr) -> float:
    before, after = _sum(old, is_top=True), _sum(new, is_top=True)
    if before.shape != after.shape:
        return math.inf
    return max(_move(zip(before.coefficients, after.coefficients)), _gathered_move(name, left, old, new))


def _move_beyond_rounding(name: str, old: Expr, new: Expr) -> float:
    """With the numbers that all but agree made one: first as they are written, and then as they are folded."""
    old, new, written = _rounded_alike(old, new)
    if written and proved_equal(old, new):
        return written
    (old_left, old_right), (new_left, new_right) = _sides(name, old), _sides(name, new)
    old_right, new_right, folded = _rounded_alike(_folded(old_right), _folded(new_right))
    if not (written or folded) or not identical(old_left, new_left):
        return math.inf
    return max(written, folded, _right_side_move(name, old_left, old_right, new_right))


def _rounded_alike(old: Expr, new: Expr) -> tuple[Expr, Expr, float]:
    """Both with one spelling for the numbers that lie negligibly apart, and the farthest that any two of those do."""
    spellings = {"1", *names(old, "num"), *names(new, "num")}  # x is 1*x
    runs: list[list[str]] = []
    for digits in sorted(spellings, key=lambda digits: (Decimal(digits), digits)):
        if runs and _apart(runs[-1][0], digits) < NEGLIGIBLE:
            runs[-1].append(digits)
        else:
            runs.append([digits])
    shortest = {digits: Expr("num", name=min(run, key=len)) for run in runs for digits in run}
    old, new = (rewrite(side, lambda x: shortest[x.name] if x.op == "num" else x) for side in (old, new))
    return old, new, max(_apart(run[0], run[-1]) for run in runs)


def _apart(a: str, b: str) -> float:
    return _move([(Decimal(a), Decimal(b))])


def _move(pairs: Iterable[tuple[Decimal, Decimal]]) -> float:
    return max((float(abs(b / a - 1)) if a else math.inf for a, b in pairs if a != b), default=0)


def _gathered_move(name: str, left: Expr, old: Expr, new: Expr) -> float:
    """The equation's own variable may stand on the right too, and is then gathered with that on the left."""
    own = _unlagged(name, left)
    with localcontext(prec=2 * DIGITS):
        sums = multiplied_out(old - own, new - own)
    if sums is None:
        return math.inf
    before, after = sums
    return _move((before.get(term, Decimal(0)), after.get(term, Decimal(0))) for term in before | after)


def _unlagged(name: str, left: Expr) -> Expr:
    """The term of the left side that holds this period's value."""
    ratio = variable(name) / variable(name, -1)
    if left.op == "pch":
        return Expr("num", name="100") * ratio
    if left.op == "/":
        return ratio
    return left.args[0] if left.op == "-" else left


def _sides(name: str, level: Expr) -> tuple[Expr, Expr]:
    """As the equation was estimated, so that the constant of dlog(x) = ... is at the top."""
    left, right, _ = natural(name, level)
    if left.op != "/" or left.args[0].op != "var":
        return left, right
    if left.args[1].is_variable(name, -1) and _is_per_cent_growth(right):
        return Expr("pch", (variable(name),)), right.args[0].args[0]
    return variable(name), level  # x = y(-1)*(z - 1) is a product, and its 1 no constant of the equation


def _is_per_cent_growth(factor: Expr) -> bool:
    """r/100 + 1"""
    rate, one = factor.args
    return factor.op == "+" and one.is_number(1) and rate.op == "/" and rate.args[1].is_number(100)


def _folded(expr: Expr) -> Expr:
    """With one signed number for each part that has no variable."""

    def visit(node: Expr, args: list[Expr]) -> Expr:
        if not args:
            return node
        rebuilt = Expr(node.op, tuple(args))
        value = exact_value(rebuilt, {}, DIGITS) if all(arg.op == "num" for arg in args) else None
        is_usable = value is not None and abs(value.adjusted()) < 400
        return Expr("num", name=str(value)) if is_usable else rebuilt

    return fold(expr, visit)


def _product(sign: int, term: Expr) -> Product:
    own_sign, parts = signed_factors(term)
    coefficient, is_written = Decimal(sign * own_sign), False
    factors: dict[int, list[Expr]] = {1: [], -1: []}
    for power, node in parts:
        if node.op == "num" and (power == 1 or Decimal(node.name)):
            coefficient, is_written = coefficient * Decimal(node.name) ** power, True
        else:
            factors[power].append(node)
    return Product(coefficient, is_written, above=factors[1], below=factors[-1])


def _key(factors: list[Expr]) -> tuple[str, ...]:
    return tuple(sorted(map(digest, factors)))


def _gathered(products: list[Product]) -> list[Product]:
    found: dict[object, Product] = {}
    for product in products:
        key = _key(product.above), _key(product.below)
        if key in found:
            coefficient = found[key].coefficient + product.coefficient
            product = product._replace(coefficient=coefficient, is_written=found[key].is_written or product.is_written)
        found[key] = product
    return list(found.values())


def _sum(expr: Expr, is_top: bool) -> Parts:
    products = _gathered([_product(sign, term) for sign, term in terms(expr, open_differences=True)])
    # In x = tid - 2010 the constant is at the top, yet a date.
    is_date = any(not p.is_written and len(p.above) == 1 and p.above[0].name == "tid" for p in products)
    parts = []
    for product in products:
        is_constant = not product.above and not product.below
        is_free = is_top and not is_date if is_constant else product.is_written
        parts.append(_term(product, is_free))
    return _joined("sum", parts)


def _term(product: Product, is_free: bool) -> Parts:
    own = Parts("c", [product.coefficient]) if is_free else Parts(str(product.coefficient.normalize()), [])
    factors = [own, Parts(f"/{_key(product.below)}", [])]
    for factor in product.above:
        is_bracket = factor.op in ("+", "-")
        factors.append(_sum(factor, is_top=False) if is_bracket else Parts(f"#{digest(factor)}", []))
    return _joined("product", factors)


def _joined(kind: str, parts: list[Parts]) -> Parts:
    parts = sorted(parts, key=lambda part: part.shape)
    shape = f"{kind}({','.join(part.shape for part in parts)})"
    return Parts(shape, [coefficient for part in parts for coefficient in part.coefficients])
