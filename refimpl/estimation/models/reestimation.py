"""Estimates an equation of a model file again, with the estimator of the catalogue."""

import contextlib
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import remark, warning
from refimpl.base.notes import Note, Option, Remedy
from refimpl.base.periods import Span
from refimpl.base.text import listed, short, suggestion
from refimpl.data.bank import Array, Bank
from refimpl.data.inputs import Inputs
from refimpl.equations.declare.coefficients import Coefficient
from refimpl.estimation.estimate import Estimation, estimated
from refimpl.estimation.models.long_run import LongRun, edges_held, level_of, model_inputs, with_series
from refimpl.estimation.models.numbers import Number, describe, hidden_ties, numbers_of, recurrences
from refimpl.estimation.models.renewal import Renewal, bare_levels, digests_of
from refimpl.estimation.problem import Problem
from refimpl.formats.models.frm import ModelFile
from refimpl.formats.models.renumbering import Numbered
from refimpl.graph.expression import Expr, fold, names, substitute, terms, total, variable, with_values
from refimpl.graph.gaps import Gap, find_gaps
from refimpl.graph.growth import add_factor_names, bare, growth_form, without_copies
from refimpl.graph.model import Model
from refimpl.graph.printing import text
from refimpl.graph.probing import probe

CONSTANT = "coef.constant"
REPEATED = 1e-5  # of the left side; the numbers are written with fewer digits than they have
VARIES = 1e-7  # a correction that moves less is a constant; a bank may hold no more digits


@dataclass(frozen=True, eq=False)
class Reestimation:
    estimation: Estimation
    renewal: Renewal
    numbers: Sequence[Number]
    equations: Sequence[str]  # as text, with the coefficients' labels


def reestimate(
    file: Numbered,
    bank: Bank,
    only: Sequence[str],
    span: Span,
    *,
    fix: Mapping[str, float],
    free: Iterable[str],
    restrict: Iterable[str],
    instruments: Sequence[Expr] = (),
    overrides: Mapping[str, str] | None = None,
    test_periods: int = 3,
    allow: Collection[str] = (),
) -> Reestimation:
    """`only` has the equation, and perhaps a long-run equation, which is substituted in and estimated too."""
    _require_equations(file.model, only, bank, span)
    own = _Equation(file, only, find_gaps(file.model, overrides).get(only[0]), bank, span)
    problem = own.problem()
    problem.instruments = list(instruments)
    notes = [*problem.adjust(fix, free, restrict)]
    if unidentified := [each for each in own.numbers if _key(each) in own.idle - problem.held]:
        raise InputError(f"{describe(unidentified)} stands behind a factor of 0, so the data cannot tell its value.")
    start = {name: c.value or 0.0 for name, c in problem.coefficients.items()} | problem.fixed
    own.inputs.settings.coefficients.update(start)
    ties = own.ties(problem)
    try:
        found = estimated(
            problem, own.inputs, span, start, notes=[*notes, *ties], test_periods=test_periods, starts=True, allow=allow
        )
    except InputError as error:  # a tie may be why the regressors are collinear
        raise error.within("".join(f"{tie.text} " for tie in ties)) from None
    return own.result(found)


def _require_equations(model: ModelFile, only: Sequence[str], bank: Bank, span: Span) -> None:
    if len(only) not in (1, 2) or len(set(only)) < len(only):
        remedy = Remedy("For several, use {}.", Option("equations"))
        raise InputError("Name one equation, and perhaps after it its long-run equation.", remedy)
    for name in only:
        if name not in model.relations:
            raise InputError(f"{model.name} has no equation for {short(name)}.{suggestion(name, model.relations)}")
        for switch in bare(model.relations[name], set(model.exogenous)).switches:
            if not np.isin(np.nan_to_num(bank.values(switch, span)), (0, 1)).all():
                raise InputError(f"In the equation for {name}, {switch} stands as a switch, but is not 0 or 1.")
    main, last = model.relations[only[0]], model.relations[only[-1]]
    if len(only) == 2 and (last.name not in main.inputs or last.name in last.inputs):
        raise InputError(
            f"{last.name} is no long-run equation of {main.name}: that must be read by it, and have no lag of its own.",
            Remedy("To estimate several equations, use {}.", Option("equations")),
        )


def _key(number: Number) -> str:
    return f"coef.{number.label}"


class _Equation:
    def __init__(self, file: Numbered, only: Sequence[str], gap: Gap | None, bank: Bank, span: Span) -> None:
        self.file, self.only, self.gap, self.bank, self.span = file, only, gap, bank, span
        self.name, self.parts = only[0], only[1:]
        self.correction = gap.correction_name if gap else ""
        self.longrun = gap.longrun if gap else ""
        self.inputs = model_inputs(file.model, bank, filter(None, [gap]), span)
        if self.longrun and self.longrun not in bank:  # computed, and so no longer lacking
            self.inputs.bank = bank.updated(
                Bank(self.inputs.span, {self.longrun: self.inputs[self.longrun]}).over(bank.span)
            )
        levels = bare_levels(file, only)
        self.numbers = numbers_of(file, levels)
        self.forms = {name: growth_form(name, self._with_coefficients(level)) for name, level in levels.items()}
        self.substituted = {name: self._adjusted(name, levels[name]) for name in self.parts}
        self.values = {_key(each): each.value for each in self.numbers}
        self.idle = self._idle()

    def _with_coefficients(self, level: Expr) -> Expr:
        """A minus before a number goes into its coefficient."""
        owners = {node: each for each in self.numbers for node in each.places}

        def visit(node: Expr, args: list[Expr]) -> Expr:
            if node in owners:
                coefficient = Expr("coef", name=_key(owners[node]))
                return coefficient if owners[node].sign > 0 else -coefficient
            if node.op == "neg" and args[0].op == "neg":
                return args[0].args[0]
            return Expr(node.op, tuple(args)) if args else node

        return with_values(fold(level, visit), {})

    def _adjusted(self, name: str, level: Expr) -> Expr:
        """A long-run equation keeps its add-factor, which may hold a trend correction's other half."""
        relation, own = self.file.model.relations[name], f"moves.{name}"
        zeros = {each: np.zeros(len(self.inputs.span.periods)) for each in add_factor_names(relation)}
        adjusted, plain = level_of(relation, self.inputs), level_of(relation, with_series(self.inputs, zeros))
        if not np.nan_to_num(adjusted - plain).any():
            return self._with_coefficients(level)
        is_factor = relation.add_factor == "JR" or (self.forms[name].is_log and not relation.add_factor)
        moves = adjusted / plain if is_factor else adjusted - plain
        self.inputs.bank = self.inputs.bank.updated(Bank(self.inputs.span, {own: moves}))
        level = self._with_coefficients(level)
        return level * variable(own) if is_factor else level + variable(own)

    def _sides(self) -> tuple[Expr, Expr]:
        """What stands on the left and has numbers, as a factor outside an exp may, goes to the right."""
        form = self.forms[self.name]
        left = list(terms(form.left, open_differences=True))
        moved = [(-sign, term) for sign, term in left if names(substitute(term, self.substituted), "coef")]
        kept = [(sign, term) for sign, term in left if (-sign, term) not in moved]
        if not any(self.name in names(term) for _, term in kept):
            raise InputError(
                f"The equation for {self.name} has no left side without numbers, so it cannot be estimated."
            )
        return total(kept), substitute(total([*form.terms, *moved]), self.substituted)

    def _idle(self) -> set[str]:
        """The numbers that move nothing, since they stand behind a factor of 0."""
        right = self._sides()[1]
        level = probe(right, self.values)
        return {
            key for key, x in self.values.items() if (probe(right, self.values | {key: 1.01 * x + 0.01}) == level).all()
        }

    def _constants(self) -> list[str]:
        """The coefficients that are a term by themselves: the equation's own first."""
        forms = (self.forms[name] for name in self.only)
        return [term.name for form in forms for _, term in form.terms if term.op == "coef"]

    def problem(self) -> Problem:
        """The data tell one constant. A trend correction that is a series is estimated as that one."""
        left, right = self._sides()
        coefficients = {_key(each): Coefficient(each.value) for each in self.numbers}
        labels = {_key(each): each.label for each in self.numbers}
        estimated = [_key(each) for each in self.numbers if each.is_estimated]
        constants = [key for key in self._constants() if key in estimated]
        if self.correction:
            right = substitute(right, {self.correction: self._correction_as_constant()})
            stored = self.inputs[self.correction][self.span.within(self.inputs.span)]
            coefficients[CONSTANT] = Coefficient(None if np.isnan(stored).all() else float(np.nanmean(stored)))
            labels[CONSTANT] = self.correction
        if not coefficients:
            raise InputError(f"The equation for {self.name} has no number to estimate.")
        given = self.idle | set(constants[not self.correction :] if self.gap else ())
        fixed = {key: value for key, value in self.values.items() if key not in estimated and key not in given}
        title = " with ".join(self.only)
        return Problem(
            title, left, right, coefficients, labels, fixed=fixed, given=given, frequency=self.span.frequency
        )

    def _path(self) -> Array:
        """How the correction moves about its mean. If it does, the long-run level has been moved to match."""
        path = edges_held(self.inputs[self.correction])
        moves = np.nan_to_num(path - np.nan_to_num(path[self.span.within(self.inputs.span)]).mean())
        return moves if np.ptp(moves[self.span.within(self.inputs.span)]) > VARIES else np.zeros(len(path))

    def _correction_as_constant(self) -> Expr:
        constant, moves = Expr("coef", name=CONSTANT), self._path()
        if not moves.any():
            return constant
        self.inputs.bank = self.inputs.bank.updated(Bank(self.inputs.span, {f"moves.{self.correction}": moves}))
        return constant + variable(f"moves.{self.correction}")

    def result(self, found: Estimation) -> Reestimation:
        known = self.inputs.settings.coefficients
        split, series = self._split(self.gap, self.inputs) if self.gap and self.gap.correction else ({}, {})
        values = {each.label: split.get(each.label, known[_key(each)]) for each in self.numbers}
        changed = [each for each in self.numbers if values[each.label] != each.value]
        renewal = Renewal(
            equations=self.only,
            longrun=self.parts[0] if self.parts else self.longrun,
            digests=digests_of(self.file, [*self.only, self.longrun]),
            numbers={each.label: (each.value, values[each.label]) for each in changed},
            series=Bank(self.inputs.span, series).over(self.bank.span) if series else None,
        )
        notes = [*found.notes, *self._notes(changed)]
        equations = [f"{text(form.left)} = {text(total(form.terms))}" for form in self.forms.values()]
        found = replace(found, notes=notes, split=split, values={})
        return Reestimation(found, renewal, self.numbers, equations)

    def _estimated(self, expr: Expr) -> Array:
        return self.inputs.value(substitute(self._with_coefficients(expr), self.substituted))

    def _split(self, gap: Gap, inputs: Inputs) -> tuple[dict[str, float], dict[str, Array]]:
        """The correction takes the mean of the short-run terms, and the long-run constant the rest.

        Where the long-run level is not this equation's alone to move, the correction stays the one constant.
        """
        assert gap.correction
        sign, rows = gap.correction[0], self.span.within(inputs.span)
        whole = inputs.settings.coefficients[CONSTANT]
        is_shared = any(self.longrun in r.inputs for r in without_copies(self.file.model) if r.name != self.name)
        may_move = self.longrun in self.parts or not is_shared
        speed = self._estimated(gap.speed)
        with contextlib.suppress(InputError):
            longrun = LongRun(gap, self.file.model)
            is_steady = speed[0] != 0 and np.ptp(speed) == 0
            if may_move and is_steady and self.correction not in longrun.relation.inputs:
                mean = sign * float(self._estimated(gap.short_run)[rows].mean())
                split, moved = self._moved(longrun, sign * (mean - whole) / speed, inputs)
                return {self.correction: mean, **split}, {self.correction: self._path() + mean, **moved}
        return {}, {self.correction: self._path() + whole}

    def _moved(self, longrun: LongRun, shift: Array, inputs: Inputs) -> tuple[dict[str, float], dict[str, Array]]:
        """The long-run equation's own number takes the shift, if that equation is estimated too."""
        sign, constant = longrun.constant or (1, None)
        for each in (each for each in self.numbers if list(each.places) == [constant]):
            return {each.label: each.value + sign * each.sign * float(shift[0]) / longrun.weight}, {}
        moved = longrun.carrier(shift, inputs)
        return {name: float(path[self.span.last - inputs.span.first]) for name, path in moved.items()}, moved

    def ties(self, problem: Problem) -> list[Note]:
        bound = {name for restriction in problem.restrictions for name in restriction.weights}
        free = [each for each in self.numbers if _key(each) not in problem.held | bound]
        longrun = self.file.numbers_in(self.file.model.relations[self.longrun].core) if self.longrun else []
        return list(hidden_ties(free, [node.name for node in longrun]))

    def _notes(self, changed: Sequence[Number]) -> Iterator[Note]:
        if self.correction and self._path().any():
            yield remark(
                "own-path", f"{self.correction} varies in the bank. It keeps its path, and its level is estimated."
            )
        found = recurrences(self.file, changed, self.only, self.longrun)
        if found.repeating:
            others = list(dict.fromkeys(found.repeating))
            text = f"These equations repeat its numbers, and are changed with it: {listed(others)}."
            yield remark("numbers-follow", text, names=others)
        if found.strangers:
            texts = {each.label: each.text for each in changed}
            places = (
                f"{texts[label]} in {listed(dict.fromkeys(own), most=4)}" for label, own in found.strangers.items()
            )
            text = f"The same digits stand in other equations, which are not changed: {listed(places, separator='; ')}."
            yield warning("numbers-recur", text, names=(name for own in found.strangers.values() for name in own))


def require_repeated(found: Reestimation, model: Model, bank: Bank) -> None:
    """The new equation on the new bank must have the estimate's residuals."""
    name, span, fit = found.renewal.equations[0], found.estimation.span, found.estimation.fit
    form = growth_form(name, bare(model.relations[name], set(model.exogenous)).level)
    inputs = model_inputs(model, bank, filter(None, [find_gaps(model).get(name)]), span)
    residuals = inputs.value(form.left - total(form.terms))[span.within(inputs.span)]
    size = np.abs(fit.values("actual", span)).max()
    if not np.allclose(residuals, fit.values("residual", span), rtol=0, atol=REPEATED * size):
        text = (
            f"Written into the model, the estimate of {name} would not give its own residuals. That happens where the "
            "long-run level depends on what was estimated or is held, or the trend correction stands in several terms."
        )
        remedy = Remedy("In the first case, name the long-run equation too, in {}.", Option("only"))
        raise InputError(text, *[remedy] * (len(found.renewal.equations) == 1))
