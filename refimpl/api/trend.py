"""Trend correction, and the databank that carries it into a forecast."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, Literal

from refimpl.api.estimates import Estimates, as_estimates
from refimpl.api.jobs import announce, as_codes, job
from refimpl.api.model_files import is_model, with_bank
from refimpl.api.types import DataSource, FilePath, Frame, ModelSource, Names, Result, Values
from refimpl.base.errors import InputError
from refimpl.base.findings import admitted
from refimpl.base.notes import Option, Remedy
from refimpl.base.periods import frequency_of
from refimpl.base.text import listed, short
from refimpl.data.bank import Array, Bank
from refimpl.equations import ecm
from refimpl.estimation import trend as correcting
from refimpl.estimation.models.correction import CorrectedModel, corrected_model
from refimpl.formats.banks.writing import write_bank
from refimpl.formats.sources import as_bank, as_names
from refimpl.graph.gaps import find_gaps
from refimpl.graph.printing import text
from refimpl.report import charts
from refimpl.report.drawing import Chart, Panel, lines
from refimpl.report.tables import Summary, excerpt
from refimpl.simulation.estimates import estimated_values


class Trend(Result):
    """A trend-corrected equation, or those of a model.

    Attributes
    ----------
    own_g : float
        Of one equation: its constant trend correction, which the series `g` takes the place of.
    mean_e : float
        Of one equation: the mean of its residual, before any recentring.
    equations : list of str
        Those that are corrected.
    left_out : dict
        Of a model: the others, each with the reason.
    notes : list of Note

    Examples
    --------
    >>> len(adamref.trend("apr23.phk", "constructed.csv", period="1974:2019").frame)
    46
    """

    def __init__(self, corrected: correcting.Corrected | CorrectedModel) -> None:
        self.corrected, self.method, self.span, self.notes = (
            corrected,
            corrected.method,
            corrected.span,
            corrected.notes,
        )
        self.left_out: dict[str, str] = {}
        if isinstance(corrected, CorrectedModel):
            self.title, self.equations = Path(corrected.model.name).name, list(corrected.corrections)
            self.left_out = dict(corrected.left_out)
        else:
            self.title, self.equations = corrected.title, [corrected.title]
            self.own_g, self.mean_e = corrected.own_g, corrected.mean_e

    def table(self) -> Bank:
        """As `frame`, but a databank."""
        return self.corrected.table()

    @property
    def bank(self) -> Frame:
        """The data, with the corrections, the long-run levels and what carries their shifts."""
        return self.corrected.forecast_bank().frame()

    def steady_g(self, growth: float, inflation: float) -> float:
        """The correction under balanced growth at these rates, which are fractions a year."""
        if isinstance(self.corrected, CorrectedModel):
            remedy = Remedy("Give {}, or leave it to the bank's own projection.", Option("steady"))
            raise InputError("No balanced growth is known for a whole model.", remedy)
        return self.corrected.steady_g(growth, inflation)

    def __repr__(self) -> str:
        if isinstance(self.corrected, CorrectedModel):
            return f"<Trend correction of {self.title} by {self.method}, {self.span}: {listed(self.equations)}>"
        g = self.table().series["g"]
        path = f"{g[0]:.4g}" if self.method == "mean" else f"from {g[0]:.4g} to {g[-1]:.4g}"
        return f"<Trend correction of {short(self.title)} by {self.method}, {self.span}: g {path}>"

    @property
    def _heading(self) -> str:
        return f"Trend correction of {self.title} by the {self.method} method"

    @property
    def frame(self) -> Frame:
        """The correction `g`, the level `longrun`, and the residuals `ek`, `el`, `e` and, under AR(1) errors, `u`.

        Of a model: each correction, under its own name.
        """
        return self.table().frame()

    def summary(self) -> Summary:
        """The first and last periods of `frame`, and the notes."""
        return Summary(f"{self._heading}, {self.span}.", excerpt(self.table().rows()), "\n".join(self.notes))

    @job
    def chart(self, path: FilePath) -> None:
        """Draws the residuals, the correction and the long-run level to a .png, .svg or .pdf file."""
        corrected = self.corrected
        groups = _model_panels(corrected) if isinstance(corrected, CorrectedModel) else _equation_panels(corrected)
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
            The value that it then moves to, in the unit of the equation's left side. For a model, the default is
            what the short-run terms leave unexplained at the end of the bank's own projection.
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


def _equation_panels(corrected: correcting.Corrected) -> dict[str, dict[str, Array]]:
    table = corrected.table().series
    drawn = Bank(corrected.inputs.span, corrected.figures).over(corrected.span).series
    return {
        "The three residuals": {"e": table["e"], "ek, short run": table["ek"], "el, the gap": table["el"]},
        "Short-run terms": {"left side less the terms": drawn["terms"], "mean": drawn["mean"], "HP trend": drawn["hp"]},
        f"{text(corrected.relation.actual)} and its long-run level": {
            "actual": drawn["actual"],
            "long-run, corrected": table["longrun"],
            "long-run, before": drawn["uncorrected"],
        },
    }


def _model_panels(corrected: CorrectedModel) -> dict[str, dict[str, Array]]:
    return {
        f"The gap of {name}": dict(zip(("before", "corrected"), corrected.gaps(name))) for name in corrected.corrections
    }


@job
def trend(
    equation: ModelSource,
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
    only: Names = (),
    override: Mapping[str, str] | None = None,
    bank_out: FilePath | None = None,
) -> Trend:
    """Replaces an error-correction equation's constant by the mean or the HP trend of its short-run terms.

    Parameters
    ----------
    equation : str, path or Model
        An id such as "apr23.phk"; the short-run part of your own, such as "dlog(c) = 0.4*dlog(y)"; or a whole model.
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
    only : str or list of str, optional
        In a model: the equations to correct. By default, all whose correction moves no residual of the model.
    override : dict, optional
        In a model: other parts than those that were found, as for `gaps`.
    bank_out : path, optional
        Writes the corrected databank, which is also the result's `bank`.

    Returns
    -------
    Trend

    Examples
    --------
    >>> adamref.trend("apr23.phk", "constructed.csv", period="1974:2019", method="mean")
    <Trend correction of apr23.phk by mean, 1974:2019: g -0.01683>
    """
    if method not in ("mean", "hp"):
        raise InputError(f"The method is mean or hp, not '{short(method)}'.")
    bank, codes, chosen = as_bank(data, rename, frequency_of(period)), as_codes(allow), as_names(only)
    samples = correcting.Samples.of(bank, period, mean_period, filter_period)
    own: dict[str, Any] = {"actual": actual, "longrun": longrun, "gap": gap, "rho": rho, "g": g}
    result: correcting.Corrected | CorrectedModel
    if is_model(equation, has_names=bool(chosen)):
        if misplaced := [name for name, value in own.items() if value is not None] + ["recentre"] * recentre:
            raise InputError("A whole model is corrected as it stands.", Remedy("Leave out {}.", Option(misplaced[0])))
        model, bank, notes = with_bank(equation, bank, values, codes, as_estimates(estimates))
        result = corrected_model(
            model, bank, find_gaps(model, override), chosen, samples=samples, method=method, smoothing=smoothing
        )
    elif chosen or override:
        raise InputError(
            f"{short(equation)} is one equation.",
            Remedy("{} and {} go with a model.", Option("only"), Option("override")),
        )
    else:
        notes, values = [], {**estimated_values(as_estimates(estimates), constructed=False), **(values or {})}
        result = correcting.trend(
            str(equation),
            bank,
            samples,
            method=method,
            smoothing=smoothing,
            recentre=recentre,
            values=values,
            allow=codes,
            **own,
        )
    notes = admitted([*notes, *result.notes], codes)
    if bank_out:
        write_bank(Path(bank_out), result.forecast_bank(), notes)
    announce(notes)
    return Trend(replace(result, notes=notes))
