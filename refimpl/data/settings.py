"""Values that a user sets: constant series, and coefficients in place of the printed ones."""

import math
import re
from collections.abc import Collection, Container, Mapping
from typing import NamedTuple

from refimpl.base.errors import InputError
from refimpl.base.findings import warning
from refimpl.base.notes import Kind, Note
from refimpl.base.text import listed, short, suggestion
from refimpl.equations.declare.catalogue import GLOSSARY, stand_ins_for
from refimpl.equations.declare.coefficients import Coefficient
from refimpl.equations.declare.parts import STAND_INS

NUMBER = r"[-+]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][-+]?\d+)?"


def parse_number(text: str | float, what: str) -> float:
    """A number as typed, with a decimal point or comma."""
    typed = str(text).strip().replace("−", "-")
    value = float(typed.replace(",", ".")) if re.fullmatch(NUMBER, typed) else math.nan
    if not math.isfinite(value):
        raise InputError(f"{short(what)}: '{short(text)}' is not a number.")
    return value


def coefficient_named(name: str, known: Collection[str]) -> str | None:
    """`rho` finds `phk.rho`, unless another equation has a rho too."""
    matches = [full for full in known if name in (full, full.rpartition(".")[2])]
    if len(matches) > 1:
        raise InputError(f"'{name}' could be {' or '.join(matches)}. Write the whole name.")
    return matches[0] if matches else None


class Settings(NamedTuple):
    constants: dict[str, float]
    coefficients: dict[str, float]  # all that have a value, printed or set
    notes: list[Note]


def settle(
    values: Mapping[str, float] | None, variables: Collection[str], coefficients: Mapping[str, Coefficient]
) -> Settings:
    """A name that is neither a variable nor a coefficient is a typing error, and must not pass."""
    settings = Settings({}, {name: c.value for name, c in coefficients.items() if c.value is not None}, [])
    for typed, value in (values or {}).items():
        name, value = typed.strip().lower(), parse_number(value, typed)
        if name in variables:
            settings.constants[name] = value
        elif full := coefficient_named(name, coefficients):
            settings.coefficients[full] = value
        elif name in GLOSSARY:
            settings.notes.append(warning("unused-setting", f"{name} is set, but is not used here.", names=[name]))
        else:
            hint = suggestion(name, [*variables, *coefficients])
            raise InputError(f"'{short(typed)}' cannot be set: it is no series or coefficient here.{hint}")
    return settings


def stand_ins(coefficients: Mapping[str, Coefficient], supplied: Container[str | None] = ()) -> dict[str, float]:
    """The catalogue's stand-ins for those of the coefficients that have no value."""
    unprinted = (name for name, c in coefficients.items() if c.value is None and name not in supplied)
    return {name: STAND_INS[name] for name in unprinted if name in STAND_INS}


def stand_in_note(borrowed: Mapping[str, float]) -> Note:
    origins = " and ".join(stand_in.origin for stand_in in stand_ins_for(borrowed))
    values = listed(f"{name} = {value:.8g}" for name, value in borrowed.items())
    text = f"Stand-in for what the paper does not print legibly: {origins} ({values})."
    return Note(Kind.STAND_IN, text, names=borrowed)
