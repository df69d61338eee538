"""Trend correction, and the databank that carries it into a forecast."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Literal

from refimpl.api.estimates import Estimates, as_estimates
from refimpl.api.jobs import announce, as_codes, job
from refimpl.api.types import DataSource, FilePath, Frame, Names, Result, Values
from refimpl.base.errors import InputError
from refimpl.base.findings import admitted
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import short
from refimpl.data.bank import Bank
from refimpl.equations import ecm
from refimpl.estimation import trend as correcting
from refimpl.graph.printing import text
from refimpl.report import charts
from refimpl.report.drawing import Chart, Panel, lines
from refimpl.report.tables import Summary, excerpt
from refimpl.simulation.estimates import estimated_values


class Trend(Result):
    """A trend-corrected equation.

    Attributes
    ----------
    own_g : float
        The equation's constant trend correction, which the series `g` takes the place of.
    mean_e : float
        The mean of its residual, before any recentring.
    notes : list of Note

    Examples
    --------
    >>> len(adamref.trend("apr23.phk", "constructed.csv", period="1974:2019").frame)
    46
    """

    def __init__(self, corrected: correcting.Corrected) -> None:
        self.corrected, self.title, self.method = corrected, corrected.title, corrected.method
        self.span, self.own_g, self.mean_e, self.notes = (
            corrected.span,
            corrected.own_g,
            corrected.mean_e,
            corrected.notes,
        )

    def table(self) -> Bank:
        """As `frame`, but a databank."""
        return self.corrected.table()

    def steady_g(self, growth: float, inflation: float) -> float:
        """The correction under balanced growth at these rates, which are fractions a year."""
        return self.corrected.steady_g(growth, inflation)

    def __repr__(self) -> str:
        g = self.table().series["g"]
        path = f"{g[0]:.4g}" if self.method == "mean" else f"from {g[0]:.4g} to {g[-1]:.4g}"
        return f"<Trend correction of {short(self.title)} by {self.method}, {self.span}: g {path}>"

    @property
    def _heading(self) -> str:
        return f"Trend correction of {self.title} by the {self.method} method"

    @property
    def frame(self) -> Frame:
        """The correction `g`, the level `longrun`, and the residuals `ek`, `el`, `e` and, under AR(1) errors, `u`."""
        return self.table().frame()

    def summary(self) -> Summary:
        """The first and last periods of `frame`, and the notes."""
        return Summary(f"{self._heading}, {self.span}.", excerpt(self.table().rows()), "\n".join(self.notes))

    @job
    def chart(self, path: FilePath) -> None:
        """Draws the residuals, the correction and the long-run level to a .png, .svg or .pdf file."""
        table = self.table().series
        drawn = Bank(self.corrected.inputs.span, self.corrected.figures).over(self.span).series
        groups = {
            "The three residuals": {"e": table["e"], "ek, short run": table["ek"], "el, the gap": table["el"]},
            "Short-run terms": {
                "left side less the terms": drawn["terms"],
                "mean": drawn["mean"],
                "HP trend": drawn["hp"],
            },
            f"{text(self.corrected.relation.actual)} and its long-run level": {
                "actual": drawn["actual"],
                "long-run, corrected": table["longrun"],
                "long-run, before": drawn["uncorrected"],
            },
        }
        panels = [Panel(heading, self.span, lines(series)) for heading, series in groups.items()]
        charts.save(Chart(self._heading, panels, self.notes), Path(path))

    def steady_state(self, steady: float | None, growth: float | None, inflation: float | None) -> float | None:
        """The correction's steady-state value, from whichever of these is given."""
        if growth is None and inflation is None:
            return steady
        if growth is None or inflation is None or steady is not None:
            remedy = Remedy("Give either {}, or both {} and {}.", *map(Option, ("steady", "growth", "inflation")))
            raise InputError("The steady state is given twice, or in part.", remedy)
        return self.steady_g(growth, inflation)

    def forecast(
        self,
        until: str | None = None,
        steady: float | None = None,
        transition: int = 0,
        constant: Literal["keep", "estimated"] = "keep",
        *,
        growth: float | None = None,
        inflation: float | None = None,
    ) -> Frame:
        """The data, with the correction, the long-run level and the add-factors written in under ADAM's names.

        Parameters
        ----------
        until : str, optional
            The period to which the correction is carried on.
        steady : float, optional
            The value that it then moves to, in the unit of the equation's left side.
        transition : int
            The number of periods that this takes.
        constant : "keep" or "estimated"
            Whether the long-run constant keeps its last value, or moves so that the estimated equation stays intact.
        growth, inflation : float, optional
            In place of `steady`: the balanced growth that gives it, as fractions a year.

        Returns
        -------
        DataFrame
            A databank to simulate on.

        Examples
        --------
        >>> result = adamref.trend("apr23.phk", "constructed.csv", period="1974:2019")
        >>> print(result.forecast("2024", growth=0.015, inflation=0.02).gphk["2024"].round(4))
        -0.0232
        """
        steady = self.steady_state(steady, growth, inflation)
        return self.corrected.forecast_bank(until, steady, transition=transition, constant=constant).frame()


@job
def trend(
    equation: str,
    data: DataSource,
    *,
    period: str,
    method: Literal["mean", "hp"] = "hp",
    mean_period: str | None = None,
    filter_period: str | None = None,
    smoothing: float = ecm.SMOOTHING,
    recentre: bool = False,
    actual: str | None = None,
    longrun: str | None = None,
    gap: float | None = None,
    rho: float | None = None,
    g: float | None = None,
    values: Values | None = None,
    rename: Mapping[str, str] | None = None,
    estimates: Estimates = (),
    allow: Names = (),
) -> Trend:
    """Replaces an error-correction equation's constant by the mean or the HP trend of its short-run terms.

    Parameters
    ----------
    equation : str
        An id such as "apr23.phk", or the short-run part of your own, such as "dlog(c) = 0.4*dlog(y)".
    data : DataFrame or path
        The databank, with rates as fractions.
    period : str
        The years of history to correct, such as "1974:2019".
    method : "mean" or "hp"
    mean_period, filter_period : str, optional
        The samples of the mean and of the filter; by default `period`.
    smoothing : float
        The filter's lambda.
    recentre : bool
        Move the long-run constant so that the residual averages 0.
    actual, longrun : str, optional
        For your own equation: the two expressions whose difference is the gap.
    gap, rho : float, optional
        For your own equation: the signed coefficient on the lagged gap, and that of AR(1) errors.
    g : float, optional
        The equation's own constant trend correction, in the unit of its left side.
    values : dict, optional
        Constant series, and other values for coefficients.
    rename : dict, optional
        For each of our names, the name of the series in `data`.
    estimates : Estimate, dict or path, optional
        A result of `estimate`, or its JSON file, to correct in place of the published equation.
    allow : str or list of str
        The codes of refusals that are to be warnings.

    Returns
    -------
    Trend

    Examples
    --------
    >>> adamref.trend("apr23.phk", "constructed.csv", period="1974:2019", method="mean")
    <Trend correction of apr23.phk by mean, 1974:2019: g -0.01683>
    """
    result = correcting.trend(
        equation,
        data,
        period=period,
        method=method,
        mean_period=mean_period,
        filter_period=filter_period,
        smoothing=smoothing,
        recentre=recentre,
        actual=actual,
        longrun=longrun,
        gap=gap,
        rho=rho,
        g=g,
        values={**estimated_values(as_estimates(estimates), constructed=False), **(values or {})},
        rename=rename,
        allow=as_codes(allow),
    )
    notes = admitted(result.notes, as_codes(allow))
    announce(notes)
    return Trend(replace(result, notes=notes))
