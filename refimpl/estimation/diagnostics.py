"""The statistics and tests of a fit."""

import contextlib

import numpy as np

from refimpl.base.errors import InputError
from refimpl.data.bank import Array
from refimpl.equations import stat
from refimpl.estimation.least_squares import Fit, Regression, projected


def p_value(test: stat.Test) -> float:
    from scipy import special

    return float(special.chdtrc(*test.df, test.value) if len(test.df) == 1 else special.fdtrc(*test.df, test.value))


def statistics(fit: Fit, y: Array) -> dict[str, float]:
    n = len(y)
    tss = np.sum((y - y.mean()) ** 2)
    ssr = np.float64(fit.ssr)
    with np.errstate(all="ignore"):
        ser = stat.ser(ssr, n, fit.k)
        return {
            "n": n,
            "k": fit.k,
            "ssr": fit.ssr,
            "ser": ser,
            "rvc": stat.rvc(ser, y),
            "sd_y": float(y.std(ddof=1)),
            "r2": float(1 - ssr / tss),
            "r2_corr": stat.r2(y, y - fit.residuals),
            "adj_r2": float(stat.adj_r2(ssr, tss, n, fit.k)),
            "loglik": stat.loglik(ssr, n),
            "dw": stat.dw(fit.residuals),
        }


def tests(regression: Regression, fit: Fit, later: Array, *, refits: bool) -> dict[str, stat.Test]:
    """`later` has the residuals after the sample. Without `refits`, the tests that estimate again are left out."""
    if not fit.residuals.std():
        return {}
    found = {"lm1": _autocorrelation(fit), "jb": stat.jb(fit.residuals)}
    later = later[np.logical_and.accumulate(~np.isnan(later))]
    if later.size:
        found["forecast_chi2"] = stat.forecast_chi2(later, stat.ser(fit.ssr, regression.n, fit.k))
    if regression.problem.instruments or not refits:  # the rest compare sums of squares, which 2SLS does not minimise
        return found
    # A wider or longer model may not be estimable; its test is then left out.
    with contextlib.suppress(InputError, ZeroDivisionError):
        found |= _of_restrictions(regression, fit)
    with contextlib.suppress(InputError):
        if later.size:
            found["chow"] = _chow(regression, fit, later.size)
    return {name: stat.Test(max(test.value, 0.0), test.df) for name, test in found.items()}


def _autocorrelation(fit: Fit) -> stat.Test:
    """An endogenous regressor explains the residuals by itself, so under 2SLS only its instrumented part may enter."""
    if fit.instruments is None:
        return stat.lm1(fit.residuals, fit.regressors)
    lagged = np.append(0, fit.residuals[:-1])
    instrumented = projected(fit.regressors, on=np.column_stack([fit.instruments, lagged]))
    without_lag = projected(fit.residuals, on=instrumented)
    value = stat.lm1(fit.residuals, instrumented).value - len(lagged) * (without_lag @ without_lag) / fit.ssr
    return stat.Test(max(float(value), 0.0), (1,))


def _of_restrictions(regression: Regression, fit: Fit) -> dict[str, stat.Test]:
    problem, n = regression.problem, regression.n
    if problem.fixed.keys() <= problem.given and not problem.restrictions:
        return {}
    wide = Regression(
        problem, regression.inputs, regression.span, start=fit.values, held=problem.given, restrictions=[]
    ).fit()
    count = wide.k - fit.k
    return {
        "f": stat.f(fit.ssr, wide.ssr, count, n=n, k=wide.k),
        "lr": stat.lr(stat.loglik(wide.ssr, n), stat.loglik(fit.ssr, n), count),
    }


def _chow(regression: Regression, fit: Fit, added: int) -> stat.Test:
    problem, whole = regression.problem, regression.span.widened(0, added)
    longer = Regression(
        problem, regression.inputs, whole, start=fit.values, held=problem.held, restrictions=problem.restrictions
    ).fit()
    return stat.chow(longer.ssr, fit.ssr, regression.n, added, k=fit.k)
