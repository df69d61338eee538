"""From a model, perhaps some data, and the user's choices, to an engine."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from refimpl.base.errors import InputError
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.periods import parse_span
from refimpl.base.text import listed
from refimpl.data.bank import Bank
from refimpl.data.inputs import derivers
from refimpl.data.settings import settle, stand_in_note, stand_ins
from refimpl.equations.declare.parts import Growth
from refimpl.graph.model import Model, coefficients_of
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.constructed.baseline import assumed_levels, constructed_bank
from refimpl.simulation.estimates import Estimated, estimated_values


@dataclass(frozen=True)
class Choices:
    """The options of `Simulator`, which explains them."""

    values: Mapping[str, float] = field(default_factory=dict)
    estimates: Sequence[Estimated] = ()
    only: Sequence[str] = ()
    exogenize: Sequence[str] = ()
    paper: bool = False
    static: bool = False
    fit: bool = False
    stand_in: bool = False
    terminal: str = "bank"
    engine: str = "auto"
    shape: Mapping[str, float] = field(default_factory=dict)  # of the constructed baseline: fields of `Growth`


def growth_shape(growth: float | None, inflation: float | None, rate: float | None) -> dict[str, float]:
    """Those of them that are given."""
    shape = {"growth": growth, "inflation": inflation, "rate": rate}
    return {name: value for name, value in shape.items() if value is not None}


def bind(whole: Model, bank: Bank | None, period: str, choices: Choices) -> BoundModel:
    """Without a bank, a vintage runs on its constructed baseline."""
    chosen = _chosen(whole, choices)
    values = {**estimated_values(choices.estimates, constructed=bank is None), **choices.values}
    settings = settle(values, whole.variables, whole.coefficients)
    unused = sorted(settings.constants.keys() - chosen.variables)
    if unused:
        raise InputError(f"{listed(unused)} is set, but none of the chosen equations uses it.")
    borrowed = stand_ins(chosen.coefficients, settings.coefficients) if choices.stand_in or bank is None else {}
    notes: list[str] = []
    growth = None
    if bank is None:
        if not whole.block:
            raise InputError(f"{whole.name} needs a databank.", Remedy("Give {}.", Option("data")))
        span = parse_span(period, whole.frequency or 1)
        growth = Growth(**choices.shape)
        bank = constructed_bank(whole.name, span, growth, settings)
        notes.append(
            Note(Kind.CONSTRUCTED, f"Constructed data, not observations: a balanced-growth baseline ({growth}).")
        )
        notes += assumed_levels(whole, bank, settings)
    elif choices.shape:
        raise InputError(f"{listed(choices.shape)} shapes the constructed baseline, and cannot go with data.")
    else:
        span = parse_span(period, bank.frequency, bank.span)
    if borrowed:
        notes.append(Note(Kind.STAND_IN, stand_in_note(borrowed), names=borrowed))
    derived = {name for entry in derivers(tuple(chosen.entries)).values() for name in coefficients_of(entry)}
    wanted = {*chosen.coefficients, *derived}
    used = {name: value for name, value in settings.coefficients.items() if name in wanted}
    values = settings.constants | used | borrowed
    engine = BoundModel(
        chosen,
        bank,
        span,
        values=values,
        static=choices.static,
        fit=choices.fit,
        notes=notes,
        terminal=choices.terminal,
        backend=choices.engine,
    )
    engine.growth = growth
    if whole.block or chosen is not whole:
        engine.notes += scope_notes(whole, engine.model)
    return engine


def _chosen(whole: Model, choices: Choices) -> Model:
    chosen = whole.select(choices.only, choices.exogenize)
    if not choices.paper:
        return chosen
    if not whole.block:
        cause = "Only a vintage has a paper's equations to keep."
        raise InputError(cause, Remedy("For a file, use {}.", Option("only")))
    own = [name for name, r in chosen.relations.items() if r.entry and r.entry.id in whole.block.equations]
    if not own:
        cause = "None of the chosen equations is the paper's."
        raise InputError(cause, Remedy("Leave out {}, or choose others.", Option("paper", True)))
    return chosen.select(own)


def scope_notes(whole: Model, solved: Model) -> list[Note]:
    title = whole.block.title if whole.block else f"Part of {whole.name}"
    fixed = [name for name in solved.exogenous if "." not in name]  # without the residuals that a fit adds
    return [
        Note(Kind.SCOPE, f"{title}, {len(solved.relations)} equations. These are not the full model's multipliers."),
        Note(Kind.HELD_FIXED, f"Held fixed: {listed(fixed, most=60)}.", names=fixed),
    ]
