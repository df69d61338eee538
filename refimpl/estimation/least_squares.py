"""OLS, 2SLS and nonlinear least squares under linear restrictions, on statsmodels and scipy."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from refimpl.data.bank import Array
from refimpl.data.inputs import Inputs
from refimpl.data.periods import Span
from refimpl.errors import InputError, SolveError
from refimpl.estimation.problem import Problem, Restriction, degree, null_space
from refimpl.graph.evaluation import evaluate

COLLINEAR = 1e-10  # the smallest singular value, with every regressor scaled to length 1


class Fit(NamedTuple):
    method: str
    values: dict[str, float]
    se: dict[str, float]
    residuals: Array
    regressors: Array  # one for each free parameter; for a nonlinear equation, its derivatives

    @property
    def ssr(self) -> float:
        return float(self.residuals @ self.residuals)

    @property
    def k(self) -> int:
        return self.regressors.shape[1]


def least_squares(
    problem: Problem,
    inputs: Inputs,
    span: Span,
    start: Mapping[str, float],
    held: set[str],
    restrictions: Sequence[Restriction],
) -> Fit:
    """Coefficients in `held` stay at their value in `start`."""
    from statsmodels.regression.linear_model import OLS

    free = [name for name in problem.coefficients if name not in held]
    origin, basis = _feasible(free, start, restrictions)
    rows, n, k = span.within(inputs.span), len(span.periods), basis.shape[1]
    if not k:
        raise InputError("Every coefficient is fixed, so there is nothing to estimate.")
    if n <= k:
        raise InputError(f"The sample {span} is too short: {n} observations for {k} free coefficients.")
    y = inputs.value(problem.left)[rows]

    def fitted(steps: Any) -> Any:
        values = {**start, **dict(zip(free, (origin + steps @ basis.T).T[..., None]))}
        result = evaluate(problem.right, lambda x: values[x.name] if x.op == "coef" else inputs.lookup(x))
        return np.broadcast_to(result, (*np.shape(steps)[:-1], len(inputs.span.periods)))[..., rows]

    def jacobian(steps: Array) -> Array:
        return fitted(steps + 1e-30j * np.eye(k)).imag.T / 1e-30  # complex steps lose no digits

    labels, linear = [problem.labels[name] for name in free], degree(problem.right, set(free)) <= 1
    steps: Array = np.zeros(k)
    _require_independent(jacobian(steps), basis, labels, span)
    if not linear:
        if problem.instruments:
            raise InputError("Instruments go with equations that are linear in their coefficients.")
        steps = _minimise(lambda s: fitted(s) - y, jacobian, k, problem.title)
        _require_independent(jacobian(steps), basis, labels, span)
    x = jacobian(steps)
    used = _projected(x, problem, inputs, span) if problem.instruments else x
    lengths = np.linalg.norm(used, axis=0)
    result = OLS(y - fitted(steps), used / lengths).fit()
    if linear:
        steps = result.params / lengths
    residuals = y - fitted(steps)
    covariance = result.normalized_cov_params / np.outer(lengths, lengths) * (residuals @ residuals) / (n - k)
    se = np.sqrt(np.maximum(np.diag(basis @ covariance @ basis.T), 0))
    method = "2SLS" if problem.instruments else "OLS" if linear else "nonlinear least squares"
    values = {**start, **dict(zip(free, (origin + basis @ steps).tolist()))}
    return Fit(method, values, dict(zip(free, se.tolist())), residuals, x)


def _feasible(free: list[str], start: Mapping[str, float], restrictions: Sequence[Restriction]) -> tuple[Array, Array]:
    """A point that satisfies the restrictions, and the directions in which it may move."""
    point = np.array([start[name] for name in free], dtype=float)
    weights = np.array([[r.weights.get(name, 0) for name in free] for r in restrictions]).reshape(
        len(restrictions), len(free)
    )
    misses = np.array([r.value - sum(w * start[name] for name, w in r.weights.items()) for r in restrictions])
    if restrictions and free:
        move = np.linalg.lstsq(weights, misses)[0]
        if not np.allclose(weights @ move, misses, atol=1e-9):
            raise InputError(f"The restrictions contradict each other: {'; '.join(r.words for r in restrictions)}.")
        point += move
    # Unrestricted coefficients keep a direction each, so that regressors of any size can be scaled apart.
    bound = weights.any(axis=0)
    inside = null_space(weights[:, bound])
    basis = np.zeros((len(free), inside.shape[1]))
    basis[bound] = inside
    return point, np.column_stack([np.eye(len(free))[:, ~bound], basis])


def _require_independent(x: Array, basis: Array, labels: list[str], span: Span) -> None:
    def named(directions: Any) -> str:
        return ", ".join(label for label, row in zip(labels, basis[:, directions]) if np.abs(row).max() > 1e-8)

    lengths = np.linalg.norm(x, axis=0)
    if not lengths.all():
        raise InputError(
            f"The term of {named(lengths == 0)} is 0 throughout {span}. Hold it with --fix, or widen the sample."
        )
    _, singular, vectors = np.linalg.svd(x / lengths, full_matrices=False)
    if singular[-1] < COLLINEAR:
        involved = np.abs(vectors[singular < COLLINEAR]).max(axis=0) > 1e-5
        raise InputError(
            f"The regressors of {named(involved)} are collinear over {span}. Drop one, or hold it with --fix."
        )


def _minimise(residuals: Any, jacobian: Any, k: int, title: str) -> Array:
    from scipy import optimize

    with np.errstate(all="ignore"):
        found = optimize.least_squares(
            residuals, np.zeros(k), jacobian, x_scale="jac", ftol=1e-15, xtol=1e-15, gtol=None, max_nfev=2000
        )
    if not found.success:
        raise SolveError(f"The estimation of {title} did not converge. Try fixing a coefficient with --fix.")
    return found.x


def _projected(x: Array, problem: Problem, inputs: Inputs, span: Span) -> Array:
    """The first stage: every regressor on the instruments."""
    z = np.column_stack([inputs.complete(instrument, span, "An instrument") for instrument in problem.instruments])
    if len(z) <= z.shape[1]:
        raise InputError(f"The sample {span} is too short for {z.shape[1]} instruments.")
    z = z / np.maximum(np.linalg.norm(z, axis=0), 1e-300)
    projected = z @ np.linalg.lstsq(z, x)[0]
    if np.linalg.matrix_rank(projected / np.linalg.norm(x, axis=0), tol=COLLINEAR) < x.shape[1]:
        raise InputError(
            f"The instruments do not identify {x.shape[1]} coefficients. List the exogenous regressors too."
        )
    return projected
