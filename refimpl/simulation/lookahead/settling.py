"""The terminal rule `auto`: solves further and further ahead, until the reported periods stop moving."""

import contextlib
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from refimpl.base.errors import InputError, SolveError
from refimpl.base.findings import admitted, remark, warning
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.periods import Span
from refimpl.base.text import listed
from refimpl.data.bank import Array, Bank
from refimpl.data.continuation import Rule, continued, last_known, own_rule, recent_years, trend_of
from refimpl.graph.expression import nodes
from refimpl.graph.model import Model
from refimpl.graph.operations import COMPARISONS
from refimpl.simulation.bound import BoundModel, bound_to
from refimpl.simulation.leads import MAX_UNKNOWNS, leads_of
from refimpl.simulation.lookahead.horizon import NO_EFFECT, OF_EFFECT, OF_LEVEL
from refimpl.simulation.requirements import MAX_PERIODS
from refimpl.simulation.setup import Data
from refimpl.simulation.shocks.forms import Shock, last_turn

FIRST_EXTENSION = 40  # periods; each further one is twice as long as the last
CHEAP = 20_000  # unknowns; a run that is no larger is worth making for the last digits
LAST_DIGITS = 1e-6  # of what may be left at most
KINKS = {"max", "min", "abs", "recode", *COMPARISONS}
TO_A_KINK = 400  # periods; until a threshold is reached, a longer run moves nothing
OF_ONE_HORIZON = ("terminal", "horizon")  # the codes of notes that a settled run has no use for
OF_NO_ONE_ANSWER = ("not-unique", "not-stable")
OTHER_RULES = Remedy(
    "To choose the terminal values yourself, use {}, {} or {}.",
    *(Option("terminal", rule) for rule in ("bank", "level", "growth")),
)
T = TypeVar("T")


class Attempt(NamedTuple, Generic[T]):
    """A job at one horizon."""

    bound: BoundModel
    result: T
    values: Data  # over the run's periods, which are the last axis
    notes: Sequence[Note]


def needs_settling(bound: BoundModel, instruments: Sequence[str] = ()) -> bool:
    model = bound.model
    return (
        bound.setup.terminal == "auto" and not model.block and bool(leads_of(model, [*model.endogenous, *instruments]))
    )


def settled(bound: BoundModel, attempt: Callable[[BoundModel], Attempt[T]], shocks: Sequence[Shock]) -> Attempt[T]:
    """The job at the first horizon at which little is left to move, with the notes that then hold.

    Where it is cheap, that is past the last period of which the bank or a shock tells, and far past it for a kink.
    """
    told = max([bound.inputs.bank.last, *(last_turn(shock, bound.span) for shock in shocks)])
    if any(node.op in KINKS for relation in bound.model.relations.values() for node in nodes(relation.core)):
        told += TO_A_KINK
    attempts: list[Attempt[T]] = []
    moves: list[dict[str, float]] = []
    cause = "a longer run would pass the limit of size"
    for extension in _extensions(bound):
        is_cheap = (len(bound.periods) + extension) * len(bound.model.relations) <= CHEAP
        is_early = is_cheap and bool(attempts) and attempts[-1].bound.window.last < told
        if not is_early and (_left(attempts, moves) <= (LAST_DIGITS if is_cheap else 1) or _diverges(moves)):
            break
        try:
            attempts.append(attempt(_longer(bound, extension)))
        except SolveError as error:
            cause = f"{extension} periods further ahead, there is no solution. {error.cause}"
            if not attempts:
                raise InputError(f"The terminal values cannot be found: {cause}", OTHER_RULES) from None
            break
        if len(attempts) > 1:
            moves.append(_moves(attempts[-2], attempts[-1], len(bound.periods)))
    if not attempts:
        raise InputError(f"The terminal values cannot be found: {cause}.", OTHER_RULES)
    untold = [*OF_ONE_HORIZON, *["not-unique"] * (len(attempts) == 1)]  # a slow root does not fade within the first
    notes = [_as_refusal(note) for note in attempts[-1].notes if note.code not in untold]
    notes = admitted(notes, bound.allow)
    is_settled = _left(attempts, moves) <= 1
    if not is_settled and not any(note.code in OF_NO_ONE_ANSWER for note in notes):
        raise _unsettled(bound, attempts[-1].bound, moves, cause)
    chosen = attempts[-1 if is_settled else 0]
    return chosen._replace(notes=[*notes, *_horizon_notes(bound, chosen.bound)])


def _extensions(bound: BoundModel) -> Iterator[int]:
    """One horizon is the bank's end, since the bank knows more than any rule."""
    longest = min(MAX_PERIODS, MAX_UNKNOWNS // len(bound.model.relations)) - len(bound.periods)
    in_bank = bound.inputs.bank.last - bound.window.last
    extension = 0
    while extension < longest:
        further = 2 * extension + FIRST_EXTENSION
        extension = min(in_bank if 1.2 * extension < in_bank < further else further, longest)
        yield extension


def _longer(bound: BoundModel, extension: int) -> BoundModel:
    if extension not in bound.longer:
        span = bound.span.widened(0, extension)
        bank = _continued_bank(bound, last=bound.window.last + extension)
        beyond = Span(span.last + 1, bound.window.last + extension, span.frequency)
        led = leads_of(bound.whole)
        has_terminal_values = bool(led) and not any(np.isnan(bank.values(name, beyond)).any() for name in led)
        bound.longer[extension] = bound_to(
            bound.whole,
            bank,
            span,
            values=bound.inputs.settings.constants,
            static=bound.setup.static,
            fit=bound.fit,
            terminal="bank" if has_terminal_values else "level",
            engine=bound.engine,
            allow=bound.allow,
            holdable=sorted(bound.holdable),
        )
    return bound.longer[extension]


def _ending(bound: BoundModel, span: Span) -> dict[str, Array]:
    """The exogenous series that outlast the run, but not `span`. Other gaps are asked for."""
    bank, model = bound.inputs.bank, bound.whole
    solved = {name for name, relation in model.relations.items() if not relation.role}  # the others are also read
    given = {name: bank.values(name, span) for name in (model.variables - solved) & bank.series.keys()}
    return {name: x for name, x in given.items() if bound.span.last - span.first <= last_known(x) < len(x) - 1}


def _rule(name: str, years: Array, model: Model) -> Rule:
    """As in a forecast. A switch stays, and so does an add-factor that serves as a constant."""
    if name not in model.adjustments:
        return own_rule(years)
    is_lasting = name in model.switches or (len(years) > 2 and np.ptp(years) == 0)
    return Rule() if is_lasting else Rule(factor=0)


def _continued_bank(bound: BoundModel, last: int) -> Bank:
    bank = bound.inputs.bank
    span = bank.span._replace(last=last)
    series = {
        name: continued(values, _rule(name, recent_years(values, span.frequency), bound.whole), span.frequency)
        for name, values in _ending(bound, span).items()
    }
    return bank.updated(Bank(span, series)) if series else bank


def _moves(shorter: Attempt[T], longer: Attempt[T], count: int) -> dict[str, float]:
    """How far each series has moved in the reported periods, in its level or its effect, over what is allowed."""
    (old_base, old), (new_base, new) = (_reported(attempt, count) for attempt in (shorter, longer))
    moves = {}
    for name in new:
        size = np.abs([new[name], np.broadcast_to(new_base[name], new[name].shape)]).max() + np.finfo(float).tiny
        effect = new[name] - new_base[name]
        allowed = OF_EFFECT * np.abs(effect).max(axis=-1, keepdims=True) + NO_EFFECT * size
        in_effect = np.abs(effect - old[name] + old_base[name]) / allowed
        in_level = np.abs(new_base[name] - old_base[name]) / (OF_LEVEL * size)
        moves[name] = float(max(in_effect.max(), in_level.max()))
    return moves


def _reported(attempt: Attempt[T], count: int) -> tuple[Data, Data]:
    """The unshocked run and the job's values. If only the shocks make the model solvable, those count as levels."""
    bound = attempt.bound
    values = {name: path[..., :count] for name, path in attempt.values.items()}
    if "baseline" not in vars(bound):
        return values, values
    return {name: np.nan_to_num(bound.baseline[name][bound.setup.rows][:count]) for name in values}, values


def _left(attempts: Sequence[Attempt[T]], moves: Sequence[dict[str, float]]) -> float:
    """What is left to move, if it shrinks by the same share with each period that is added."""
    worst = [max(each.values()) for each in moves[-2:]]
    if len(worst) < 2 or worst[1] <= LAST_DIGITS:
        return worst[-1] if worst else np.inf
    first, second, third = (len(attempt.bound.periods) for attempt in attempts[-3:])
    early = np.linspace(1e-3, 0.999, 999)  # what may have been left of it over the first of the two steps
    late = early ** ((third - second) / (second - first))
    left = late[early * (1 - late) * worst[0] >= (1 - early) * worst[1]]
    return worst[1] * left[0] / (1 - left[0]) if left.size else np.inf


def _diverges(moves: Sequence[dict[str, float]]) -> bool:
    worst = [max(each.values()) for each in moves[-3:]]
    return len(worst) == 3 and 1 < worst[0] < worst[1] < worst[2]


def _as_refusal(note: Note) -> Note:
    if note.code not in OF_NO_ONE_ANSWER:
        return note
    return Note(note.kind, note.text, OTHER_RULES, names=note.names, code=note.code, is_warning=True, is_refusal=True)


def _unsettled(bound: BoundModel, longest: BoundModel, moves: Sequence[dict[str, float]], cause: str) -> InputError:
    moving = sorted(moves[-1], key=moves[-1].__getitem__, reverse=True) if moves else []
    names = [name for name in moving if moves[-1][name] > 1] or moving[:1] or list(leads_of(bound.model))
    ending = "each horizon moves them more than the last" if _diverges(moves) else cause
    text = (
        f"The run does not settle. Solved as far as {longest.span.labels[-1]}, the values of {listed(names)} in "
        f"{bound.span} still depend on where the solving ends, and {ending.rstrip('.')}."
    )
    fit = [] if bound.fit else [Remedy("If the bank holds a baseline, {} may help.", Option("fit", True))]
    return InputError(Note(Kind.ASSUMED, text, *fit, OTHER_RULES, names=names, code="not-settled"))


def _horizon_notes(bound: BoundModel, longer: BoundModel) -> Iterator[Note]:
    span = bound.inputs.bank.span._replace(last=longer.window.last)
    text = f"All periods are solved together, as far as {longer.span.labels[-1]}."
    if span.last > bound.inputs.bank.last:
        text += " Past the bank, exogenous series keep their trend if they have one. Add-factors that vary are 0."
    yield remark("terminal", text, kind=Kind.ASSUMED, names=leads_of(bound.model))
    ending = _ending(bound, span)
    years = {name: recent_years(ending[name], span.frequency) for name in ending.keys() - bound.whole.adjustments}
    if held := sorted(name for name, own in years.items() if own_rule(own) != trend_of(own)):
        text = f"Past the bank, these are held as rates, though they have a trend: {listed(held)}. If not, extend them."
        yield warning("held-as-rates", text, kind=Kind.ASSUMED, names=held)


def cut(series: Data, longer: BoundModel, bound: BoundModel) -> dict[str, Array]:
    rows = bound.window.within(longer.window)
    return {name: values[rows] for name, values in series.items()}


def reported(longer: BoundModel, bound: BoundModel) -> BoundModel:
    """The longer one over the reported periods, with the terminal values that it found."""
    setup = replace(longer.setup, data=cut(longer.data, longer, bound), span=bound.span, window=bound.window)
    view = BoundModel(setup, bound.inputs, engine=bound.engine, allow=bound.allow, notes=bound.notes, fit=bound.fit)
    view.whole = bound.whole
    with contextlib.suppress(InputError):  # only the shocks make it solvable
        view.baseline = cut(longer.baseline, longer, bound)
    return view
