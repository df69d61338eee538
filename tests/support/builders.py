"""Small models, frames and random series for the tests."""

import re

import numpy as np
import pandas as pd
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from refimpl.formats.models.frm import parse_frm
from refimpl.formats.models.syntax import parse_expressions

N = 24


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
