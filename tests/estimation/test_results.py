"""What estimate, trend and verify return, and how their messages are worded."""

import doctest
import pickle

import pytest

import adamref
from adamref import InputError
from tests.support.builders import assert_close

PERIOD = "1974:2019"


@pytest.fixture(scope="module")
def estimated(history):
    return adamref.estimate("apr23.phk", history, period=PERIOD)


@pytest.fixture(scope="module")
def corrected(history):
    return adamref.trend("apr23.phk", history, period=PERIOD)


def test_an_estimate_shows_its_coefficients(estimated):
    assert f"usercost {estimated.coef['usercost']:.4g}" in repr(estimated)
    assert f"<td>rho</td><td>{estimated.coef['rho']:.6g}</td>" in estimated._repr_html_()
    assert "two split constants together, in place of level" in estimated.summary()


def test_each_result_is_short_has_a_table_and_pickles(estimated, corrected):
    for result in (estimated, corrected, adamref.verify()):
        copy = pickle.loads(pickle.dumps(result))
        assert (type(copy), copy.summary()) == (type(result), result.summary())
        assert len(repr(result)) < 200
        assert result.summary().count("\n") < 50
        assert "<table>" in result._repr_html_()
    assert pickle.loads(pickle.dumps(corrected)).forecast().equals(corrected.forecast())


def test_the_steady_state_by_growth_or_by_its_value(corrected):
    by_value = corrected.forecast("2024", corrected.steady_g(0.01, 0.03))
    assert_close(corrected.forecast("2024", growth=0.01, inflation=0.03), by_value)
    with pytest.raises(InputError, match=r"either steady=\.\.\., or both growth="):
        corrected.forecast("2024", growth=0.01)


def test_a_remedy_is_in_the_words_of_its_front_end(run, history):
    adamref.write_bank(history, "constructed.csv")
    with pytest.raises(InputError, match=r"Hold it with fix=\.\.\., or widen"):
        adamref.estimate("apr23.phk", history, period="1974:2000")
    refused = run("estimate", "apr23.phk", "--data", "constructed.csv", "--period", "1974:2000", status=2)
    assert "Hold it with --fix, or widen" in refused.stderr


@pytest.mark.parametrize("function", [adamref.estimate, adamref.trend, adamref.Trend.forecast, adamref.verify])
def test_the_example_in_the_docstring(function, run, history):
    adamref.write_bank(history, "constructed.csv")
    (example,) = doctest.DocTestFinder().find(function, globs={"adamref": adamref})
    assert doctest.DocTestRunner().run(example) == (0, len(example.examples)) != (0, 0)
