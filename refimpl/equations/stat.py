"""Test statistics as the papers define them. `k` counts the free coefficients."""

from typing import NamedTuple

import numpy as np

from refimpl.equations.registry import Procedure
from refimpl.equations.series import Series
from refimpl.equations.vintage import Vintage

PROCEDURES = {
    "stat.ols": Procedure("Least squares, with fixed coefficients and restrictions.", "adamref estimate 'Y = X1, X2'"),
    "stat.nls_ar1": Procedure("Nonlinear least squares with AR(1) errors.", "adamref estimate apr23.phk"),
}

VINTAGE = Vintage(
    "stat",
    title="Estimators and test statistics",
    source="The Dec09 paper, the 2018 study and the KVARTS report",
    frequency=None,
    base_year=None,
    procedures=PROCEDURES,
)


class Test(NamedTuple):
    """A statistic that is chi-squared with one degree-of-freedom number, and F with two."""

    value: float
    df: tuple[int, ...]


@VINTAGE.tool("stat.loglik", errata=(3,))
def loglik(ssr: float, n: int) -> float:
    """Gaussian log-likelihood."""
    return float(-n / 2 * (1 + np.log(2 * np.pi * ssr / n)))


@VINTAGE.tool("stat.lr", errata=(2, 5))
def lr(loglik_free: float, loglik_restricted: float, restrictions: int) -> Test:
    """Likelihood-ratio test."""
    return Test(2 * (loglik_free - loglik_restricted), (restrictions,))


@VINTAGE.tool("stat.r2", errata=(4,))
def r2(actual: Series, fitted: Series) -> float:
    """Dec09's R2: the squared correlation of actual and fitted values."""
    return float(np.corrcoef(actual, fitted)[0, 1] ** 2)


@VINTAGE.tool("stat.adj_r2")
def adj_r2(ssr: float, tss: float, n: int, k: int) -> float:
    """Adjusted R2, against the variation of the original left side."""
    return 1 - (ssr / (n - k)) / (tss / (n - 1))


@VINTAGE.tool("stat.f")
def f(ssr_restricted: float, ssr_free: float, restrictions: int, n: int, k: int) -> Test:
    """F test of restrictions; k is that of the free model."""
    return Test((ssr_restricted - ssr_free) / restrictions / (ssr_free / (n - k)), (restrictions, n - k))


@VINTAGE.tool("stat.lm1", ordered=True)
def lm1(residuals: Series, regressors: Series) -> Test:
    """LM test of first-order autocorrelation, with the residual before the sample set to 0."""
    x = np.column_stack([regressors, np.append(0, residuals[:-1])])
    x = x / np.linalg.norm(x, axis=0)
    explained = x @ np.linalg.lstsq(x, residuals)[0]
    return Test(float(len(residuals) * (explained @ explained) / (residuals @ residuals)), (1,))


@VINTAGE.tool("stat.jb")
def jb(residuals: Series) -> Test:
    """Jarque-Bera test of normality."""
    z = (residuals - np.mean(residuals)) / np.std(residuals)
    return Test(float(len(z) / 6 * (np.mean(z**3) ** 2 + (np.mean(z**4) - 3) ** 2 / 4)), (2,))


@VINTAGE.tool("stat.forecast_chi2")
def forecast_chi2(errors: Series, ser: float) -> Test:
    """Test of the fit after the sample."""
    return Test(float(np.sum(np.square(errors)) / ser**2), (len(errors),))


@VINTAGE.tool("stat.ser")
def ser(ssr: float, n: int, k: int) -> float:
    """Standard error of the regression."""
    return float(np.sqrt(ssr / (n - k)))


@VINTAGE.tool("stat.rvc")
def rvc(ser: float, actual: Series) -> float:
    """The standard error in per cent of the left side's mean."""
    return float(100 * ser / np.mean(actual))


@VINTAGE.tool("stat.dw", ordered=True)
def dw(residuals: Series) -> float:
    """Durbin-Watson statistic."""
    return float(np.sum(np.diff(residuals) ** 2) / np.sum(np.square(residuals)))


@VINTAGE.tool("stat.t", errata=(28,))
def t(estimate: Series, se: Series) -> float:
    """t-value."""
    return estimate / se


@VINTAGE.tool("stat.chow")
def chow(ssr_all: float, ssr_first: float, n_first: int, n_later: int, k: int) -> Test:
    """Chow's predictive test, for a later sample too short to estimate on."""
    return f(ssr_all, ssr_first, n_later, n_first, k)
