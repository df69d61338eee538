"""The groups of series that a decomposition tells apart."""

from collections.abc import Mapping, Sequence

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import listed, short
from refimpl.equations.declare.glossary import declared
from refimpl.forecasting.series import unit
from refimpl.graph.model import Model, Relation

MOMENTUM, UNEXPLAINED, TOTAL, OTHER = "momentum", "unexplained", "total", "other"
INFLATION, TREND = "inflation", "trend"
MAX_DRIVERS = 30
MOST_ALONE = 12  # exogenous series of a model file that get a column each, if no groups are named
# The columns' order. Any other driver that a vintage declares comes after these.
USUAL_DRIVERS = ("rates", "income", INFLATION, "taxes", "building_costs", "supply", "credit", "unemployment")


def drivers_of(
    model: Model, explained: set[str], named: Mapping[str, Sequence[str]], impulses: set[str]
) -> dict[str, list[str]]:
    """For each column, the exogenous series and add-factors behind it. `impulses` are dummies for single years."""
    own = _own_groups(model, named)
    if not model.block and not named and len(model.exogenous) > MOST_ALONE:
        raise InputError(
            f"{model.name} has {len(model.exogenous):,} exogenous series, too many for a column each.",
            Remedy("Name groups of them, as in {}.", Option("drivers", {"rates": "iw*"})),
        )
    groups: dict[str, list[str]] = {group: [] for group in (*named, *(USUAL_DRIVERS if model.block else ()))}
    for name in model.exogenous:
        default = _vintage_group(name, impulses) if model.block else OTHER if named else _own_column(name)
        groups.setdefault(own.get(name, default), []).append(name)
    for name in model.endogenous:
        relation = model.relations[name]
        default = _residual_group(relation, explained) if model.block else UNEXPLAINED
        for series in {relation.add_factor_name} & model.adjustments | {model.switches.get(relation.switch_name, "")}:
            if series and not any(series in members for members in groups.values()):
                groups.setdefault(own.get(series, own.get(name, default)), []).append(series)
    unexplained = groups.pop(UNEXPLAINED, [])
    has_driver = {group: members for group, members in groups.items() if members}
    return has_driver | {UNEXPLAINED: unexplained}


def _own_groups(model: Model, named: Mapping[str, Sequence[str]]) -> dict[str, str]:
    if len(named) > MAX_DRIVERS:
        raise InputError(f"There are more drivers than the limit of {MAX_DRIVERS}.")
    reserved = [group for group in named if group in (MOMENTUM, UNEXPLAINED, TOTAL, "period")]
    if reserved:
        raise InputError(f"A driver cannot be called {listed(reserved)}: the result has such a column already.")
    own: dict[str, str] = {}
    for group, names in named.items():
        for name in names:
            if own.setdefault(name, group) != group:
                raise InputError(f"{name} is in two drivers: {short(own[name])} and {short(group)}.")
    return own


def _own_column(name: str) -> str:
    return f"{name}_" if name in (MOMENTUM, UNEXPLAINED, TOTAL) else name


def _vintage_group(name: str, impulses: set[str]) -> str:
    if name in impulses:  # such a dummy only names a residual
        return UNEXPLAINED
    if unit(name) in ("dummy", "year", "growth per year"):
        return TREND
    return declared(name).driver or _own_column(name)


def _residual_group(relation: Relation, explained: set[str]) -> str:
    """Building beyond what prices explain is supply to the house price, but unexplained in building itself."""
    group = declared(relation.name).driver or UNEXPLAINED
    is_own = any(declared(name).driver == group for name in explained)
    return UNEXPLAINED if relation.is_behavioural and is_own else group
