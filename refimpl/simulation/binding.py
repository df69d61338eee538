"""From a model, perhaps some data, and the user's choices, to a bound model."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from refimpl.base.errors import InputError
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.periods import Span, parse_span
from refimpl.base.text import listed
from refimpl.data.bank import Bank
from refimpl.data.inputs import derivers
from refimpl.data.settings import settle, stand_in_note, stand_ins
from refimpl.equations.declare.parts import Growth
from refimpl.graph.model import Model, coefficients_of
from refimpl.simulation.bound import BoundModel, bound_to
from refimpl.simulation.constants import agreed, unsolved_levels
from refimpl.simulation.constructed.baseline import assumed_levels, constructed_bank
from refimpl.simulation.definitions import renewed_bank
from refimpl.simulation.drift import drifts, jumps
from refimpl.simulation.estimates import Estimated, estimated_values, require_own

Values = Mapping[str, float]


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
    terminal: str = "auto"
    engine: str = "auto"
    allow: Collection[str] = ()
    shape: Mapping[str, float] = field(default_factory=dict)  # of the constructed baseline: fields of `Growth`


def growth_shape(growth: float | None, inflation: float | None, rate: float | None) -> dict[str, float]:
    """Those of them that are given."""
    shape = {"growth": growth, "inflation": inflation, "rate": rate}
    return {name: value for name, value in shape.items() if value is not None}


def bind(whole: Model, bank: Bank | None, period: str, choices: Choices) -> BoundModel:
    """Without a bank, a vintage runs on its constructed baseline."""
    require_own(choices.estimates, whole)
    chosen = _chosen(whole, choices)
    estimated = estimated_values(choices.estimates, constructed=bank is None)
    if bank is None:
        bound = _on_constructed(whole, chosen, period, choices, {**estimated, **choices.values})
    elif choices.shape:
        raise InputError(f"{listed(choices.shape)} shapes the constructed baseline, and cannot go with data.")
    elif whole.block:
        bound = _vintage_on_data(whole, chosen, bank, period, choices, estimated)
    else:
        values, notes = _values(whole, chosen, {**estimated, **choices.values}, choices.stand_in)
        bound = _bound(chosen, bank, parse_span(period, bank.frequency, bank.span), choices, values, notes)
    if whole.block or chosen is not whole:
        bound.note(scope_notes(whole, bound.model))
    return bound


def _on_constructed(whole: Model, chosen: Model, period: str, choices: Choices, typed: Values) -> BoundModel:
    if not whole.block:
        raise InputError(f"{whole.name} needs a databank.", Remedy("Give {}.", Option("data")))
    values, notes = _values(whole, chosen, typed, stand_in=True)
    span, growth = parse_span(period, whole.frequency or 1), Growth(**choices.shape)
    settings = settle(typed, whole.variables, whole.coefficients)
    bank = constructed_bank(whole.name, span, growth, settings)
    label = Note(Kind.CONSTRUCTED, f"Constructed data, not observations: a balanced-growth baseline ({growth}).")
    bound = _bound(chosen, bank, span, choices, values, [label, *assumed_levels(whole, bank, settings), *notes])
    bound.growth = growth
    return bound


def _vintage_on_data(
    whole: Model, chosen: Model, bank: Bank, period: str, choices: Choices, estimated: Values
) -> BoundModel:
    """Here the constants in use, the data's definitions and the data can disagree."""
    span, left_out = parse_span(period, bank.frequency, bank.span), whole.variables - chosen.variables
    used = {name: value for name, value in estimated.items() if name not in left_out}
    agreement = agreed(chosen, bank, span, estimated=used, values=choices.values)
    values, notes = _values(whole, chosen, {**agreement.estimated, **choices.values}, choices.stand_in)
    current = renewed_bank(chosen, agreement.bank, values, with_long_run=not choices.fit)
    if not choices.fit:
        notes += unsolved_levels(whole, chosen, bank, {**estimated, **choices.values})
    bound = _bound(chosen, current, span, choices, values, [*notes, *agreement.notes])
    bound.note([*drifts(bound), *jumps(bound)])
    return bound


def _values(whole: Model, chosen: Model, typed: Values, stand_in: bool) -> tuple[dict[str, float], list[Note]]:
    """The constant series and the coefficients of the chosen equations."""
    settings = settle(typed, whole.variables, whole.coefficients)
    unused = sorted(settings.constants.keys() - chosen.variables)
    if unused:
        raise InputError(f"{listed(unused)} is set, but none of the chosen equations uses it.")
    borrowed = stand_ins(chosen.coefficients, settings.coefficients) if stand_in else {}
    derived = {name for entry in derivers(tuple(chosen.entries)).values() for name in coefficients_of(entry)}
    wanted = {*chosen.coefficients, *derived}
    used = {name: value for name, value in settings.coefficients.items() if name in wanted}
    return settings.constants | used | borrowed, [*settings.notes, *([stand_in_note(borrowed)] if borrowed else [])]


def _bound(model: Model, bank: Bank, span: Span, choices: Choices, values: Values, notes: list[Note]) -> BoundModel:
    return bound_to(
        model,
        bank,
        span,
        values=values,
        static=choices.static,
        fit=choices.fit,
        notes=notes,
        terminal=choices.terminal,
        engine=choices.engine,
        allow=choices.allow,
    )


def _chosen(whole: Model, choices: Choices) -> Model:
    chosen = whole.select(choices.only, choices.exogenize)
    return papers_own(chosen) if choices.paper else chosen


def papers_own(model: Model) -> Model:
    """Without the identities that close it."""
    if not model.block:
        cause = "Only a vintage has a paper's equations to keep."
        raise InputError(cause, Remedy("For a file, use {}.", Option("only")))
    own = [name for name, r in model.relations.items() if r.entry and r.entry.id in model.block.equations]
    if not own:
        cause = "None of the chosen equations is the paper's."
        raise InputError(cause, Remedy("Leave out {}, or choose others.", Option("paper", True)))
    return model.select(own)


def scope_notes(whole: Model, solved: Model) -> list[Note]:
    title = whole.block.title if whole.block else f"Part of {whole.name}"
    fixed = [name for name in solved.exogenous if "." not in name]  # without the residuals that a fit adds
    return [
        Note(Kind.SCOPE, f"{title}, {len(solved.relations)} equations. These are not the full model's multipliers."),
        Note(Kind.HELD_FIXED, f"Held fixed: {listed(fixed, most=60)}.", names=fixed),
    ]
