"""OLS, 2SLS and nonlinear least squares under linear restrictions."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from refimpl.base.errors import InputError, SolveError
from refimpl.base.notes import Option, Remedy
from refimpl.base.periods import Span
from refimpl.base.text import listed, short
from refimpl.data.bank import Array
from refimpl.data.inputs import Inputs
from refimpl.estimation.minimum import (
    Descent,
    Surface,
    best_of_other_starts,
    descend,
    unit_columns,
    with_constants_fitted,
)
from refimpl.estimation.problem import Problem
from refimpl.estimation.restrictions import Feasible, Restriction, degree, feasible
from refimpl.graph.evaluation import evaluate

COLLINEAR = 1e-10  # the smallest singular value, with every regressor scaled to length 1
LARGEST = 1e50  # for a series, and its inverse is the smallest; beyond them a variance could overflow


class Rival(NamedTuple):
    """Other coefficients, which fit better than those reported."""

    values: dict[str, float]
    ssr: float


class Fit(NamedTuple):
    method: str
    values: dict[str, float]
    se: dict[str, float]
    residuals: Array
    regressors: Array  # one for each free parameter; for a nonlinear equation, its derivatives
    instruments: Array | None = None
    rival: Rival | None = None
    is_minimum: bool = True

    @property
    def ssr(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def k(self) -> int:
        return self.regressors.shape[1]


class Regression:
    """A problem on a sample, in the parameters that its restrictions leave. Those in `held` stay as in `start`."""

    def __init__(
        self,
        problem: Problem,
        inputs: Inputs,
        span: Span,
        *,
        start: Mapping[str, float],
        held: set[str],
        restrictions: Sequence[Restriction],
    ) -> None:
        self.problem, self.inputs, self.span, self.start = problem, inputs, span, start
        self.free = [name for name in problem.coefficients if name not in held]
        if not self.free:
            raise InputError("Every coefficient is fixed, so there is nothing to estimate.")
        self.is_linear = degree(problem.right, set(self.free)) <= 1
        self.first_guess = np.array([start[name] for name in self.free], dtype=float)
        y = inputs.value(problem.left)[span.within(inputs.span)]
        self.slopes = Surface(y, self._right_side).jacobian(self.first_guess)
        self._require_sizes(y)
        lengths = np.linalg.norm(self.slopes, axis=0)
        self.feasible: Feasible = feasible(restrictions, self.free, {name: start[name] for name in held}, lengths)
        self.surface = Surface(y, lambda parameters: self._right_side(self._coefficients(parameters)))
        self.n, self.k = len(y), self.feasible.basis.shape[1]
        if not self.k:
            raise InputError("Every coefficient is fixed, so there is nothing to estimate.")
        if self.n <= self.k:
            raise InputError(f"The sample {span} is too short: {self.n} observations for {self.k} free coefficients.")

    def _coefficients(self, parameters: Array) -> Array:
        return self.feasible.origin + parameters @ self.feasible.basis.T

    def _values(self, parameters: Array) -> dict[str, float]:
        return {**self.start, **dict(zip(self.free, self._coefficients(parameters).tolist()))}

    def _right_side(self, coefficients: Array) -> Array:
        """Over the sample, for one set of the free coefficients or for many."""
        rows = self.span.within(self.inputs.span)
        values = {**self.start, **dict(zip(self.free, np.moveaxis(coefficients, -1, 0)[..., None]))}
        result = evaluate(
            self.problem.right, lambda x: values[x.name] if x.op == "coef" else self.inputs.lookup(x)[rows]
        )
        return np.broadcast_to(result, (*coefficients.shape[:-1], len(self.span.periods)))

    def fit(self, several_starts: bool = False) -> Fit:
        """With `several_starts`, a nonlinear fit also looks for a rival."""
        with np.errstate(all="ignore"):
            return self._linear() if self.is_linear else self._nonlinear(several_starts)

    def _linear(self) -> Fit:
        x = self.slopes @ self.feasible.basis
        self._require_independent(x)
        instruments = self._instruments(x) if self.problem.instruments else None
        used = x if instruments is None else projected(x, instruments)
        scaled, lengths = unit_columns(used)
        parameters = np.zeros(self.k)
        for _ in range(2):  # the second round regains what a large mean has cost the first
            parameters = parameters + np.linalg.lstsq(scaled, self.surface.residuals(parameters))[0] / lengths
        method = "OLS" if instruments is None else "2SLS"
        residuals = self.surface.residuals(parameters)
        return Fit(
            method=method,
            values=self._values(parameters),
            se=self._se(used, residuals),
            residuals=residuals,
            regressors=x,
            instruments=instruments,
        )

    def _nonlinear(self, several_starts: bool) -> Fit:
        if self.problem.instruments:
            raise InputError("Instruments go with equations that are linear in their coefficients.")
        surface, start = self.surface, self.feasible.nearest(self.first_guess)
        if not np.isfinite(surface.length(start)):
            raise InputError(f"{self.problem.title} cannot be computed over {self.span} under these restrictions.")
        self._require_non_zero(surface.jacobian(start))
        (parameters, stopped), rival = self._search(with_constants_fitted(surface, start), several_starts)
        if not stopped:
            self._require_independent(surface.jacobian(start))
            remedy = Remedy("Try fixing a coefficient with {}.", Option("fix"))
            raise SolveError(f"The estimation of {self.problem.title} did not converge.", remedy)
        x, residuals = surface.jacobian(parameters), surface.residuals(parameters)
        self._require_independent(x)
        return Fit(
            method="nonlinear least squares",
            values=self._values(parameters),
            se=self._se(x, residuals),
            residuals=residuals,
            regressors=x,
            rival=rival,
            is_minimum=surface.is_minimum(parameters),
        )

    def _search(self, start: Array, several_starts: bool) -> tuple[Descent, Rival | None]:
        surface = self.surface
        first = descend(surface, start)
        # Where no paper gives a start, ours is a guess, and has no claim to be kept when it leads nowhere.
        guessed = all(self.problem.coefficients[name].value is None for name in self.free)
        stuck = guessed and not surface.is_minimum(first.at)
        if not (several_starts or stuck):
            return first, None
        other = best_of_other_starts(surface, first.at)
        if not surface.is_better(other, than=first.at):
            return first, None
        other = descend(surface, other).at
        if stuck and surface.is_minimum(other):
            return Descent(other, stopped=True), None
        return first, Rival(self._values(other), ssr=float(surface.length(other) ** 2))

    def _se(self, x: Array, residuals: Array) -> dict[str, float]:
        scaled, lengths = unit_columns(x)
        ser = np.linalg.norm(residuals) / np.sqrt(self.n - self.k)
        influence = (self.feasible.basis / lengths) @ np.linalg.pinv(scaled)  # of each period on each coefficient
        return dict(zip(self.free, (ser * np.linalg.norm(influence, axis=1)).tolist()))

    def _named(self, chosen: Any) -> str:
        """The coefficients that move with the chosen parameters."""
        moving = np.flatnonzero(self.feasible.basis[:, chosen].any(axis=1))
        return listed(short(self.problem.labels[self.free[i]]) for i in moving)

    def _require_sizes(self, y: Array) -> None:
        columns = {"the left side": y}
        if self.is_linear:
            columns |= {self.problem.labels[name]: column for name, column in zip(self.free, self.slopes.T)}
        for label, column in columns.items():
            size = np.abs(column).max()
            if size and not 1 / LARGEST <= size <= LARGEST:
                raise InputError(
                    f"The size of {short(label)} is {size:.3g}, outside the limits of {1 / LARGEST:g} to "
                    f"{LARGEST:g}. Change its unit."
                )

    def _require_non_zero(self, x: Array) -> None:
        zero = ~x.any(axis=0)
        if zero.any():
            raise InputError(
                f"The term of {self._named(zero)} is 0 throughout {self.span}.",
                Remedy("Hold it with {}, or widen the sample.", Option("fix")),
            )

    def _require_independent(self, x: Array) -> None:
        self._require_non_zero(x)
        # A restriction can leave of two equal regressors only their rounding, which must not be scaled up.
        lengths = np.linalg.norm(x, axis=0)
        if self.is_linear:
            lengths = np.linalg.norm(np.abs(self.slopes) @ np.abs(self.feasible.basis), axis=0)
        _, singular, vectors = np.linalg.svd(np.nan_to_num(x / lengths), full_matrices=False)
        if singular[-1] < COLLINEAR:
            involved = np.abs(vectors[singular < COLLINEAR]).max(axis=0) > 1e-5
            raise InputError(
                f"The regressors of {self._named(involved)} are collinear over {self.span}.",
                Remedy("Drop one, or hold it with {}.", Option("fix")),
            )

    def _instruments(self, x: Array) -> Array:
        z = np.column_stack([self.inputs.complete(z, self.span, "An instrument") for z in self.problem.instruments])
        if self.n <= z.shape[1]:
            raise InputError(f"The sample {self.span} is too short for {z.shape[1]} instruments.")
        if np.linalg.matrix_rank(projected(unit_columns(x)[0], z), tol=COLLINEAR) < self.k:
            raise InputError(
                f"The instruments do not identify {self.k} coefficients. List the exogenous regressors too."
            )
        return z


def projected(x: Array, on: Array) -> Array:
    """What the columns of `on` explain of `x`."""
    on = on / np.maximum(np.abs(on).max(axis=0), np.finfo(float).tiny)
    return on @ np.linalg.lstsq(on, x)[0]
