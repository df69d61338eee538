"""Shocks such as `iwbz+0.01@2025:` as they are typed."""

import re
from collections.abc import Callable, Iterable

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import short, suggestion
from refimpl.data.settings import NUMBER, parse_number
from refimpl.equations.declare.catalogue import GLOSSARY
from refimpl.graph.expression import Expr
from refimpl.graph.model import Model
from refimpl.simulation.shocks.forms import (
    GROUPED,
    OPERATIONS,
    Formula,
    Growth,
    PerCent,
    Ramp,
    Shock,
    Steps,
)

Shocks = str | Shock | Iterable[str | Shock]
ExpressionParser = Callable[[str], Expr]  # the model language's, which the public layer hands down

LONGEST_SHOCK = 10_000  # characters
LARGEST_BARE_GROWTH = 0.2  # above it, a number without % may well be meant as per cent
RATE_UNITS = ("rate", "share", "growth per year")
UNTELLING_UNITS = ("ratio", "factor", "dummy", "unknown")

PARTS = re.compile(r"(?P<name>[A-Za-z_]\w*)\b ?(?P<change>[^@]+?) ?(?:@ ?(?P<period>.+))?", re.ASCII)
GROWS = re.compile(r"grows? ?(?:by |at )?(?P<rates>.+?)(?: (?:a|per) year| p\.a\.)?")
RAMP = re.compile(r"to ?(?P<goal>.+?) by ?(?P<end>.+)")
AMOUNT = re.compile(r"(?P<number>[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?)(?P<unit>%|pp)?", re.ASCII)
POINTS = re.compile(r"(?<=[\d.,]) ?(?:pp|p\.p\.?|(?:%|pct\.?|percentage|procent)?[- ]?points?)(?!\w)")
PER_CENT = re.compile(r"(?<=[\d.,]) ?(?:%|(?:pct\.?|per ?cent|procent)(?!\w))")
THOUSANDS = re.compile(r"(?<![\d.,e])[1-9]\d{0,2} \d{3}(?!\d)")
SIGNS = str.maketrans("−–×", "--*")


def parse_shocks(shocks: Shocks, parser: ExpressionParser | None = None) -> list[Shock]:
    return [parse_shock(shock, parser) for shock in ([shocks] if isinstance(shocks, str | Shock) else shocks)]


def split_shocks(text: str) -> list[str]:
    """One cell may hold several, with semicolons or line breaks between them. Those inside a path do not count."""
    parts = (part.strip().strip(";") for part in re.split(r"[;\n](?=[ \t]*[^\W\d])", text))
    return [part for part in parts if part.strip()]


def parse_shock(text: str | Shock, parser: ExpressionParser | None = None) -> Shock:
    """Any form of the manual's table. An expression needs the `parser`."""
    if isinstance(text, Shock):
        return text
    if not isinstance(text, str):
        raise InputError(f"A shock is a text such as iwbz+0.01@2025:, not {short(text)}.")
    if len(text) > LONGEST_SHOCK:
        raise InputError(f"'{short(text)}' is longer than the limit of {LONGEST_SHOCK:,} characters.")
    parts = PARTS.fullmatch(" ".join(text.translate(SIGNS).split()))
    if not parts:
        raise _no_shock(text)
    name, period = parts["name"].lower(), parts["period"]
    change = PER_CENT.sub("%", POINTS.sub("pp", parts["change"].lower()))
    try:
        shock = _form(name, change, period, parser)
    except InputError as error:
        raise error.within(f"'{short(text)}': ") from None
    if not shock:
        raise _no_shock(text)
    return shock


def is_rate(name: str, model: Model) -> bool | None:
    """None where only the values can tell, as in a model file."""
    if not model.entries or name not in GLOSSARY or GLOSSARY[name].unit in UNTELLING_UNITS:
        return None
    return GLOSSARY[name].unit in RATE_UNITS


def require_exogenous(name: str, model: Model, action: str) -> None:
    if (relation := model.relations.get(name)) and name in model.endogenous:
        cause = f"{name} is endogenous, and cannot be {action}."
        if relation.add_factor:
            cause += f" Its add-factor {relation.add_factor_name} can."
        raise InputError(cause, Remedy("To take it as given, use {}.", Option("exogenize", name)))
    if name not in model.variables:
        raise InputError(f"{model.name} does not use a series {short(name)}.{suggestion(name, model.variables)}")


def _no_shock(text: str) -> InputError:
    return InputError(
        f"'{short(text)}' is no shock. Write it as one of these: iwbz+1pp@2025:, cpuxh+2%, cpuxh*1.02, tsuih=25%, "
        "cpuxh grows 3%, iwbz to 0.03 by 2030."
    )


def _form(name: str, change: str, period: str | None, parser: ExpressionParser | None) -> Shock | None:
    grows, ramp = GROWS.fullmatch(change), RAMP.fullmatch(change)
    if grows:
        return _growth(name, grows["rates"], period)
    if ramp:
        return _ramp(name, ramp["goal"], ramp["end"], period)
    operation, size = change[0], change[1:].strip()
    if operation not in OPERATIONS or not size:
        return None
    if re.fullmatch(NUMBER, size) and not GROUPED.search(size):
        return Shock(name, operation, parse_number(size, "its size"), period)
    return _steps(name, operation, size, period) or _formula(name, operation, size, period, parser)


def _amounts(text: str) -> tuple[list[float], str] | None:
    """One number or a path, as fractions if they have a unit, and that unit. None for any other text."""
    words = [word for word in re.split(r"; ?|,? ", text) if word]
    if len(words) == 1 and all("." in part for part in text.split(",")):
        words = text.split(",")
    amounts = [match for match in map(AMOUNT.fullmatch, words) if match]
    if not words or len(amounts) < len(words):
        return None
    if THOUSANDS.search(text):
        raise InputError(
            "a blank before three digits could be inside one number. Write one number without blanks, as 4500, or a "
            "path with decimals, as 4.0 500.0."
        )
    numbers = [parse_number(amount["number"], "its size") for amount in amounts]
    units = {amount["unit"] or "" for amount, number in zip(amounts, numbers) if number or amount["unit"]}
    if len(units) > 1:
        raise InputError("give every value of a path the same unit, as in 25% 26% 27%.")
    unit = units.pop() if units else ""
    return [number / 100 if unit else number for number in numbers], unit


def _steps(name: str, operation: str, size: str, period: str | None) -> Shock | None:
    amounts = _amounts(size)
    if not amounts:
        return None
    numbers, unit = amounts
    is_shift = operation in ("+", "-")
    if unit and operation == "*":
        raise InputError(f"a factor has no unit. Write {short(name)}*1.02, or {short(name)}+2%.")
    if operation == "=" and (unit == "pp" or (unit and size.startswith("+"))):
        raise InputError(f"this could be a level or a rise. Write {short(name)}=2%, or {short(name)}+2pp.")
    if operation == "-" and any(number < 0 for number in numbers[1:]):
        raise InputError(f"the first minus could hold for one value or for all. Write {short(name)}+ -1 -2.")
    typed = operation + size
    if unit == "%" and is_shift:
        factors = [OPERATIONS[operation](1, number) for number in numbers]
        if min(factors) < 0:
            raise InputError("nothing can fall by more than 100%.")
        return PerCent(name, "*", factors[-1], period, typed=typed, earlier=tuple(factors[:-1]))
    return Steps(name, operation, numbers[-1], period, typed=typed, earlier=tuple(numbers[:-1]), unit=unit)


def _growth(name: str, rates: str, period: str | None) -> Shock | None:
    amounts = _amounts(rates)
    if not amounts:
        return None
    numbers, unit = amounts
    if unit == "pp":
        raise InputError(f"give the growth itself, as in {short(name)} grows 3%.")
    largest = max(numbers, key=abs)
    if not unit and abs(largest) >= LARGEST_BARE_GROWTH:
        raise InputError(f"this could be a fraction or per cent. Write {largest:g}%, or {100 * largest:g}%.")
    if min(numbers) <= -1:
        raise InputError("growth must be above -100%.")
    return Growth(name, "=", numbers[-1], period, typed=f" grows {rates}", earlier=tuple(numbers[:-1]))


def _ramp(name: str, goal: str, end: str, period: str | None) -> Shock | None:
    amounts = _amounts(goal)
    if not amounts:
        return None
    numbers, unit = amounts
    if len(numbers) > 1 or unit == "pp":
        raise InputError("after 'to' comes the level to reach, such as 0.03 or 3%.")
    return Ramp(name, "=", numbers[0], period, typed=f" to {goal} by {end}", unit=unit, end=end)


def _formula(name: str, operation: str, size: str, period: str | None, parser: ExpressionParser | None) -> Shock:
    if operation == "*" and not _is_one_bracket(size):
        raise InputError(f"after * comes one number or a bracket, as in {short(name)}*(1+y).")
    if not parser:
        raise InputError("its size is no number, and an expression cannot be used here.")
    expression = re.sub(r"(?<![\w.,])([\d.,]+)% ?\*", r"(\1/100)*", size)
    if operation == "-":  # x-a+b is x+(0-a+b), as in ordinary arithmetic
        return Formula(name, "+", 1.0, period, typed=f"-{size}", expression=parser(f"0-{expression}"))
    if expression.startswith("-"):  # the model language reads -a**b as (-a)**b
        expression = f"0{expression}"
    return Formula(name, operation, 1.0, period, typed=operation + size, expression=parser(expression))


def _is_one_bracket(text: str) -> bool:
    depths = np.cumsum([(character == "(") - (character == ")") for character in text])
    return text.startswith("(") and bool((depths[:-1] > 0).all())
