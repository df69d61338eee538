"""What a name stands for."""

from collections.abc import Callable
from typing import Any, NamedTuple


class Variable(NamedTuple):
    name: str  # as ADAM or KVARTS spells it
    meaning: str
    unit: str = ""
    native: str = ""  # the Danish or Norwegian term


class Dummy(NamedTuple):
    """A series that the calendar supplies when the data lack it."""

    meaning: str
    of_year: Callable[[Any], Any]  # takes an array of years


def read_variables(table: str) -> dict[str, Variable]:
    """One variable a line: name | meaning | unit | native term."""
    lines = table.strip().splitlines()
    variables = [Variable(*map(str.strip, line.split("|"))) for line in lines]
    return {variable.name.lower(): variable for variable in variables}
