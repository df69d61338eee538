"""What the variables are. Each vintage declares its own."""

from refimpl.equations.declare.catalogue import GLOSSARY
from refimpl.equations.declare.variables import HIGHEST_FRACTIONS, Default, Variable


def declared(name: str) -> Variable:
    """A name that no vintage declares has no unit and no traits."""
    return GLOSSARY.get(name) or Variable(name, "")


def explain(name: str) -> str:
    variable = GLOSSARY.get(name.lower())
    return f"{variable.meaning} ({variable.unit})" if variable else ""


def is_fraction(name: str) -> bool:
    return declared(name).limit is not None


def is_low_rate(name: str) -> bool:
    """Such as an interest rate, unlike an income tax or a share."""
    limit = declared(name).limit
    return limit is not None and limit <= HIGHEST_FRACTIONS["rate"]


def defaults() -> dict[str, Default]:
    return {name: variable.if_absent for name, variable in GLOSSARY.items() if variable.if_absent}
