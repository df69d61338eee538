"""Series as users ask for them: names, patterns such as `fc*`, and expressions such as `pch(phk)`."""

import re
from collections.abc import Collection, Iterable
from fnmatch import fnmatchcase

from refimpl.base.errors import InputError
from refimpl.base.periods import Span
from refimpl.base.text import listed, short, suggestion
from refimpl.data.bank import Bank
from refimpl.data.lookup import values_over
from refimpl.formats.models.syntax import Parser, parse_expressions
from refimpl.graph.expression import Expr, names, variable

LONGEST_EXPRESSION = 2_000
DECIMAL_COMMA = re.compile(r"(?<![\w.])(\d+),(?=\d)")
BRACKET_OR_COMMA = re.compile(rf"(?P<function>\w*)\s*\(|\)|{DECIMAL_COMMA.pattern}")
PATTERN = re.compile(r"[\w*?]*[*?][\w*?]*")
NAME = re.compile(r"[^\W\d][\w.]*")
OPERATORS = ("+", "-", "/", "^", "**")  # a single * is one too, unless it begins or ends a pattern


def selected(bank: Bank, series: str | Iterable[str], span: Span | None = None) -> Bank:
    """A column for each name, match and expression. Lags reach into the bank before `span`."""
    span = span or bank.span
    chosen = choose(series, bank.series, frequency=bank.frequency, source=bank.source)
    columns = {label: values_over(expr, span, bank.values) for label, expr in chosen.items()}
    return Bank(span, columns, bank.source, notes=bank.notes)


def choose(series: str | Iterable[str], available: Collection[str], *, frequency: int, source: str) -> dict[str, Expr]:
    """Each column's label, and its expression in the available series."""
    texts = [series] if isinstance(series, str) else series
    chosen: dict[str, Expr] = {}
    for item in (item for text in texts for item in _items(text.lower())):
        if NAME.fullmatch(item):
            chosen[item] = variable(item)
        elif PATTERN.fullmatch(item) and not _is_product(item, available):
            chosen |= {name: variable(name) for name in _matches(item, available, source)}
        else:
            chosen["".join(item.split())] = typed_expression(item, frequency)
    unknown = sorted({name for expr in chosen.values() for name in names(expr) if name not in available})
    if unknown:
        raise InputError(f"{source} has no series {listed(map(short, unknown))}.{suggestion(unknown[0], available)}")
    return chosen


def typed_expression(text: str, frequency: int = 1) -> Expr:
    """One expression. A comma between digits is a decimal mark, except among the arguments of such as max."""
    if len(text) > LONGEST_EXPRESSION:
        raise InputError(f"'{short(text)}' is longer than the limit of {LONGEST_EXPRESSION:,} characters.")
    if "%" in text:  # which the model language would read as a remainder
        raise InputError(f"'{short(text)}': in an expression, write a fraction in place of per cent: 0.02 for 2%.")
    with_points = _with_points(text)
    try:
        found = parse_expressions(with_points, frequency)
    except InputError as error:
        if DECIMAL_COMMA.search(with_points):
            raise InputError(f"{error} Among a function's arguments, write a decimal point.") from None
        raise
    if len(found) != 1:
        raise InputError(f"'{short(text)}' must be one expression.")
    return found[0]


def _with_points(text: str) -> str:
    has_arguments = [False]  # of each open bracket

    def respelt(match: re.Match[str]) -> str:
        token = match[0]
        if token.endswith("("):
            has_arguments.append(max(Parser.ARITY.get(match["function"].lower(), [1])) > 1)
        elif token == ")" and len(has_arguments) > 1:
            has_arguments.pop()
        return token if has_arguments[-1] else token.replace(",", ".")

    return BRACKET_OR_COMMA.sub(respelt, text)


def _matches(pattern: str, available: Collection[str], source: str) -> list[str]:
    found = [name for name in available if fnmatchcase(name, pattern) and "." not in name]
    if not found:
        raise InputError(f"{source} has no series that matches {short(pattern)}.")
    return found


def _is_product(item: str, available: Collection[str]) -> bool:
    """`fkbh*phk` and `100*iwbz` are products, and `f*h` is a pattern unless f and h are series."""
    factors = item.replace("**", "*").split("*")
    starts_with_number = factors[0].isdecimal()
    return starts_with_number or all(factor in available or factor.isdecimal() for factor in factors)


def _items(text: str) -> list[str]:
    """Outside brackets, commas and semicolons separate items, and so do blanks that are not beside an operator."""
    items: list[str] = []
    for part in _outside_brackets(text):
        previous = ""
        for word in part:
            if previous and _belong_together(previous, word):
                items[-1] += f" {word}"
            else:
                items.append(word)
            previous = word
    return items


def _belong_together(left: str, right: str) -> bool:
    if left.endswith(OPERATORS) or right.startswith(OPERATORS) or "*" in (left, right):
        return True
    ends_in_times = left.endswith("*") and not PATTERN.fullmatch(left)
    return ends_in_times or right.startswith("*(")


def _outside_brackets(text: str) -> list[list[str]]:
    """The words of each part between commas or semicolons. What stands in brackets stays in its word."""
    decimal_commas = {match.end() - 1 for match in DECIMAL_COMMA.finditer(text)}
    marked = []
    depth = 0
    for position, character in enumerate(text):
        depth += (character in "([") - (character in ")]")
        if depth <= 0 and character in ",;" and position not in decimal_commas:
            marked.append("\n")
        elif character.isspace():
            marked.append(" " if depth > 0 else "\t")
        else:
            marked.append(character)
    return [[word for word in part.split("\t") if word] for part in "".join(marked).split("\n")]
