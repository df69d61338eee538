"""Small facts about series and equations that every step of a forecast needs."""

import numpy as np

from refimpl.data.bank import Array
from refimpl.data.continuation import LARGEST_RATE, last_known
from refimpl.equations.declare.catalogue import GLOSSARY
from refimpl.equations.declare.glossary import declared
from refimpl.equations.declare.parts import Growth, Path
from refimpl.graph.model import Model, Relation

RENAMED = {"spzejh": "siqejh", "siqejh": "spzejh"}  # the property tax, between Dec09 and Jul17x
VOLUME, VALUE, PRICE = "fcpuxh", "cpuxh", "pcpuxh"  # of consumption
FIVE = ("phk", "iwbz", PRICE, VOLUME, "fibh")  # from which a housing bank can be built
BY_RULE = "fkbh_by_rule"  # marks such a bank
TWINS = {"fibh": "fkbh", "fkbh": "fibh"}  # one has the estimated equation, and the other only follows it
DEFLATORS = ("pcpuxh", "pcpn", "pc99")
# No data satisfy these identities, so nothing follows from them backwards.
RULES_OF_THUMB = ("fibhl",)


def has_values(values: Array) -> bool:
    return last_known(values) >= 0


def unit(name: str) -> str:
    return GLOSSARY[name].unit if name in GLOSSARY else ""


def is_rate(name: str, values: Array, model: Model) -> bool:
    """Whether its changes are told in points rather than in per cent."""
    if model.block:
        return unit(name) in ("rate", "share", "growth per year") or name in model.adjustments
    return bool(np.nanmax(np.abs(values), initial=0) <= LARGEST_RATE)


def has_own_lag(relation: Relation) -> bool:
    return any(name == relation.name and shift < 0 for name, shift in relation.references)


def is_expectation(relation: Relation) -> bool:
    """Of a vintage: a weighted mean of its own last value and the news."""
    return bool(relation.entry) and has_own_lag(relation) and unit(relation.name) == "rate"


def is_static_identity(relation: Relation) -> bool:
    """Of a vintage. Its residual is a difference of definition, which has no reason to fade."""
    return bool(relation.entry) and not relation.is_behavioural and not has_own_lag(relation)


def behavioural(model: Model) -> list[str]:
    return [name for name in model.endogenous if model.relations[name].is_behavioural]


def values_consumption(model: Model) -> bool:
    """Whether the price equation reads nominal consumption, so that a change in its volume must go to that."""
    return bool(model.block) and {VALUE, PRICE} <= set(model.exogenous)


def takes_five(model: Model) -> bool:
    return values_consumption(model) and {"phk", "fkbh", "fibh", "buibhx"} <= set(model.endogenous)


def deflator(model: Model) -> str | None:
    """A vintage's consumer price."""
    return next((name for name in DEFLATORS if name in model.variables), None) if model.block else None


def nominal_series(model: Model) -> set[str]:
    """Those of a vintage that grow with inflation."""
    if not model.block:
        return set()
    paths = model.block.steady.paths(*Growth())
    return {name for name, path in paths.items() if isinstance(path, Path) and path.price == 1}


def is_closing(name: str) -> bool:
    return declared(name).closes_identity or unit(name) == "factor"
