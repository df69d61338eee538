"""The back ends for many scenarios: chunks, lags and leads, and the hand-over of single scenarios."""

import numpy as np
import pytest

from refimpl.base.errors import SolveError
from refimpl.solver.arrays import ManyPaths
from refimpl.solver.native.many import NativePaths
from tests.solver.parts import NAN, setup_of, vector
from tests.support.builders import assert_close


@pytest.fixture(params=[ManyPaths, NativePaths])
def kind(request):
    return request.param


@pytest.fixture
def paths_of(kind):
    def paths(setup, x, chunk=2):
        """`x` has a row for each period, with a value for each scenario or one for all."""
        task = setup.task(setup.zeros, frozenset("x"))
        return kind(task, {"x": x.__getitem__, "unused": None}, count=max(map(np.size, x)), chunk=chunk)

    return paths


def advanced(paths, periods=(2, 3, 4)):
    """y, as periods by scenarios."""
    values = np.empty((len(periods), 1, len(paths.alive)))
    for t, out in zip(periods, values):
        paths.advance(t, ["y"], out)
    return values[:, 0]


X = [NAN, NAN, vector(1, 2, 3), 10.0, vector(100, 200, 300)]


@pytest.mark.parametrize("chunk", [1, 2, 3])
@pytest.mark.parametrize(
    ("equation", "static", "expected"),
    [
        ("y = y(-1) + x", False, [[2, 3, 4], [12, 13, 14], [112, 213, 314]]),
        ("y = y(-1) + x", True, [[2, 3, 4], [11, 11, 11], [101, 201, 301]]),
        ("y = y(-2) + x", False, [[2, 3, 4], [11, 11, 11], [102, 203, 304]]),
        ("y = x(-1)", True, [[7, 7, 7], [1, 2, 3], [10, 10, 10]]),
        ("y = 0.5*y + x(-2) + x", False, [[16, 18, 20], [34, 34, 34], [202, 404, 606]]),
    ],
)
def test_each_scenario_has_its_own_lags(paths_of, equation, static, expected, chunk):
    assert_close(advanced(paths_of(setup_of(equation, static=static, y=1, x=7), X, chunk)), expected)


def test_a_lead_is_fetched_ahead_and_each_period_once(kind):
    asked = []

    def rows(t):
        asked.append(t)
        return X[t]

    setup = setup_of("y = x(+1) - x", x=7)
    paths = kind(setup.task(setup.zeros, frozenset("x")), {"x": rows}, count=3)
    assert advanced(paths, (2, 3)).tolist() == [[9, 8, 7], [90, 190, 290]]
    assert asked == [2, 3, 4]


@pytest.mark.parametrize("kind", [ManyPaths])
def test_chunks_are_even_and_keep_only_the_periods_still_needed(paths_of):
    paths = paths_of(setup_of("y = y(-1) + x", y=1), [vector(1, 2, 3, 4, 5)] * 5, chunk=4)
    advanced(paths)
    assert [chunk.lanes for chunk in paths.chunks] == [slice(0, 3), slice(3, 5)]
    assert sum(np.ndim(value) for series in paths.chunks[0].now for value in series) == 1


@pytest.mark.parametrize(
    "equations",
    [
        ["y = exp(log(x))"],
        ["y = 1/(1/x)"],
        ["y = 0.5*y + 0.5*exp(log(x))"],
        ["w = x + 1", "y = exp(log(w - 1))"],
        ["w = 0.5*w + 0.5*x", "y = w + min(1/x, 0)"],
    ],
)
def test_a_hidden_failure_ends_its_own_scenario_and_the_first_is_told(paths_of, equations):
    x = [NAN, NAN, vector(1, 2, 3, 4), vector(1, 2, 3, 0), vector(0, 2, 3, 4)]
    paths = paths_of(setup_of(*equations, y=1, w=5), x)
    assert_close(advanced(paths), [[1, 2, 3, 4], [1, 2, 3, NAN], [NAN, 2, 3, NAN]])
    assert paths.alive.tolist() == [False, True, True, False]
    assert (paths.first_failure.equation, paths.first_failure.period) == ("y", "2003")
    assert "scenario 4" in str(paths.first_failure)


@pytest.mark.parametrize(
    ("equations", "alive"),
    [
        (["y = exp(log(x(-1)))"], [True, False]),
        (["T y = exp(log(x + k - 1))", "Y k = 5"], [True, False]),
        (["y = x + 1/(k - 1)"], [False, False]),
        (["y = (2 - x)*1e154*k*1e154"], [True, False]),
        (["y = x*1e200"], [True, True]),
    ],
)
def test_which_scenarios_fail(paths_of, equations, alive):
    paths = paths_of(setup_of(*equations, x=1, k=1), [vector(1, 0)] * 5)
    last = advanced(paths, (2, 3))[-1]
    assert paths.alive.tolist() == np.isfinite(last).tolist() == alive


def test_a_scenario_solved_alone_carries_on_with_the_others(paths_of):
    """From 1, the whole step towards exp(-3) leaves the domain of the log."""
    setup = setup_of("w = w + log(w) - x", "y = y(-1) + w + k", "Y k = k + 1", w=1, y=0, k=0)
    paths = paths_of(setup, [vector(0.01, -3)] * 5)
    assert_close(advanced(paths), np.outer([1, 2, 3], np.exp([0.01, -3])), 1e-9)
    assert paths.first_failure is None


def test_ordinary_scenarios_need_no_solving_one_by_one(paths_of):
    paths = paths_of(setup_of("w = 0.5*w + x", "y = y(-1) + w", w=2, y=0), [vector(1, 1.01, 1.02)] * 5)
    paths.rescuer = None
    assert_close(advanced(paths)[-1], [6, 6.06, 6.12])


def test_a_failure_hidden_in_a_variables_own_lag_is_found(paths_of):
    paths = paths_of(setup_of("y = exp(log(y(-1)))*x", y=1), [vector(1, 0)] * 5)
    assert_close(advanced(paths), [[1, 0], [1, NAN], [1, NAN]])


def test_the_first_failure_can_stop_all_work_on_the_others(paths_of):
    paths = paths_of(setup_of("y = log(x)"), [vector(1, 0, 0, 0)] * 5, chunk=4)
    paths.stops_at_failure = True
    with pytest.raises(SolveError, match="2002, scenario 2"):
        advanced(paths)
    assert paths.alive.tolist() == [True, False, True, True]
