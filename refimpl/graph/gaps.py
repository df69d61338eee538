"""Finds a model's error-correction equations by their structure, whatever their series are called."""

from collections import Counter
from collections.abc import Container, Mapping
from dataclasses import dataclass

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.text import listed, short, suggestion
from refimpl.graph.autoregression import ar_term
from refimpl.graph.expression import Expr, Signed, names, no_collection, references, signed_factors, total, without
from refimpl.graph.growth import Bare, Growth, bare, growth_form, private_series, product
from refimpl.graph.model import Model
from refimpl.graph.probing import lasting_slopes, probe

PARTS = ("gap", "correction", "longrun", "constant")  # that a user can override
NONE = "none"


@dataclass(frozen=True, eq=False)
class Gap:
    """`short_run = correction + speed*gap + e`, where `e` may have an AR(1) term. Each equation has only numbers."""

    name: str
    left: Expr
    short_run: Expr  # the left side less every short-run term
    gap: Expr  # the actual level less the long-run one, at the lag at which it is read
    speed: Expr
    correction: Signed | None
    rho: float | None
    longrun: str  # the variable, if there is one
    constant: Signed | None  # in the long-run variable's equation: a series or a number
    others: int = 0  # further gaps, which count as short-run terms

    @property
    def coefficient(self) -> float | None:
        """The speed, unless it is a series."""
        return None if names(self.speed) else float(probe(self.speed, {})[0])

    @property
    def lag(self) -> int:
        shifts = [shift for name, shift in references(self.gap) if shift and self.longrun in (name, "")]
        return -max(shifts, default=-1)

    @property
    def correction_name(self) -> str:
        return self.correction[1].name if self.correction else ""


def find_gaps(
    model: Model, overrides: Mapping[str, str] | None = None, among: Container[str] | None = None
) -> dict[str, Gap]:
    """`overrides` has such as {"fcp.longrun": "bfcpw"}. A series names its gap; "none" takes a part out."""
    finder = _Finder(model, _by_equation(overrides or {}, model))
    with no_collection():
        found = {name: finder.gap_of(name) for name in model.endogenous if among is None or name in among}
    return {name: gap for name, gap in found.items() if gap}


def _by_equation(overrides: Mapping[str, str], model: Model) -> dict[str, dict[str, str]]:
    chosen: dict[str, dict[str, str]] = {}
    for key, series in overrides.items():
        name, _, part = key.strip().lower().partition(".")
        if part not in PARTS:
            raise InputError(f"'{short(key)}' must be an equation, a point, and one of {listed(PARTS)}.")
        if name not in model.relations:
            raise InputError(f"{model.name} has no equation for {short(name)}.{suggestion(name, model.relations)}")
        chosen.setdefault(name, {})[part] = series.strip().lower()
    return chosen


class _Finder:
    def __init__(self, model: Model, overrides: Mapping[str, Mapping[str, str]]) -> None:
        self.model, self.overrides = model, overrides
        self.endogenous = set(model.endogenous)
        self.exogenous = set(model.exogenous)
        self.private = private_series(model)
        self.readers = Counter(name for relation in model.relations.values() for name in relation.inputs)

    def bare(self, name: str) -> Bare:
        return bare(self.model.relations[name], self.exogenous)

    def is_static(self, name: str) -> bool:
        return name in self.endogenous and name not in self.model.relations[name].inputs

    def gap_of(self, name: str) -> Gap | None:
        chosen = self.overrides.get(name, {})
        if chosen.get("gap") == NONE or (self.is_static(name) and not chosen):
            return None
        form = growth_form(name, self.bare(name).level)
        if not form.is_change and not chosen:
            return None
        if not form.is_change and name in names(total(form.terms)):
            raise InputError(f"The equation for {name} gives its level. To show its gap, put its change on the left.")
        signed = form.terms
        if not any(map(self._is_lagged, (term for _, term in signed))) and not chosen:
            return None
        lefts = (form.left, without(form.left, self.private))  # an add-factor under another name may stand there
        ar, rho = next(filter(None, (ar_term(name, form._replace(left=left), {}) for left in lefts)), (None, None))
        signed = [part for part in signed if part != ar]
        gaps = self._gap_terms(name, signed, chosen.get("gap"))
        if not gaps:
            if chosen:
                raise InputError(f"No gap is found in the equation for {name}. Name a series in it as {name}.gap.")
            return None
        split = [self._split(name, own, chosen.get("longrun")) for own in gaps]
        first = max(range(len(gaps)), key=lambda i: (name in names(split[i][1]), bool(split[i][2])))
        speed, gap, longrun = split[first]
        correction = self._bare_series(name, signed, "correction", chosen.get("correction"))
        rest = [(-sign, term) for sign, term in signed if (sign, term) not in (*gaps[first], correction)]
        constant = self._constant(longrun, chosen.get("constant")) if longrun else None
        return Gap(
            name,
            form.left,
            total([(1, form.left), *rest]),
            gap,
            speed,
            correction,
            rho,
            longrun,
            constant,
            len(gaps) - 1,
        )

    def _is_lagged(self, term: Expr) -> bool:
        shifts = [shift for name, shift in references(term) if name in self.endogenous]
        return bool(shifts) and max(shifts) < 0

    def _gap_terms(self, name: str, signed: list[Signed], chosen: str | None) -> list[list[Signed]]:
        """A gap has lagged levels that pull both ways. If it is multiplied out, it is several terms."""
        if chosen:
            return [_chosen_terms(name, signed, chosen)]
        levels = [part for part in signed if self._is_lagged(part[1]) and lasting_slopes(part[1])]
        whole = [[part] for part in levels if _pulls_both_ways(part[1]) and self._can_close(part[1])]
        is_spread = len(levels) > 1 and name in names(total(levels)) and _pulls_both_ways(total(levels))
        return whole or ([levels] if is_spread else [])

    def _can_close(self, term: Expr) -> bool:
        """No gap is a ratio of prices, holds this period's changes, or is 0 whenever this period's series are."""
        current = {name for name, shift in references(term) if not shift}
        if not current <= lasting_slopes(term).keys():
            return False
        inner = [part for power, part in signed_factors(term)[1] if power > 0 and self._is_lagged(part)]
        return any(part.op in ("+", "-", "log") and names(without(part, current)) for part in inner)

    def _split(self, name: str, own: list[Signed], chosen: str | None) -> tuple[Expr, Expr, str]:
        """The speed, the gap turned so that the actual level counts as positive, and the long-run variable."""
        sign, term = next((part for part in own if name in names(part[1])), own[0])
        inner_sign, parts = signed_factors(term)
        in_speed = [part for part in parts if self.endogenous.isdisjoint(names(part[1]))]
        speed = product(in_speed) if sign * inner_sign > 0 else -product(in_speed)
        gap = product([part for part in parts if part not in in_speed]) if len(own) == 1 else total(own) / speed
        signs = {series: np.sign(np.median(slope)) for series, slope in lasting_slopes(gap).items()}
        static = [series for series in signs if self.is_static(series)]
        if chosen and chosen != NONE:
            if chosen not in signs or chosen not in self.endogenous:
                raise InputError(f"{short(chosen)} is no endogenous series in the gap of {name}.")
            is_turned, static = signs[chosen] > 0, [chosen]
        elif name in signs:
            is_turned = signs[name] < 0
        else:
            is_turned = bool(static) and all(signs[series] > 0 for series in static) and not self._has_exogenous(signs)
        below = [series for series in static if (signs[series] > 0) == is_turned and chosen != NONE]
        longrun = min(below, key=self.readers.__getitem__, default="")
        return (-speed, -gap, longrun) if is_turned else (speed, gap, longrun)

    def _has_exogenous(self, signs: Mapping[str, float]) -> bool:
        return any(sign < 0 and series not in self.endogenous for series, sign in signs.items())

    def _bare_series(self, name: str, signed: list[Signed], part: str, chosen: str | None) -> Signed | None:
        """A term that is an exogenous series which no other equation reads."""
        series = [each for each in signed if each[1].op == "var" and not each[1].shift]
        if chosen and chosen != NONE:
            if found := [each for each in series if each[1].name == chosen and chosen not in self.endogenous]:
                return found[0]
            raise InputError(f"The {part} must be an exogenous term by itself, and in {name}, {short(chosen)} is not.")
        own = [each for each in series if each[1].name in self.private and not chosen]
        return min(own, key=lambda each: each[1].name != f"g{name}", default=None)

    def _constant(self, longrun: str, chosen: str | None) -> Signed | None:
        form: Growth = growth_form(longrun, self.bare(longrun).level)
        series = self._bare_series(longrun, form.terms, "constant", chosen)
        return series or next((each for each in form.terms if each[1].op == "num" and not chosen), None)


def _chosen_terms(name: str, signed: list[Signed], chosen: str) -> list[Signed]:
    """If the gap is multiplied out, the variable's own level stands in another term than the chosen series."""
    own = [part for part in signed if chosen in lasting_slopes(part[1])]
    if not own:
        raise InputError(f"No term in the equation for {name} holds the level of {short(chosen)}.")
    if _pulls_both_ways(total(own)):
        return own
    return [part for part in signed if not {name, chosen}.isdisjoint(lasting_slopes(part[1]))]


def _pulls_both_ways(term: Expr) -> bool:
    medians = [np.median(slope) for slope in lasting_slopes(term).values()]
    return bool(medians) and min(medians) < 0 < max(medians)
