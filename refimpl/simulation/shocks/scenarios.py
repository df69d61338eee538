"""Named scenarios, and their one parser."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass

from refimpl.base.errors import InputError
from refimpl.base.text import short
from refimpl.simulation.shocks.forms import Shock
from refimpl.simulation.shocks.language import ExpressionParser, parse_shock, split_shocks

BASELINE = "baseline"
DANISH_BASELINE = "grundforløb"  # as the memo calls it
MAX_SCENARIOS = 1_000
Row = tuple[str, str, str | Shock]  # its place for a message, its scenario's name, and its assumptions
Aim = tuple[Shock, str]  # a target, and its instrument
HOLD = re.compile(r"hold (\w+) ?(@.+)?", re.IGNORECASE)
BY_INSTRUMENT = re.compile(r"(?P<target>.+) by (?P<instrument>[a-z_]\w*) ?(?P<period>@.+)?", re.IGNORECASE)


@dataclass(frozen=True)
class Scenario:
    """`shocks` are the scenario's own, in their order. They come on top of the baseline's."""

    name: str
    shocks: tuple[Shock, ...] = ()
    targets: tuple[Aim, ...] = ()


def parse_scenarios(rows: Iterable[Row], parser: ExpressionParser | None = None) -> list[Scenario]:
    """The baseline, also if no row names it, and then the others as they first appear. Names ignore case."""
    names = {BASELINE: BASELINE}
    places: dict[str, str] = {}
    shocks: dict[str, list[Shock | Aim]] = {BASELINE: []}
    for place, typed_name, assumptions in rows:
        name = " ".join(unicodedata.normalize("NFKC", typed_name).split())  # an å can be typed in two ways
        if not name:
            raise InputError(f"{place}: the scenario has no name.")
        key = BASELINE if name.casefold() == DANISH_BASELINE else name.casefold()
        names.setdefault(key, name)
        places.setdefault(key, place)
        if len(names) > MAX_SCENARIOS:
            raise InputError(f"{place}: there are more than the limit of {MAX_SCENARIOS:,} scenarios.")
        shocks.setdefault(key, []).extend(_parsed(assumptions, place, parser))
    for key, own in shocks.items():
        if not own and key != BASELINE:
            raise InputError(f"{places[key]}: the scenario '{short(names[key])}' has no assumption.")
    return [_scenario(names[key], own) for key, own in shocks.items()]


def _scenario(name: str, parts: list[Shock | Aim]) -> Scenario:
    shocks = tuple(part for part in parts if isinstance(part, Shock))
    return Scenario(name, shocks, targets=tuple(part for part in parts if not isinstance(part, Shock)))


def _parsed(assumptions: str | Shock, place: str, parser: ExpressionParser | None) -> list[Shock | Aim]:
    try:
        if isinstance(assumptions, str):
            return [_assumption(" ".join(part.split()), parser) for part in split_shocks(assumptions)]
        return [parse_shock(assumptions)]
    except InputError as error:
        raise error.within(f"{place}: ") from None


def _assumption(text: str, parser: ExpressionParser | None) -> Shock | Aim:
    """A shock, `hold lna`, or a target such as `fy+1% by fco`."""
    if held := HOLD.fullmatch(text):
        return parse_shock(f"{held[1]}+0{held[2] or ''}")
    if aimed := BY_INSTRUMENT.fullmatch(text):
        return parse_shock(aimed["target"] + (aimed["period"] or ""), parser), aimed["instrument"].lower()
    return parse_shock(text, parser)
