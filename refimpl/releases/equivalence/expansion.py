"""An expression multiplied out, with like terms gathered across brackets, logarithms and differences."""

from collections import Counter
from collections.abc import Hashable, Iterable
from decimal import Decimal, DecimalException

from refimpl.graph.expression import Expr, fold, nodes

Factors = frozenset[tuple[Hashable, Decimal]]  # what cannot be taken apart, each with its power
Sum = dict[Factors, Decimal]  # each term's coefficient, which is never 0

CONSTANT = Factors()
UNIT = Decimal(1)
HALF = Decimal("0.5")
MAX_PRODUCTS = 50_000  # in one expression
LARGEST_OPENED_POWER = 4


class TooManyTermsError(Exception):
    pass


def multiplied_out(*exprs: Expr) -> list[Sum] | None:
    """Like terms have the same key in all the sums. None if there are too many terms, or a number has no value."""
    expansion = _Expansion()
    try:
        return [expansion.of(expr) for expr in exprs]
    except (TooManyTermsError, DecimalException):
        return None


def _gathered(pairs: Iterable[tuple[Hashable, Decimal]]) -> dict:
    found: dict[Hashable, Decimal] = {}
    for key, amount in pairs:
        found[key] = found.get(key, 0) + amount
    return {key: amount for key, amount in found.items() if amount}


def _added_to(result: Sum, b: Sum, sign: int = 1) -> Sum:
    for factors, coefficient in b.items():
        result[factors] = result.get(factors, 0) + sign * coefficient
        if not result[factors]:
            del result[factors]
    return result


class _Expansion:
    def __init__(self) -> None:
        self.numbers: dict[Hashable, int] = {}  # of the factors, which keeps the keys flat
        self.logged: dict[Factors, Hashable] = {}  # the factor that each logarithm is of
        self.products = 0
        self.uses: Counter[Expr] = Counter()

    def of(self, expr: Expr) -> Sum:
        self.uses = Counter(nodes(expr))
        return fold(expr, self._visit)

    def _visit(self, node: Expr, args: list[Sum]) -> Sum:
        if node.op == "num":
            return _gathered([(CONSTANT, Decimal(node.name))])
        if not args:
            return self._whole(node.name, node.shift)
        a, b = args[0], args[-1]
        match node.op:
            case "neg":
                return _added_to({}, a, sign=-1)
            case "+" | "-":  # a long sum grows in place
                start = a if self.uses[node.args[0]] == 1 else dict(a)
                return _added_to(start, b, sign=1 if node.op == "+" else -1)
            case "*":
                return self._times(a, b)
            case "/":
                return self._times(a, self._power(b, -UNIT))
            case "**" if b.keys() <= {CONSTANT}:
                return self._power(a, b.get(CONSTANT, Decimal(0)))
            case "**":
                return self._exp(self._times(b, self._log(a)))
            case "sqrt":
                return self._power(a, HALF)
            case "log":
                return self._log(a)
            case "exp":
                return self._exp(a)
            case "recode":  # b, and the gap between the branches where the condition holds
                holds = self._whole("holds", frozenset(a.items()))
                return _added_to(self._times(holds, _added_to(dict(args[1]), b, sign=-1)), b)
        return self._whole(node.op, *(frozenset(arg.items()) for arg in args))

    def _number(self, *key: Hashable) -> int:
        return self.numbers.setdefault(key, len(self.numbers))

    def _whole(self, *key: Hashable) -> Sum:
        return {Factors({(self._number(*key), UNIT)}): UNIT}

    def _times(self, a: Sum, b: Sum) -> Sum:
        self.products += len(a) * len(b)
        if self.products > MAX_PRODUCTS:
            raise TooManyTermsError
        return _gathered((Factors(_gathered([*x, *y]).items()), a[x] * b[y]) for x in a for y in b)

    def _as_product(self, x: Sum) -> tuple[Decimal, Factors]:
        """A positive size, and the rest. The size of a sum is its largest coefficient."""
        size = max(map(abs, x.values()), default=UNIT)
        rest = {factors: coefficient / size for factors, coefficient in x.items()}
        if list(rest.values()) != [UNIT]:
            rest = self._whole("sum", frozenset(rest.items()))
        return size, next(iter(rest))

    def _power(self, base: Sum, exponent: Decimal) -> Sum:
        is_whole = exponent == exponent.to_integral_value()
        if is_whole and 0 <= exponent <= LARGEST_OPENED_POWER:
            result = {CONSTANT: UNIT}
            for _ in range(int(exponent)):
                result = self._times(result, base)
            return result
        if is_whole and len(base) == 1:
            ((factors, size),) = base.items()
        else:
            size, factors = self._as_product(base)
        return {Factors((factor, power * exponent) for factor, power in factors): size**exponent}

    def _log(self, x: Sum) -> Sum:
        size, factors = self._as_product(x)
        terms = [(CONSTANT, size.ln())]
        for factor, power in factors:
            (logarithm,) = self._whole("log", factor)
            self.logged[logarithm] = factor
            terms.append((logarithm, power))
        return _gathered(terms)

    def _exp(self, x: Sum) -> Sum:
        powers = _gathered(
            (self.logged[term] if term in self.logged else self._number("exp", term), coefficient)
            for term, coefficient in x.items()
            if term != CONSTANT
        )
        return {Factors(powers.items()): x.get(CONSTANT, Decimal(0)).exp()}
