"""The catalogue of equations."""

from collections.abc import Mapping

from refimpl.api.jobs import announce, as_codes, job
from refimpl.api.types import DataSource, Frame, Names, Values
from refimpl.data.evaluation import evaluate_entry, frequency_needed
from refimpl.equations.declare import catalogue
from refimpl.formats.sources import as_bank
from refimpl.report.pages import listing


def ids() -> list[str]:
    """The ids of the catalogue's equations, methods and tools.

    Returns
    -------
    list of str
        In alphabetical order. An id starts with its vintage, and some equations have two.

    Examples
    --------
    >>> [id for id in adamref.ids() if id.startswith("apr23.phk.")]
    ['apr23.phk.hp', 'apr23.phk.kk', 'apr23.phk.residuals']
    """
    return sorted([*catalogue.ENTRIES, *catalogue.ALIASES])


def describe(id: str = "") -> str:
    """The catalogue in words, as `adamref list` prints it.

    Parameters
    ----------
    id : str, optional
        An id such as "apr23.phk", or a vintage such as "apr23". Without it, the whole catalogue.

    Returns
    -------
    str
        For an id: its formula, coefficients, variables with units, source and errata. Otherwise a line for each id
        and model.

    Examples
    --------
    >>> print(adamref.describe("jul17x.phgk"))
    jul17x.phgk: Price of building land, which follows the house price.
    <BLANKLINE>
      phgk = phk*kphgk
    ...
    """
    return listing(id)


@job
def evaluate(
    id: str,
    data: DataSource,
    *,
    period: str | None = None,
    values: Values | None = None,
    rename: Mapping[str, str] | None = None,
    stand_in: bool = False,
    allow: Names = (),
) -> Frame:
    """One equation or method on the stored inputs, without add-factors. Lags come from the data: nothing is simulated.

    Parameters
    ----------
    id : str
        One of `ids()`, such as "apr23.buibhx".
    data : DataFrame or path
        The databank, with rates as fractions. The calendar supplies time and dummies, and a long-run level that the
        data lack comes from its own equation.
    period : str, optional
        Such as "2000:2020". Each of these periods must then have a value, and they are the sample of a mean or an HP
        trend. Without it, the result covers the data, and is NaN where an input is missing.
    values : dict, optional
        Constant series and coefficients, such as {"gphk": 0, "rho": 0.5}.
    rename : dict, optional
        For each of our names, the name of the series in `data`.
    stand_in : bool
        Use the catalogue's stand-ins for coefficients that the paper does not print legibly.
    allow : str or list of str, optional
        Codes of refusals, such as "per-cent", that are to be warnings instead.

    Returns
    -------
    DataFrame
        A row for each period, and a column for the equation's variable, in the unit that `describe(id)` gives. The
        residuals have several columns. For a mean or an HP trend, `attrs["sample"]` has the periods used.
        `attrs["notes"]` has all that was found.

    Raises
    ------
    MissingDataError
        If the data lack a series, or the paper a coefficient.

    Examples
    --------
    >>> import pandas as pd
    >>> data = pd.DataFrame({"phk": [1.0, 1.1, 1.3]}, index=[2010, 2011, 2012])
    >>> adamref.evaluate("jul17x.phv", data, values={"kphv": 1}).phv.round(2).tolist()
    [nan, 1.05, 1.2]
    """
    entry = catalogue.find(id)
    bank = as_bank(data, rename, frequency_needed(entry))
    result = evaluate_entry(entry, bank, period, values, stand_in, as_codes(allow))
    announce(result.notes)
    return result.frame()
