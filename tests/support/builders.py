"""Small models, frames and random series for the tests."""

import inspect
import re

import numpy as np
import pandas as pd
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from refimpl.equations.declare.calendar import calendar_series
from refimpl.formats.models.frm import parse_frm
from refimpl.formats.models.syntax import parse_expressions

N = 24
YEARS = np.arange(1984, 1984 + N)  # it holds the years of d8587, d99, d05 and d06


def model(*equations):
    """An equation without a code gets _I."""
    coded = (e if re.match(r"_|[YTP] ", e) else f"_I {e}" for e in equations)
    return parse_frm("".join(f"FRML {equation} $\n" for equation in coded))


def expression(text):
    return parse_expressions(text)[0]


def frame(first, length=None, **series):
    length = length or max(np.size(values) for values in series.values())
    index = pd.period_range(str(first), periods=length, freq="Q" if "q" in str(first) else "Y")
    return pd.DataFrame(series, index=index, dtype=float)


def numbers(low, high):
    return st.floats(low, high, allow_subnormal=False)


def series(low, high, length=N):
    return arrays(float, length, elements=numbers(low, high), fill=st.nothing())


@st.composite
def economies(draw):
    """Every input of ADAM's behavioural equations, wandering at random around a plausible level."""
    generator, spread = np.random.default_rng(draw(st.integers(0, 2**32))), draw(numbers(0.005, 0.08))
    levels = {
        "fkbh": 4e6,
        "fkbhw": 4e6,
        "cpuxh": 8e5,
        "fcpuxh": 8e5,
        "nbs": 5e3,
        "lna": 250,
        "fknbh": 2e6,
        "fknbhe": 1.5e6,
    }
    levels |= dict.fromkeys(("yrphs", "ssyej", "spzejh", "invbh"), 2e4)
    levels |= dict.fromkeys(("phk", "phkw", "phgk", "phgkx", "pibh", "pcpuxh", "pcpn", "pyfbx"), 1)
    levels |= dict.fromkeys(("buibhx", "bulb", "bulbw", "iwb30", "iwbflx"), 0.06)
    levels |= dict.fromkeys(("bfivbh", "bfinvbhe", "rpibhe", "bafd", "iwbid"), 0.01)
    levels |= dict.fromkeys(("tsuih", "bobl30", "btyd", "btyde"), 0.4)
    found = {name: level * np.exp(generator.normal(0, spread, N).cumsum()) for name, level in levels.items()}
    return found | {name: calendar_series(name, YEARS, 1) for name in ("tid", "d06", "d6608", "d8587", "s6808")}


def on(function, economy, **overrides):
    """Calls an equation with the series that it names."""
    wanted = inspect.signature(function).parameters
    return function(**{name: x for name, x in (economy | overrides).items() if name in wanted})


def assert_close(actual, expected, tolerance=1e-10, *, missing=0):
    """Equal, with NaN in the same places, and not NaN throughout.

    `missing` is the number of first periods that lags leave without a value. `actual` must be NaN in just those.
    """
    actual, expected = np.broadcast_arrays(np.asarray(actual, dtype=float), np.asarray(expected, dtype=float))
    if missing:
        assert np.isnan(actual[:missing]).all(), f"a value in the first {missing} periods"
        actual, expected = actual[missing:], expected[missing:]
        assert not np.isnan(actual).any(), f"no value after the first {missing} periods"
    assert not np.isnan(actual).all(), "nothing to compare"
    np.testing.assert_allclose(actual, expected, rtol=tolerance, atol=tolerance, equal_nan=True)
