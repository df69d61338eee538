"""Simulating a vintage or a model file."""

from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Literal, TypeAlias

from refimpl.api.estimates import Estimates, as_estimates
from refimpl.api.jobs import announce, as_codes, job
from refimpl.api.runs import Fan, Run, Scenarios, Show
from refimpl.api.scenarios import as_shocks, expression_parser
from refimpl.api.types import DataSource, ModelSource, Names, Result, Values
from refimpl.base.errors import InputError
from refimpl.base.notes import Note, Option, Remedy, Tool
from refimpl.base.periods import Span, frequency_of
from refimpl.base.text import listed, short
from refimpl.formats.models.frm import ModelFile
from refimpl.formats.selection import choose
from refimpl.formats.sources import as_bank, as_model, as_names, refuse_other_correction
from refimpl.graph.model import Model
from refimpl.report.tables import Summary
from refimpl.simulation import runs
from refimpl.simulation.binding import Choices, bind, growth_shape
from refimpl.simulation.draws.quantiles import QUANTILES, Drawing, stochastic
from refimpl.simulation.estimates import by_variable
from refimpl.simulation.leads import Terminal
from refimpl.simulation.shocks.forms import Shock
from refimpl.simulation.shocks.language import Shocks
from refimpl.solver import EngineName
from refimpl.solver.paths import CHUNK

Targets: TypeAlias = Mapping[str, str] | Mapping[Shock, str] | Mapping[str | Shock, str]


class Simulator(Result):
    """A model bound to its data and period, for any number of runs.

    Parameters
    ----------
    model : str, path or Model
        A vintage such as "apr23", a .frm file, or the result of `load_model`.
    data : DataFrame or path, optional
        The databank, with rates as fractions. Without it, a vintage runs on a constructed baseline.
    period : str
        The periods to solve, such as "2025:2040" or "1970q2:1976q4".
    values : dict, optional
        Constant series and coefficients, such as {"gphk": 0, "rho": 0.5}.
    rename : dict, optional
        For each of our names, the name of the series in `data`.
    only, exogenize : str or list of str, optional
        The equations to solve, or to leave out, by their variables.
    paper : bool
        Keep the paper's equations alone, without the closing identities.
    static : bool
        Take lags from the data, not from the run.
    fit : bool
        First set the add-factors so that the unshocked run reproduces the data.
    stand_in : bool
        Use Apr23's logistic trend for the 2018 study's illegible one.
    growth, inflation, rate : float, optional
        Real growth, inflation and the long interest rate of the constructed baseline, as fractions a year. The
        defaults are 0.015, 0.02 and 0.045.
    estimates : Estimate, dict or path, or a list of them, optional
        Results of `estimate`, or their JSON files, whose coefficients replace the published ones. Their trend
        corrections are used on data, but not on the constructed baseline, which has its own. A long-run level in
        `data` is computed anew, and a correction in it that was made for other coefficients is set aside.
    terminal : "auto", "bank", "level" or "growth"
        In a model with leads of endogenous series, their values after the run. "auto" solves further ahead until the
        run no longer depends on them. The others are those in `data`, or constant in level or in growth.
    engine : "auto", "numpy" or "native"
        The native engine needs the extra `fast`. "auto" uses it for all but small jobs. A result's `solved_by` says
        which one ran.
    allow : str or list of str, optional
        Codes of refusals, such as "per-cent", that are to be warnings instead.

    Examples
    --------
    >>> simulator = adamref.Simulator("apr23", period="2025:2040")
    >>> print(simulator.run("iwbz+0.01").pct.phk.iloc[0].round(2))
    -3.17
    """

    @job
    def __init__(
        self,
        model: ModelSource,
        data: DataSource | None = None,
        *,
        period: str,
        values: Values | None = None,
        rename: Mapping[str, str] | None = None,
        only: Names = (),
        exogenize: Names = (),
        paper: bool = False,
        static: bool = False,
        fit: bool = False,
        stand_in: bool = False,
        growth: float | None = None,
        inflation: float | None = None,
        rate: float | None = None,
        estimates: Estimates = (),
        terminal: Terminal = "auto",
        engine: EngineName = "auto",
        allow: Names = (),
    ) -> None:
        if rename and data is None:
            raise InputError("Renaming series needs a databank.", Remedy("Give {}.", Option("data")))
        likely = frequency_of(period)
        bank = None if data is None else as_bank(data, rename, likely)
        self.estimates = as_estimates(estimates)
        choices = Choices(
            estimates=self.estimates,
            allow=as_codes(allow),
            values=values or {},
            only=as_names(only),
            exogenize=as_names(exogenize),
            paper=paper,
            static=static,
            fit=fit,
            stand_in=stand_in,
            terminal=terminal,
            engine=engine,
            shape=growth_shape(growth, inflation, rate),
        )
        whole = as_model(model, bank.frequency if bank else likely)
        if bank:
            refuse_other_correction(whole, bank)
        if renewing := [each for each in self.estimates if each.renewal]:
            from refimpl.api.model_files import with_estimates

            if not isinstance(whole, ModelFile) or not bank:
                raise InputError(
                    "An estimate of a model's equation goes with a model file and its databank.",
                    Remedy("For a vintage, {} writes the file.", Tool("export")),
                )
            whole, bank = with_estimates(whole, bank, renewing)
        self.bound = bind(whole, bank, period, choices)
        announce(self.notes)

    def __repr__(self) -> str:
        return f"<Simulator of {Path(self.model.name).name}, {self.span}>"

    @property
    def model(self) -> Model:
        """The equations that are solved."""
        return self.bound.model

    @property
    def span(self) -> Span:
        return self.bound.span

    @property
    def notes(self) -> list[Note]:
        """What to know about every run, such as the series that are held fixed."""
        return self.bound.notes

    def summary(self) -> Summary:
        """The model's size, the data's source, and the notes."""
        facts = [
            ["model", self.model.name],
            ["period", str(self.span)],
            ["data", self.bound.inputs.bank.source],
            ["endogenous series", str(len(self.model.endogenous))],
            ["exogenous series", str(len(self.model.exogenous))],
        ]
        return Summary(facts, "\n".join(self.notes))

    @job
    def run(self, shocks: Shocks = (), targets: Targets | None = None, *, surprise: bool = False) -> Run:
        """Solves one path.

        Parameters
        ----------
        shocks : str, Shock or a list of them
            Such as "iwbz+0.01@2025:" or "cpuxh+2%@2025:2027"; the manual has every form. Rates are fractions.
        targets : dict, optional
            For each target, its instrument: {"phk*1.01@2025:": "jrphk"}, or {"phk": "jrphk"} for the data's path.
        surprise : bool
            In a model with leads, each shock is unknown until it begins. Otherwise all are known from the start.

        Returns
        -------
        Run

        Examples
        --------
        >>> run = adamref.Simulator("apr23", period="2025:2030").run("iwbz+0.01", {"phk": "jrphk"})
        >>> print(run.levels.jrphk.iloc[0].round(3))
        0.031
        """
        parser = expression_parser(self.span.frequency)
        steered = list((targets or {}).items())
        path = runs.one_run(self.bound, shocks, steered, parser=parser, surprise=surprise)
        self._announce(path.notes)
        return Run(path)

    @job
    def run_many(self, shocks: Shocks, keep: Names | None = None, chunk: int = CHUNK) -> Scenarios:
        """Solves a path for each of the shocks' values. If any has no solution, that is an error.

        Parameters
        ----------
        shocks : Shock or a list of shocks
            At least one must have a value, or a path, for each scenario.
        keep : str or list of str, optional
            The series to return; by default every endogenous one.
        chunk : int
            How many scenarios are solved at once. It affects only speed and memory.

        Returns
        -------
        Scenarios

        Examples
        --------
        >>> simulator = adamref.Simulator("apr23", period="2025:2040")
        >>> simulator.run_many(adamref.Shock("iwbz", "+", [0.0, 0.01, 0.02]))["phk"].shape
        (3, 16)
        """
        parsed = as_shocks(shocks, self.span.frequency)
        many = runs.many_runs(self.bound, parsed, self._kept(keep), chunk)
        self._announce(many.notes)
        return Scenarios(many)

    def _announce(self, notes: Iterable[Note]) -> None:
        """Those of a run alone. The others were announced when the data were bound."""
        announce(note for note in notes if note not in self.notes)

    def _kept(self, keep: Names | None) -> list[str]:
        """Names, and the endogenous series that match patterns."""
        plain = as_names(keep or ())
        if all(name.isidentifier() for name in plain):
            return plain
        endogenous = dict.fromkeys(self.model.endogenous)
        source = f"The endogenous part of {self.model.name}"
        chosen = choose(keep or (), endogenous, frequency=self.span.frequency, source=source)
        expressions = [short(label) for label in chosen if label not in endogenous]
        if expressions:
            raise InputError(f"Many paths take names and patterns, but no expressions: {listed(expressions)}.")
        return list(chosen)

    @job
    def stochastic(
        self,
        draws: int,
        *,
        seed: int = 0,
        shocks: Shocks = (),
        show: Show = "level",
        residuals: Literal["normal", "bootstrap"] | None = "normal",
        sd: Values | None = None,
        sample: str | None = None,
        coefficients: bool = False,
        keep: Names | None = None,
        quantiles: Iterable[float] = QUANTILES,
        chunk: int = CHUNK,
        progress: Callable[[int], None] | None = None,
    ) -> Fan:
        """Draws residuals, coefficients or both, and keeps each period's quantiles.

        Parameters
        ----------
        draws : int
            The number of paths.
        seed : int
            The draws depend on it alone.
        shocks : str, Shock or a list of them
            Applied in every draw.
        show : "level", "diff" or "pct"
            With "diff" or "pct", each draw is run with and without the shocks.
        residuals : "normal", "bootstrap" or None
            How the estimated equations' residuals are drawn. An equation among `estimates` has its own.
        sd : dict, optional
            Standard deviations of normal residuals, each in the unit of its equation's left side.
        sample : str, optional
            The periods whose residuals are drawn on, such as "1990:2018".
        coefficients : bool
            Draw coefficients from their standard errors too: those of `estimates`, or else the published ones.
        keep : str or list of str, optional
            The series to return; by default every endogenous one.
        quantiles : list of float
            As fractions.
        chunk : int
            How many draws are solved at once. It affects only speed and memory.
        progress : function, optional
            Called with 1 after each period.

        Returns
        -------
        Fan

        Examples
        --------
        >>> adamref.Simulator("apr23", period="2025:2040").stochastic(1000, seed=1, keep="phk")
        <Fan of 1,000 draws: 1 series, 2025:2040>
        """
        drawing = Drawing(
            draws,
            seed=seed,
            residuals=residuals,
            sd=sd or {},
            sample=sample,
            coefficients=coefficients,
            estimates=by_variable(self.estimates),
        )
        result = stochastic(
            self.bound,
            drawing,
            shocks=as_shocks(shocks, self.span.frequency),
            show=show,
            keep=self._kept(keep),
            quantiles=list(quantiles),
            chunk=chunk,
            progress=progress,
        )
        self._announce(result.notes)
        return Fan(result)


@job
def simulate(
    model: ModelSource,
    data: DataSource | None = None,
    *,
    period: str,
    shocks: Shocks = (),
    targets: Targets | None = None,
    values: Values | None = None,
    rename: Mapping[str, str] | None = None,
    only: Names = (),
    exogenize: Names = (),
    paper: bool = False,
    static: bool = False,
    fit: bool = False,
    stand_in: bool = False,
    growth: float | None = None,
    inflation: float | None = None,
    rate: float | None = None,
    estimates: Estimates = (),
    terminal: Terminal = "auto",
    surprise: bool = False,
    engine: EngineName = "auto",
    allow: Names = (),
) -> Run:
    """Solves a model, with and without shocks. It assumes nothing: missing data are asked for.

    Parameters
    ----------
    model : str, path or Model
        A vintage such as "apr23", a .frm file, or the result of `load_model`.
    data : DataFrame or path, optional
        The databank, with rates as fractions. Without it, a vintage runs on a constructed baseline.
    period : str
        The periods to solve, such as "2025:2040".
    shocks : str, Shock or a list of them
        Such as "iwbz+0.01@2025:" or "cpuxh*1.01@2025:2027".
    targets : dict, optional
        For each target, its instrument: {"phk*1.01@2025:": "jrphk"}.
    surprise : bool
        In a model with leads, each shock is unknown until it begins.
    values, rename, only, exogenize, paper, static, fit, stand_in, growth, inflation, rate, estimates, terminal
        As in `Simulator`.
    engine, allow
        As in `Simulator`.

    Returns
    -------
    Run
        With the frames `levels`, `diff` and `pct`, and `notes`.

    Examples
    --------
    >>> run = adamref.simulate("apr23", period="2025:2040", shocks="iwbz+0.01")
    >>> print(run.pct.phk.iloc[0].round(2))
    -3.17
    """
    simulator = Simulator(
        model,
        data,
        period=period,
        values=values,
        rename=rename,
        only=only,
        exogenize=exogenize,
        paper=paper,
        static=static,
        fit=fit,
        stand_in=stand_in,
        growth=growth,
        inflation=inflation,
        rate=rate,
        estimates=estimates,
        terminal=terminal,
        engine=engine,
        allow=allow,
    )
    return simulator.run(shocks, targets, surprise=surprise)
