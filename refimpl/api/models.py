"""Models, and the constructed data that they run on."""

from refimpl.api.types import FilePath, Frame, Values
from refimpl.data.periods import parse_span
from refimpl.formats.sources import as_model
from refimpl.graph.model import Model, vintage_model
from refimpl.simulation import experiments
from refimpl.simulation.baseline import Growth, constructed_bank


def load_model(model: FilePath, *, frequency: int | None = None) -> Model:
    """Reads a model once, to use many times over.

    Parameters
    ----------
    model : str or path
        A vintage such as "apr23", or a .frm file.
    frequency : 1, 4 or 12, optional
        Periods a year, for a file that uses dlogy or its kin and does not state its own.

    Returns
    -------
    Model
        With `name`, `endogenous`, `exogenous` and `notes`.

    Examples
    --------
    >>> adamref.load_model("apr23.wage").endogenous
    ['ddloglna', 'bulbw', 'lna']
    """
    return as_model(model, frequency)


def baseline(
    vintage: str, period: str, *, growth: float = 0.015, inflation: float = 0.02, rate: float = 0.045
) -> Frame:
    """The constructed balanced-growth data on which a vintage runs when it is given none.

    Parameters
    ----------
    vintage : str
        Such as "apr23".
    period : str
        The periods of a run, such as "2025:2040". Those that its lags need are added.
    growth, inflation, rate : float
        Real growth, inflation and the long interest rate, as fractions a year.

    Returns
    -------
    DataFrame
        Nothing in it was observed.

    Examples
    --------
    >>> adamref.baseline("apr23", "2025:2040", inflation=0.03).phk["2025":"2026"].round(3).tolist()
    [1.0, 1.03]
    """
    model = vintage_model(vintage.strip().lower())
    span = parse_span(period, model.frequency or 1)
    bank = constructed_bank(model.name, span, Growth(growth, inflation, rate))
    frame = bank.frame()
    frame.attrs["source"] = bank.source
    return frame


def kvarts_shifts(model: str = "kvarts", *, values: Values | None = None) -> Frame:
    """The four shift experiments of the KVARTS report's tables 5.1 to 5.4, on a constructed baseline.

    Parameters
    ----------
    model : "kvarts", "kvarts.ols67" or "kvarts.tsls67"
        Which estimate of the starts equation to use.
    values : dict, optional
        Other values for coefficients.

    Returns
    -------
    DataFrame
        The effects from 1970q2, in columns such as `t52_starts`. Starts are in 1000 m2, and investment and the
        stock in mill. 1975 kr.

    Examples
    --------
    >>> print(adamref.kvarts_shifts().t52_starts.iloc[0].round(1))
    13.9
    """
    return experiments.kvarts_shifts(model, values).frame()
