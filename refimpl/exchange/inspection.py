"""The facts about a model, and about each of its variables."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from refimpl.base.periods import Span
from refimpl.base.text import listed
from refimpl.data.bank import Array, Bank
from refimpl.data.lookup import values_over
from refimpl.equations.declare.glossary import calendar_series
from refimpl.graph import structure
from refimpl.graph.expression import Expr, names, with_values
from refimpl.graph.model import Model, Relation
from refimpl.graph.printing import equation_text, text

PERIODS_SHOWN = 6
ROLES = {"T": "a T equation", "Y": "a Y equation", "P": "a P equation"}


@dataclass(frozen=True, repr=False)
class Structure:
    title: str
    endogenous: list[str]
    estimated: list[str]
    exogenous: list[str]
    lacking: list[str]  # exogenous, and not in the data
    adjustments: list[str]  # add-factors and switches
    by_role: Mapping[str, list[str]]  # T, Y and P
    prologue: list[str]
    simultaneous: list[str]
    epilogue: list[str]
    blocks: list[list[str]]
    longest_lag: int
    longest_lead: int

    def __repr__(self) -> str:
        return f"<Structure: {len(self.endogenous):,} endogenous series, {len(self.blocks):,} simultaneous blocks>"


class Variable(NamedTuple):
    name: str
    description: str
    kind: str  # "endogenous", "exogenous", or what else it is
    equation: str  # without its add-factor and switch
    inputs: dict[str, list[int]]  # each with its shifts; -1 is a lag
    users: dict[str, list[int]]
    block: list[str]  # the equations that it is solved together with, itself included; empty if there are none
    remarks: list[str]
    values: Bank | None


class Inspector:
    def __init__(self, model: Model, bank: Bank | None, descriptions: Mapping[str, str]) -> None:
        self.model = model
        self.bank = bank
        self.descriptions = descriptions
        self.printed = {name: c.value for name, c in model.coefficients.items() if c.value is not None}
        self.blocks = structure.blocks(model)
        self.users = structure.users(model)

    def structure(self) -> Structure:
        model = self.model
        parts = structure.parts(model)
        return Structure(
            title=f"{model.name}: {model.block.title}" if model.block else model.name,
            endogenous=model.endogenous,
            estimated=[name for name in model.endogenous if model.relations[name].is_estimated],
            exogenous=model.exogenous,
            lacking=[name for name in model.exogenous if self._is_lacking(name)],
            adjustments=sorted(model.adjustments),
            by_role={role: [name for name, r in model.relations.items() if r.role == role] for role in ROLES},
            prologue=parts.prologue,
            simultaneous=parts.simultaneous,
            epilogue=parts.epilogue,
            blocks=self.blocks,
            longest_lag=model.reach[0],
            longest_lead=model.reach[1],
        )

    def _is_lacking(self, name: str) -> bool:
        return self.bank is not None and name not in self.bank and self._calendar(name, self.bank.span) is None

    def _calendar(self, name: str, span: Span) -> Array | None:
        return calendar_series(name, np.array(span.periods), span.frequency) if self.model.block else None

    @cached_property
    def _owned(self) -> dict[str, str]:
        """What each add-factor, switch and Z series is."""
        kinds: dict[str, str] = {}
        for relation in self.model.relations.values():
            kinds |= dict.fromkeys(relation.adjustments, f"an add-factor of {relation.name}")
            if relation.switch:
                kinds[relation.switch_name] = f"the switch of {relation.name}"
                kinds[relation.held_name] = f"the value that {relation.switch_name} holds {relation.name} at"
        return kinds

    def kind(self, name: str) -> str:
        relation = self.model.relations.get(name)
        if relation:
            return f"set by {ROLES[relation.role]}" if relation.role else "endogenous"
        return self._owned.get(name, "exogenous")

    def variable(self, name: str, span: Span | None) -> Variable:
        relation = self.model.relations.get(name)
        read = sorted(names(relation.core)) if relation else []
        return Variable(
            name=name,
            description=self.descriptions.get(name, ""),
            kind=self.kind(name),
            equation=equation_text(name, with_values(relation.core, self.printed)) if relation else "",
            inputs={other: self.users[other][name] for other in read},
            users=dict(sorted(self.users.get(name, {}).items())),
            block=next((block for block in self.blocks if name in block), []),
            remarks=[*self._origin(relation), *_adjustments(relation), self._solving(name)] if relation else [],
            values=self._values(self.bank, name, read, span) if self.bank else None,
        )

    def _origin(self, relation: Relation) -> list[str]:
        if not relation.entry:
            estimated = ", and is marked as estimated" if relation.is_estimated else ""
            return [f"Its equation is in line {relation.line}{estimated}."]
        remarks = [f"Its equation is {relation.entry.id}."]
        unprinted = sorted(names(relation.core, "coef") - self.printed.keys())
        if unprinted:
            remarks.append(f"The paper prints no value for {listed(text(Expr('coef', name=n)) for n in unprinted)}.")
        if relation.name in self.model.carried:
            remarks.append("It carries the data's residual, so it acts only on a shock.")
        return remarks

    def _solving(self, name: str) -> str:
        role = self.model.relations[name].role
        if role:
            return "It is not simulated." if role == "P" else "It is computed after each period is solved."
        for number, block in enumerate(self.blocks, 1):
            if name in block:
                size = "its own" if len(block) == 1 else f"{len(block):,} equations"
                return f"It is solved in simultaneous block {number}, of {size}."
        return "It is in no simultaneous block."

    def _values(self, bank: Bank, name: str, read: list[str], span: Span | None) -> Bank:
        """The variable, what its equation gives on the data, its inputs, and its adjustments that are at work."""
        span = span or _last_periods(bank, name)
        series = {name: self._series(name, span)}
        relation = self.model.relations.get(name)
        if relation:
            if names(relation.core, "coef") <= self.printed.keys():
                level = with_values(relation.full, self.printed)
                series[f"{name}, by its equation"] = values_over(level, span, self._as_simulated)
            at_work = [other for other in relation.adjustments if self._as_simulated(other, span).any()]
            held = [relation.held_name] if relation.switch_name in at_work else []
            series |= {other: self._series(other, span) for other in (*read, *at_work, *held)}
        return Bank(span, series)

    def _series(self, name: str, span: Span) -> Array:
        assert self.bank
        calendar = None if name in self.bank else self._calendar(name, span)
        return self.bank.values(name, span) if calendar is None else calendar

    def _as_simulated(self, name: str, span: Span) -> Array:
        """A missing add-factor or switch is 0, and so is a Z series while its switch is off."""
        values = self._series(name, span)
        if name in self.model.adjustments:
            return np.nan_to_num(values)
        switch = next((switch for switch, held in self.model.switches.items() if held == name), None)
        if switch:
            return np.where(np.isnan(values) & (self._as_simulated(switch, span) == 0), 0, values)
        return values


def _adjustments(relation: Relation) -> list[str]:
    """One line, or none."""
    remarks = []
    if relation.add_factor == "JR":
        remarks.append(f"Its level is multiplied by 1 + {relation.add_factor_name}.")
    elif relation.add_factor:
        remarks.append(f"The add-factor {relation.add_factor_name} is added to its level.")
    if relation.switch:
        remarks.append(f"Where {relation.switch_name} is 1, it equals {relation.held_name}.")
    return [" ".join(remarks)] if remarks else []


def _last_periods(bank: Bank, name: str) -> Span:
    """Those that end with the series' last value."""
    present = np.flatnonzero(~np.isnan(bank.values(name)))
    last = bank.first + int(present[-1]) if present.size else bank.last
    return Span(max(bank.first, last - PERIODS_SHOWN + 1), last, bank.frequency)
