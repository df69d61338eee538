"""Test statistics as the papers define them. `k` counts the free coefficients."""

# mypy: disable-error-code="operator"
from __future__ import annotations

from typing import NamedTuple

import numpy as np

from refimpl.equations.declare.parts import Procedure
from refimpl.equations.declare.series import Series
from refimpl.equations.declare.variables import Variable
from refimpl.equations.declare.vintage import Vintage

PROCEDURES = {
    "stat.ols": Procedure("Least squares, with fixed coefficients and restrictions.", "adamref estimate 'Y = X1, X2'"),
    "stat.nls_ar1": Procedure("Nonlinear least squares with AR(1) errors.", "adamref estimate apr23.phk"),
}

SYMBOLS = (
    Variable("ssr", "sum of squared residuals", "squared unit of the left side"),
    Variable("ssr_restricted", "sum of squared residuals under the restrictions", "squared unit of the left side"),
    Variable("ssr_free", "sum of squared residuals without them", "squared unit of the left side"),
    Variable("ssr_all", "sum of squared residuals over both samples", "squared unit of the left side"),
    Variable("ssr_first", "sum of squared residuals over the first sample", "squared unit of the left side"),
    Variable("tss", "sum of the left side's squared deviations from its mean", "squared unit of the left side"),
    Variable("n", "observations", "number"),
    Variable("n_first", "observations in the first sample", "number"),
    Variable("n_later", "observations in the later sample", "number"),
    Variable("k", "free coefficients", "number"),
    Variable("restrictions", "restrictions tested", "number"),
    Variable("loglik", "the log-likelihood"),
    Variable("loglik_free", "log-likelihood without the restrictions"),
    Variable("loglik_restricted", "log-likelihood under the restrictions"),
    Variable("actual", "the left side", "any"),
    Variable("fitted", "its fitted values", "as the left side"),
    Variable("residuals", "residuals, in the order of time", "as the left side"),
    Variable("errors", "forecast errors after the sample", "as the left side"),
    Variable("regressors", "a row for each observation, and a column for each regressor", "any"),
    Variable("ser", "standard error of the regression", "as the left side"),
    Variable("estimate", "a coefficient's estimate", "any"),
    Variable("se", "its standard error", "as the estimate"),
    Variable("r2", "the squared correlation", "share"),
    Variable("adj_r2", "adjusted R2", "share"),
    Variable("rvc", "residual variation coefficient", "per cent"),
    Variable("dw", "the statistic, which is near 2 without autocorrelation"),
    Variable("t", "the estimate over its standard error"),
)

VINTAGE = Vintage(
    "stat",
    title="Estimators and test statistics",
    source="The Dec09 paper, the 2018 study and the KVARTS report",
    frequency=None,
    base_year=None,
    symbols=SYMBOLS,
    procedures=PROCEDURES,
)


class Test(NamedTuple):
    """A statistic that is chi-squared with one degree-of-freedom number, and F with two."""

    value: float
    df: tuple[int, ...]


@VINTAGE.tool("stat.loglik", section="Dec09, tables 1 to 4", errata=(3,))
def loglik(ssr: float, n: int) -> float:
    """Gaussian log-likelihood.

    >>> round(adamref.stat.loglik(ssr=0.03, n=34), 2)
    71.32
    """
    return float(-n / 2 * (1 + np.log(2 * np.pi * ssr / n)))


@VINTAGE.tool(
    "stat.lr", section="Dec09, sections 4 and 6", returns="the statistic, and its degrees of freedom", errata=(2, 5)
)
def lr(loglik_free: float, loglik_restricted: float, restrictions: int) -> Test:
    """Likelihood-ratio test.

    >>> adamref.stat.lr(loglik_free=70.5, loglik_restricted=68.5, restrictions=1)
    Test(value=4.0, df=(1,))
    """
    return Test(2 * (loglik_free - loglik_restricted), (restrictions,))


@VINTAGE.tool("stat.r2", section="Dec09, tables 1 to 4", errata=(4,))
def r2(actual: Series, fitted: Series) -> float:
    """Dec09's R2: the squared correlation of actual and fitted values.

    >>> round(adamref.stat.r2(actual=[1, 2, 4], fitted=[1, 3, 3]), 3)
    0.571
    """
    return float(np.corrcoef(actual, fitted)[0, 1] ** 2)


@VINTAGE.tool("stat.adj_r2", section="the 2018 study, table 2")
def adj_r2(ssr: float, tss: float, n: int, k: int) -> float:
    """Adjusted R2, against the variation of the original left side.

    >>> round(adamref.stat.adj_r2(ssr=1, tss=10, n=46, k=6), 4)
    0.8875
    """
    return 1 - (ssr / (n - k)) / (tss / (n - 1))


@VINTAGE.tool("stat.f", section="the 2018 study, table 2", returns="the statistic, and its degrees of freedom")
def f(ssr_restricted: float, ssr_free: float, restrictions: int, n: int, k: int) -> Test:
    """F test of restrictions; k is that of the free model.

    >>> adamref.stat.f(ssr_restricted=12, ssr_free=10, restrictions=2, n=46, k=6)
    Test(value=4.0, df=(2, 40))
    """
    return Test((ssr_restricted - ssr_free) / restrictions / (ssr_free / (n - k)), (restrictions, n - k))


@VINTAGE.tool(
    "stat.lm1", section="the 2018 study, table 2", returns="the statistic, and its degrees of freedom", ordered=True
)
def lm1(residuals: Series, regressors: Series) -> Test:
    """LM test of first-order autocorrelation, with the residual before the sample set to 0.

    >>> round(adamref.stat.lm1(residuals=[0.3, 0.1, -0.2, -0.4, 0.2, 0.0], regressors=[1] * 6).value, 3)
    0.005
    """
    e = np.asarray(residuals)
    x = np.column_stack([regressors, np.append(0, e[:-1])])
    x = x / np.linalg.norm(x, axis=0)
    explained = x @ np.linalg.lstsq(x, e)[0]
    return Test(float(len(e) * (explained @ explained) / (e @ e)), (1,))


@VINTAGE.tool("stat.jb", section="the 2018 study, table 2", returns="the statistic, and its degrees of freedom")
def jb(residuals: Series) -> Test:
    """Jarque-Bera test of normality.

    >>> round(adamref.stat.jb([0.3, 0.1, -0.2, -0.4, 0.2, 0.0]).value, 3)
    0.489
    """
    z = (residuals - np.mean(residuals)) / np.std(residuals)
    return Test(float(len(z) / 6 * (np.mean(z**3) ** 2 + (np.mean(z**4) - 3) ** 2 / 4)), (2,))


@VINTAGE.tool(
    "stat.forecast_chi2", section="the 2018 study, table 2", returns="the statistic, and its degrees of freedom"
)
def forecast_chi2(errors: Series, ser: float) -> Test:
    """Test of the fit after the sample.

    >>> adamref.stat.forecast_chi2(errors=[0.5, -1.0], ser=0.5)
    Test(value=5.0, df=(2,))
    """
    return Test(float(np.sum(np.square(errors)) / ser**2), (len(np.asarray(errors)),))


@VINTAGE.tool("stat.ser", section="KVARTS, section 4.2")
def ser(ssr: float, n: int, k: int) -> float:
    """Standard error of the regression.

    >>> adamref.stat.ser(ssr=10, n=46, k=6)
    0.5
    """
    return float(np.sqrt(ssr / (n - k)))


@VINTAGE.tool("stat.rvc", section="KVARTS, section 4.2")
def rvc(ser: float, actual: Series) -> float:
    """The standard error in per cent of the left side's mean.

    >>> adamref.stat.rvc(ser=0.5, actual=[7, 8, 9])
    6.25
    """
    return float(100 * ser / np.mean(actual))


@VINTAGE.tool("stat.dw", section="KVARTS, section 4.2", ordered=True)
def dw(residuals: Series) -> float:
    """Durbin-Watson statistic.

    >>> round(adamref.stat.dw([0.3, 0.1, -0.2, -0.4, 0.2, 0.0]), 2)
    1.68
    """
    return float(np.sum(np.diff(residuals) ** 2) / np.sum(np.square(residuals)))


@VINTAGE.tool("stat.t", section="KVARTS, section 4.2", errata=(28,))
def t(estimate: Series, se: Series) -> float:
    """t-value.

    >>> adamref.stat.t(estimate=1.5, se=0.5)
    3.0
    """
    return estimate / se


@VINTAGE.tool("stat.chow", section="KVARTS, section 4.2", returns="the statistic, and its degrees of freedom")
def chow(ssr_all: float, ssr_first: float, n_first: int, n_later: int, k: int) -> Test:
    """Chow's predictive test, for a later sample too short to estimate on.

    >>> adamref.stat.chow(ssr_all=12, ssr_first=10, n_first=46, n_later=4, k=6)
    Test(value=2.0, df=(4, 40))
    """
    return f(ssr_restricted=ssr_all, ssr_free=ssr_first, restrictions=n_later, n=n_first, k=k)
