"""Money illusion: each series' degree in the price level, and the equations that do not keep it.

Degrees d keep `x = f` homogeneous if d[x] is, at every point, the sum of d[v] times the elasticity of f to v.
"""

import zlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.periods import Span
from refimpl.base.text import short, suggestion
from refimpl.data.bank import Array, Bank
from refimpl.data.inputs import inputs_of
from refimpl.graph.expression import Expr, fold, names
from refimpl.graph.growth import bare, without_copies
from refimpl.graph.model import Model
from refimpl.graph.operations import SLOPES, UFUNCS

SPREAD = 0.05  # of the points around the bank's values
SPARE_POINTS = 6  # beyond one for each series
TOLERANCE = 1e-4  # of a degree; weights that are rounded to four decimals miss by less
ROUGH = 0.01  # an equation that missed by more has no degree to keep
NEGLIGIBLE = 1e-9
# A degree is a sum of these, each a sign, a cost and a limit. So w**0.75*p**0.25 gets 1 and 1, and not 4/3 and 0.
STEPS = ((1, 1, 1), (-1, 20, 1), (1, 100, np.inf), (-1, 100, np.inf))
COST_OF_A_MISS = 1e6  # so that no equation is given up to save degrees
ODD = 0.1  # from a whole number


class Rows(NamedTuple):
    """One equation at some points: f's change with the log of each series, and f itself, over the equation's size."""

    series: list[str]
    slopes: Array  # points by series
    level: Array

    def degree(self, degrees: Mapping[str, float]) -> float:
        """That of the right side. Where its terms disagree, it is typical of the points."""
        with np.errstate(all="ignore"):
            return float(np.median(self.slopes @ self._of(degrees) / self.level))

    def miss(self, name: str, degrees: Mapping[str, float]) -> float:
        return float(np.abs(self.slopes @ self._of(degrees) - degrees.get(name, 0) * self.level).max())

    def _of(self, degrees: Mapping[str, float]) -> list[float]:
        return [degrees.get(name, 0) for name in self.series]


class Degrees(NamedTuple):
    whole: dict[str, float]
    odd: list[str]  # the series whose degree had to be rounded by much


def rows_of(model: Model, bank: Bank, span: Span, chosen: Iterable[str] | None = None) -> dict[str, Rows]:
    """Without add-factors and switches, which take their variable's degree. An equation without data has none."""
    inputs, exogenous = inputs_of(model, bank, span), set(model.exogenous)
    first = span.within(inputs.span).start
    wanted = set(model.endogenous if chosen is None else chosen)
    found = {}
    for relation in (each for each in without_copies(model) if each.name in wanted):
        level = bare(relation, exogenous).level
        series = sorted(names(level))
        periods = first + np.arange(len(series) + SPARE_POINTS) * 7 % len(span.periods)

        def leaf(node: Expr, periods: Any = periods) -> Any:
            if node.op == "coef":
                return inputs.settings.coefficients[node.name]
            draws = np.random.default_rng(zlib.crc32(f"{node.name} {node.shift}".encode()))
            return inputs[node.name][periods + node.shift] * (1 + draws.uniform(-SPREAD, SPREAD, len(periods)))

        if rows := _rows(level, series, leaf, len(periods)):
            found[relation.name] = rows
    return found


def _rows(level: Expr, series: list[str], leaf: Any, points: int) -> Rows | None:
    position = {name: i for i, name in enumerate(series)}

    def visit(node: Expr, args: list[tuple[Any, dict[int, Any]]]) -> tuple[Any, dict[int, Any]]:
        """The value, and its change with the log of each series."""
        if not args:
            value = np.float64(node.name) if node.op == "num" else leaf(node)
            return value, {position[node.name]: value} if node.op == "var" else {}
        values = [value for value, _ in args]
        result = UFUNCS[node.op](*values)
        changes: dict[int, Any] = {}
        for slope, (_, inner) in zip(SLOPES[node.op](result, *values), args):
            for i, change in inner.items():
                changes[i] = changes.get(i, 0) + np.where((change == 0) | (slope == 0), 0, slope * change)
        return result, changes

    with np.errstate(all="ignore"):
        value, changes = fold(level, visit)
    table = np.array([np.broadcast_to(each, points) for each in (*(changes[i] for i in range(len(series))), value)]).T
    size = np.abs(table).max(axis=1)
    table = (table / np.where(size > 0, size, np.nan)[:, np.newaxis])[np.isfinite(size) & (size > 0)]
    if not len(table):
        return None
    counts = np.abs(table[:, :-1]).max(axis=0) > NEGLIGIBLE  # a series that is 0 gets no degree
    return Rows([name for name, kept in zip(series, counts) if kept], table[:, :-1][:, counts], table[:, -1])


def anchors(nominal: str, real: str, rows: Mapping[str, Rows], model: Model) -> dict[str, float]:
    read = {*rows, *(name for each in rows.values() for name in each.series)}
    for name in (nominal, real):
        if name not in model.variables:
            raise InputError(f"{model.name} has no series {short(name)}.{suggestion(name, model.variables)}")
        if name not in read:
            raise InputError(f"The bank gives {name} no part in any equation, so no degrees can be measured from it.")
    return {nominal: 1, real: 0}


def degrees_of(rows: Mapping[str, Rows], held: Mapping[str, float]) -> Degrees:
    """The smallest degrees, in sum, that keep as many equations as can be kept. Those that are `held` stay."""
    from scipy import sparse
    from scipy.optimize import linprog

    series = sorted({*rows, *(name for each in rows.values() for name in each.series)} - held.keys())
    if not series:
        return Degrees(dict(held), [])
    column = {name: i for i, name in enumerate(series)}
    entries: list[tuple[int, int, float]] = []
    sums: list[float] = []
    for name, each in rows.items():
        for condition in _conditions(name, each):
            entries += [(len(sums), column[other], weight) for other, weight in condition.items() if other in column]
            sums.append(-sum(weight * held.get(other, 0) for other, weight in condition.items()))
    if not entries:
        return Degrees(dict(held), [])
    at_row, at_column, weights = zip(*entries)
    matrix = sparse.coo_array((weights, (at_row, at_column)), shape=(len(sums), len(series)))
    misses = sparse.eye_array(len(sums))
    signs, costs, highest = np.array([*STEPS, (1, COST_OF_A_MISS, np.inf), (-1, COST_OF_A_MISS, np.inf)]).T
    blocks = [sign * block for sign, block in zip(signs, [*[matrix] * len(STEPS), misses, misses])]
    sizes = [block.shape[1] for block in blocks]
    bounds = np.column_stack([np.zeros(sum(sizes)), np.repeat(highest, sizes)])
    solution = linprog(np.repeat(costs, sizes), A_eq=sparse.hstack(blocks), b_eq=sums, bounds=bounds)
    if solution.x is None:
        raise InputError(f"The degrees cannot be found: {solution.message}")
    found = signs[: len(STEPS)] @ solution.x[: len(STEPS) * len(series)].reshape(len(STEPS), -1)
    odd = [name for name, degree in zip(series, found) if abs(degree - round(degree)) > ODD]
    return Degrees({**dict(zip(series, (np.round(found) + 0).tolist())), **held}, odd)


def _conditions(name: str, rows: Rows) -> list[dict[str, float]]:
    """What all the points ask of the degrees, in as few sums as can say it. Each must be 0, and is mostly short."""
    from scipy.linalg import qr, solve_triangular

    columns = dict(zip(rows.series, rows.slopes.T))
    columns[name] = columns.get(name, 0) - rows.level
    table = np.array(list(columns.values())).T
    upper, order = qr(table, mode="r", pivoting=True)
    rank = int((np.abs(np.diag(upper)) > NEGLIGIBLE).sum())
    reduced = solve_triangular(upper[:rank, :rank], upper[:rank]) if rank else []
    ordered = np.array(list(columns))[order].tolist()
    return [{other: weight for other, weight in zip(ordered, row) if abs(weight) > TOLERANCE / 100} for row in reduced]
