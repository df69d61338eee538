"""Expressions in Gekko's model language."""

import math
import re
from collections.abc import Callable, Mapping
from typing import NoReturn

from refimpl.errors import InputError, short, warn
from refimpl.graph.expression import ONE, Expr, call, number, shifted, total, variable

MAX_NESTING = 100
MAX_SHIFT = 400
MAX_DIGITS = 100
MAX_EQUATION_SIZE = 200_000  # nodes, once dif() and the like are written out

TOKEN = re.compile(r"[A-Za-z_]\w*|(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|\*\*|\S", re.ASCII)
NAME_START = frozenset("abcdefghijklmnopqrstuvwxyz_")
DIGITS = frozenset("0123456789")
END = "the end"
HUNDRED = number(100)

# name: (of the expression and its lag, the value; of the lag and the right side, the level)
CHANGES: dict[str, tuple[Callable[[Expr, Expr], Expr], Callable[[Expr, Expr], Expr]]] = {
    "dlog": (lambda x, last: call("log", x) - call("log", last), lambda last, r: last * call("exp", r)),
    "dif": (lambda x, last: x - last, lambda last, r: last + r),
    "pch": (lambda x, last: (x / last - ONE) * HUNDRED, lambda last, r: last * (r / HUNDRED + ONE)),
}
CHANGES["diff"] = CHANGES["dif"]
YEARLY = {f"{name}y": pair for name, pair in CHANGES.items()}
ARITY = {
    **dict.fromkeys(("log", "exp", "abs", *CHANGES, *YEARLY), 1),
    **dict.fromkeys(("pow", "min", "max", "lag", "movsum", "movavg"), 2),
}


def lower_ascii(text: str) -> str:
    """Lower case that keeps every character in its place."""
    return text.lower() if text.isascii() else re.sub("[A-Z]+", lambda match: match[0].lower(), text)


class Parser:
    """Reads one statement at a time from a lower-case text without comments."""

    def __init__(self, text: str, source: str, frequency: int = 1, scalars: Mapping[str, Expr] | None = None):
        self.text, self.source, self.frequency = text, source, frequency
        self.scalars = dict(scalars or {})
        self.used_frequency = False

    def start(self, begin: int, end: int) -> None:
        self.span = (begin, end)
        self.tokens = [*TOKEN.findall(self.text, begin, end), END]
        self.position = self.depth = 0

    def place(self, back: int = 0) -> str:
        ends = [match.span() for match in TOKEN.finditer(self.text, *self.span)]
        index = self.position - back
        return locate(self.text, self.source, ends[index][0] if index < len(ends) else self.span[1])

    def fail(self, message: str, back: int = 0) -> NoReturn:
        message = " ".join(map(short, message.split(" ")))  # it may quote a name of any length
        raise InputError(f"{self.place(back)}: {message}")

    def unexpected(self, wanted: str) -> NoReturn:
        found = self.tokens[self.position]
        hint = " Is a $ or ; missing before it?" if found == "frml" else ""
        self.fail(f"expected {wanted}, but found {found if found == END else repr(short(found))}.{hint}")

    def accept(self, token: str) -> bool:
        found = self.tokens[self.position] == token
        self.position += found
        return found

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
        self.position += 1
        return token

    def literal(self) -> Expr:
        token = self.tokens[self.position]
        if token[0] not in DIGITS and (token[0] != "." or token == "."):
            self.unexpected("a number")
        if len(token) > MAX_DIGITS or math.isinf(float(token)) or len(token.partition("e")[2]) > 4:
            self.fail("the number is out of range.")
        self.position += 1
        return Expr("num", (), token)

    def expression(self) -> Expr:
        self.depth += 1
        if self.depth > MAX_NESTING + 1:
            self.fail(f"brackets are nested deeper than the limit of {MAX_NESTING}.")
        result = self.product()
        while (op := self.tokens[self.position]) == "+" or op == "-":
            self.position += 1
            result = self.within_limit(Expr(op, (result, self.product())))
        self.depth -= 1
        return result

    def within_limit(self, expr: Expr, copies: int = 1) -> Expr:
        if expr.size * copies > MAX_EQUATION_SIZE:
            self.fail(f"written out, the equation passes the limit of {MAX_EQUATION_SIZE:,} operations.")
        return expr

    def product(self) -> Expr:
        result = self.power()
        while (op := self.tokens[self.position]) in ("*", "/", "%"):
            self.position += 1
            result = self.within_limit(Expr(op, (result, self.power())))
        return result

    def power(self) -> Expr:
        surprising = self.tokens[self.position] == "-"
        result = self.signed()
        warned = False
        while self.tokens[self.position] in ("**", "^"):
            if surprising and not warned:
                warn(f"{self.place()}: as in Gekko, -a**b is read as (-a)**b, and a**b**c as (a**b)**c.")
                warned = True
            self.position += 1
            result, surprising = self.within_limit(Expr("**", (result, self.signed()))), True
        return result

    def signed(self) -> Expr:
        if self.tokens[self.position] == "-":
            self.position += 1
            return -self.atom()
        return self.atom()

    def atom(self) -> Expr:
        token = self.tokens[self.position]
        if token[0] in NAME_START and token != END:
            self.position += 1
            bracket = self.tokens[self.position]
            if bracket != "(" and bracket != "[":
                return Expr("var", (), token)
            self.position += 1
            if bracket == "(" and token in ARITY and not self.is_lag_of(token):
                return self.function(token)
            return self.lagged(token, ")" if bracket == "(" else "]")
        if self.accept("("):
            inner = self.expression()
            self.expect(")")
            return inner
        if self.accept("%"):
            if (name := self.name()) not in self.scalars:
                self.fail(f"%{name} has no VAL statement.", back=2)
            return self.scalars[name]
        if token[0] not in DIGITS and token[0] != ".":
            self.unexpected("a number, a name or '('")
        return self.literal()

    def is_lag_of(self, name: str) -> bool:
        """PCH(-1) is last year's price of housing consumption, but exp(-1) is a number."""
        sign, digits, closing, *_ = [*self.tokens[self.position : self.position + 3], END, END]
        return sign in "+-" and digits[0] in ".0123456789" and closing == ")" and name not in ("log", "exp", "abs")

    def lagged(self, name: str, closing: str) -> Expr:
        sign = self.tokens[self.position]
        if sign not in ("+", "-"):
            self.fail(f"{name} is no function that we know, and a lag needs its sign, as in {name}(-1).", 2)
        self.position += 1
        digits = self.literal().name
        if float(digits) > MAX_SHIFT:
            self.fail(f"the limit for a lag or lead is {MAX_SHIFT}.", back=1)
        self.expect(closing)
        step, (whole, part) = (1 if sign == "+" else -1), divmod(float(digits), 1)
        near = variable(name, step * int(whole))
        if not part:
            return near
        weight = number(round(part, 15))
        return (ONE - weight) * near + weight * variable(name, near.shift + step)

    def function(self, name: str) -> Expr:
        args = [self.expression()]
        while self.accept(","):
            args.append(self.expression())
        if len(args) != ARITY[name]:
            self.fail(f"{name} takes {ARITY[name]} argument(s), not {len(args)}.")
        self.expect(")")
        x = args[0]
        if change := CHANGES.get(name) or YEARLY.get(name):
            return change[0](self.within_limit(x, 2), shifted(x, -self.distance(name)))
        if name not in ("lag", "movsum", "movavg"):
            return call("**" if name == "pow" else name, *args)
        if args[1].op != "num" or float(args[1].name) not in range(1, 100):
            self.fail(f"the second argument of {name} must be a whole number from 1 to 99.", back=2)
        n = int(float(args[1].name))
        if name == "lag":
            return shifted(x, -n)
        moving = total([(1, shifted(self.within_limit(x, n), -i)) for i in range(n)])
        return moving if name == "movsum" else moving / number(n)

    def distance(self, function: str) -> int:
        self.used_frequency |= function in YEARLY
        return self.frequency if function in YEARLY else 1

    def equation(self) -> tuple[str, Expr, Expr]:
        """Of `left = right`: the variable, its level, and the left side."""
        name, function = self.name(), ""
        if self.accept("("):
            if name != "log" and name not in CHANGES and name not in YEARLY:
                self.fail("the left side must be a name, or log, dlog, dif or pch of a name.", back=2)
            function, name = name, self.name()
            self.expect(")")
        self.expect("=")
        right = self.expression()
        self.finish()
        own = variable(name)
        if not function:
            return name, right, own
        if function == "log":
            return name, call("exp", right), call("log", own)
        change, level = CHANGES.get(function) or YEARLY[function]
        last = variable(name, -self.distance(function))
        return name, level(last, right), change(own, last)


def locate(text: str, source: str, offset: int) -> str:
    line, column = text.count("\n", 0, offset) + 1, offset - text.rfind("\n", 0, offset)
    return f"{source}, line {line}, column {column}"


def parse_expressions(text: str, frequency: int = 1) -> list[Expr]:
    """Expressions that a user typed, separated by commas."""
    parser = Parser(lower_ascii(text), repr(short(text)), frequency)
    parser.start(0, len(text))
    found = [parser.expression()]
    while parser.accept(","):
        found.append(parser.expression())
    parser.finish()
    return found


def parse_equality(text: str, frequency: int = 1) -> tuple[Expr, list[Expr]]:
    """`left = a, b, ...`"""
    left, equals, right = text.partition("=")
    if not equals or len(lefts := parse_expressions(left, frequency)) != 1:
        raise InputError(f"'{short(text)}' must be one expression, then '=', then its right side.")
    return lefts[0], parse_expressions(right, frequency)
