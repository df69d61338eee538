"""Expressions in Gekko's model language."""

import math
import re
from collections.abc import Callable, Collection, Mapping
from functools import cached_property
from typing import ClassVar, NamedTuple, NoReturn

from refimpl.base.errors import InputError
from refimpl.base.text import short
from refimpl.formats.models.ces import CES
from refimpl.graph.expression import ONE, Expr, call, number, shifted, total, variable

MAX_NESTING = 100
MAX_SHIFT = 400
MAX_DIGITS = 100
MAX_EQUATION_SIZE = 200_000  # nodes, once dif() and the like are written out

TOKEN = re.compile(r"norm\.cdf|[A-Za-z_]\w*|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\*\*|[<>=!]=|\S", re.ASCII)
NAME_START = frozenset("abcdefghijklmnopqrstuvwxyz_")
NUMBER_START = frozenset(".0123456789")
POWER = ("**", "^")
END = "the end"
HUNDRED = number(100)


class Change(NamedTuple):
    """A function such as dlog, which may stand on either side."""

    value: Callable[[Expr, Expr], Expr]  # from an expression and its lag
    level: Callable[[Expr, Expr], Expr]  # from the lag and the right side


CHANGES = {
    "dlog": Change(
        value=lambda x, last: call("log", x) - call("log", last),
        level=lambda last, right: last * call("exp", right),
    ),
    "dif": Change(
        value=lambda x, last: x - last,
        level=lambda last, right: last + right,
    ),
    "pch": Change(
        value=lambda x, last: (x / last - ONE) * HUNDRED,
        level=lambda last, right: last * (right / HUNDRED + ONE),
    ),
}
CHANGES["diff"] = CHANGES["dif"]
YEARLY = {f"{name}y": change for name, change in CHANGES.items()}
CHANGES |= YEARLY
OVER_PERIODS = ("lag", "movsum", "movavg")


class Equation(NamedTuple):
    name: str
    level: Expr
    left: Expr  # as written


def lower_ascii(text: str) -> str:
    """Lower case that keeps every character in its place."""
    return text.lower() if text.isascii() else re.sub("[A-Z]+", lambda match: match[0].lower(), text)


class Parser:
    """Reads one statement at a time from a lower-case text without comments."""

    ARITY: ClassVar[Mapping[str, Collection[int]]] = {
        **dict.fromkeys(("log", "exp", "abs", *CHANGES), (1,)),
        **dict.fromkeys(("pow", "min", "max", *OVER_PERIODS), (2,)),
        **{name: (function.__code__.co_argcount,) for name, function in CES.items()},
    }
    NEVER_VARIABLES: ClassVar[Collection[str]] = ("log", "exp", "abs")
    POWERS = "as in Gekko, -a**b is read as (-a)**b, and a**b**c as (a**b)**c."

    def __init__(self, text: str, source: str, frequency: int = 1, scalars: Mapping[str, Expr] | None = None):
        self.text = text
        self.source = source
        self.frequency = frequency
        self.scalars = dict(scalars or {})
        self.used_frequency = False
        self.places: dict[Expr, int] | None = None  # if it is given, it gets the offset of each number

    def start(self, begin: int, end: int) -> None:
        self.span = (begin, end)
        self.tokens = [*TOKEN.findall(self.text, begin, end), END]
        self.position = 0
        vars(self).pop("_offsets", None)
        self.depth = 0
        self.has_open_power = False  # whether this statement has one that another dialect reads otherwise

    @cached_property
    def _offsets(self) -> list[int]:
        """Of the statement's tokens."""
        return [*(match.start() for match in TOKEN.finditer(self.text, *self.span)), self.span[1]]

    def place(self, back: int = 0) -> str:
        """Where the next token stands, or one so many tokens before it."""
        return locate(self.text, self.source, self._offsets[self.position - back])

    def fail(self, message: str, back: int = 0) -> NoReturn:
        message = " ".join(map(short, message.split(" ")))  # it may quote a name of any length
        raise InputError(f"{self.place(back)}: {message}")

    def unexpected(self, wanted: str) -> NoReturn:
        found = self.tokens[self.position]
        quoted = found if found == END else repr(short(found))
        hint = " Is a $ or ; missing before it?" if found == "frml" else ""
        self.fail(f"expected {wanted}, but found {quoted}.{hint}")

    def take(self) -> str:
        self.position += 1
        return self.tokens[self.position - 1]

    def accept(self, token: str) -> bool:
        if self.tokens[self.position] != token:
            return False
        self.position += 1
        return True

    def expect(self, token: str) -> None:
        if not self.accept(token):
            self.unexpected(repr(token))

    def finish(self) -> None:
        if self.tokens[self.position] != END:
            self.unexpected("an operator or the end of the statement")

    def name(self) -> str:
        token = self.tokens[self.position]
        if token[0] not in NAME_START or token == END:
            self.unexpected("a name")
        return self.take()

    def literal(self) -> Expr:
        token = self.tokens[self.position]
        if token[0] not in NUMBER_START or token == ".":
            self.unexpected("a number")
        exponent = token.partition("e")[2]
        if len(token) > MAX_DIGITS or len(exponent) > 4 or math.isinf(float(token)):
            self.fail("the number is out of range.")
        found = Expr("num", (), self.take())
        if self.places is not None:
            self.places[found] = self._offsets[self.position - 1]
        return found

    def expression(self) -> Expr:
        self.descend()
        result = self.product()
        while self.tokens[self.position] in ("+", "-"):
            op = self.take()
            result = self.within_limit(Expr(op, (result, self.product())))
        self.depth -= 1
        return result

    def descend(self) -> None:
        self.depth += 1
        if self.depth > MAX_NESTING + 1:
            self.fail(f"brackets are nested deeper than the limit of {MAX_NESTING}.")

    def within_limit(self, expr: Expr, copies: int = 1) -> Expr:
        if expr.size * copies > MAX_EQUATION_SIZE:
            self.fail(f"written out, the equation passes the limit of {MAX_EQUATION_SIZE:,} operations.")
        return expr

    def product(self) -> Expr:
        result = self.power()
        while self.tokens[self.position] in ("*", "/", "%"):
            op = self.take()
            result = self.within_limit(Expr(op, (result, self.power())))
        return result

    def power(self) -> Expr:
        is_negative = self.tokens[self.position] == "-"
        result = self.signed()
        first_surprise = 0 if is_negative else 1  # the first power that a reader may expect to bind otherwise
        powers = 0
        while self.tokens[self.position] in POWER:
            if powers == first_surprise:
                self.meet_open_power()
            self.position += 1
            result = self.within_limit(result ** self.signed())
            powers += 1
        return result

    def meet_open_power(self) -> None:
        self.has_open_power = True

    def signed(self) -> Expr:
        return -self.atom() if self.accept("-") else self.atom()

    def atom(self) -> Expr:
        token = self.tokens[self.position]
        if token[0] in NAME_START and token != END:
            self.position += 1
            if self.tokens[self.position] not in ("(", "["):
                return Expr("var", (), token)
            if self.take() == "[":
                return self.lagged(token, "]")
            if token in self.ARITY and not self.is_lag_of(token):
                return self.function(token)
            return self.lagged(token, ")")
        if self.accept("("):
            inner = self.expression()
            self.expect(")")
            return inner
        if self.accept("%"):
            return self.scalar()
        if token[0] not in NUMBER_START:
            self.unexpected("a number, a name or '('")
        return self.literal()

    def scalar(self) -> Expr:
        name = self.name()
        if name not in self.scalars:
            self.fail(f"%{name} has no VAL statement.", back=2)
        return self.scalars[name]

    def is_lag_of(self, name: str) -> bool:
        """PCH(-1) is last year's price of housing consumption, but exp(-1) is a number."""
        ahead = self.tokens[self.position : self.position + 3]
        if name in self.NEVER_VARIABLES or len(ahead) < 3:
            return False
        sign, digits, closing = ahead
        return sign in ("+", "-") and digits[0] in NUMBER_START and closing == ")"

    def lagged(self, name: str, closing: str) -> Expr:
        if self.tokens[self.position] not in ("+", "-"):
            self.fail(f"{name} is no function of this dialect, and a lag needs its sign, as in {name}(-1).", back=2)
        step = 1 if self.take() == "+" else -1
        distance = float(self.literal().name)
        if distance > MAX_SHIFT:
            self.fail(f"the limit for a lag or lead is {MAX_SHIFT}.", back=1)
        self.expect(closing)
        whole, part = divmod(distance, 1)
        near = variable(name, step * int(whole))
        if not part:
            return near
        weight = number(round(part, 15))
        return (ONE - weight) * near + weight * variable(name, near.shift + step)

    def function(self, name: str) -> Expr:
        args = [self.expression()]
        while self.accept(","):
            args.append(self.expression())
        allowed = self.ARITY[name]
        if len(args) not in allowed:
            counts = f"{min(allowed)} to {max(allowed)}" if len(allowed) > 1 else min(allowed)
            self.fail(f"{name} takes {counts} argument(s), not {len(args)}.")
        self.expect(")")
        return self.within_limit(self.applied(name, args))

    def applied(self, name: str, args: list[Expr]) -> Expr:
        """The function in the graph's own operations."""
        if name in CHANGES:
            x = self.within_limit(args[0], copies=2)
            return CHANGES[name].value(x, shifted(x, -self.distance(name)))
        if name in OVER_PERIODS:
            return self.over_periods(name, *args)
        if name in CES:
            return CES[name](*args)
        return call("**" if name == "pow" else name, *args)

    def over_periods(self, name: str, x: Expr, count: Expr) -> Expr:
        if count.op != "num" or float(count.name) not in range(1, 100):
            self.fail(f"the second argument of {name} must be a whole number from 1 to 99.", back=2)
        periods = int(float(count.name))
        if name == "lag":
            return shifted(x, -periods)
        self.within_limit(x, copies=periods)
        moving = total([(1, shifted(x, -lag)) for lag in range(periods)])
        return moving if name == "movsum" else moving / number(periods)

    def distance(self, function: str) -> int:
        """The lag that a change is taken over."""
        if function not in YEARLY:
            return 1
        self.used_frequency = True
        return self.frequency

    def equation(self) -> Equation:
        function, name = self.left_side()
        self.expect("=")
        right = self.expression()
        self.finish()
        own = variable(name)
        if not function:
            return Equation(name, level=right, left=own)
        if function == "log":
            return Equation(name, level=call("exp", right), left=call("log", own))
        change = CHANGES[function]
        last = variable(name, -self.distance(function))
        return Equation(name, level=change.level(last, right), left=change.value(own, last))

    def left_side(self) -> tuple[str, str]:
        """The function, if there is one, and the variable."""
        first = self.name()
        if not self.accept("("):
            return "", first
        if first != "log" and first not in CHANGES:
            self.fail("the left side must be a name, or log, dlog, dif or pch of a name.", back=2)
        name = self.name()
        self.expect(")")
        return first, name


class TypedParser(Parser):
    """For what a user types, which belongs to no dialect."""

    def meet_open_power(self) -> None:
        self.fail(
            "this power has two readings, and programs differ on it. Add brackets: -(a^b) or (-a)^b, "
            "and a^(b^c) or (a^b)^c."
        )


def locate(text: str, source: str, offset: int) -> str:
    line = text.count("\n", 0, offset) + 1
    column = offset - text.rfind("\n", 0, offset)
    return f"{source}, line {line}, column {column}"


def parse_expressions(text: str, frequency: int = 1, dialect: type[Parser] = TypedParser) -> list[Expr]:
    """Expressions that a user typed, separated by commas."""
    parser = dialect(lower_ascii(text), repr(short(text)), frequency)
    parser.start(0, len(text))
    found = [parser.expression()]
    while parser.accept(","):
        found.append(parser.expression())
    parser.finish()
    return found


def parse_equality(text: str, frequency: int = 1, dialect: type[Parser] = TypedParser) -> tuple[Expr, list[Expr]]:
    """`left = a, b, ...`, with the right side in that dialect."""
    left, equals, right = text.partition("=")
    lefts = parse_expressions(left, frequency) if equals else []
    if len(lefts) != 1:
        raise InputError(f"'{short(text)}' must be one expression, then '=', then its right side.")
    return lefts[0], parse_expressions(right, frequency, dialect)
