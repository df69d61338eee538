"""What a simulation returns."""

from collections.abc import Sequence
from pathlib import Path
from typing import Literal

from refimpl.api.jobs import announce, job
from refimpl.api.types import FilePath, Frame, Names, Result
from refimpl.base.errors import InputError
from refimpl.base.findings import warnings_among
from refimpl.base.notes import Kind, Note, Remedy, Tool
from refimpl.data.bank import Array, Bank
from refimpl.formats.selection import choose
from refimpl.graph.expression import Expr
from refimpl.graph.model import Model
from refimpl.graph.structure import main_series
from refimpl.report import charts
from refimpl.report.drawing import MAX_PANELS, Band, Chart, Line, Panel, heading, lines
from refimpl.report.tables import Summary, excerpt
from refimpl.simulation.constructed.other_equations import with_other_equations
from refimpl.simulation.draws.quantiles import Quantiles
from refimpl.simulation.runs import SHOWS, ManyRuns, SolvedPath

Show = Literal["level", "diff", "pct"]


def _shown(model: Model, available: Sequence[str]) -> list[str]:
    """What a summary or a chart shows unasked."""
    return list(available) if len(available) <= 4 else main_series(model, available)


def _of_all(shown: Sequence[str], available: Sequence[str]) -> str:
    return f" ({len(shown)} of {len(available):,} series)" if len(shown) < len(available) else ""


class Run(Result):
    """One simulated path, and its distance from the unshocked run.

    `run["phk"]` is one series as an array, and `notes` says what to know about the numbers.

    Examples
    --------
    >>> run = adamref.simulate("apr23", period="2025:2027", shocks="iwbz+1pp")
    >>> run.pct.phk.round(2).tolist()
    [-3.17, -4.5, -5.41]
    """

    def __init__(self, path: SolvedPath) -> None:
        self.path, self._bound = path, path.bound
        self.names, self.shocks, self.notes, self.solved_by = path.names, path.shocks, path.notes, path.solved_by

    def __getitem__(self, name: str) -> Array:
        return self.path[name]

    @property
    def doubts(self) -> list[Note]:
        """The warnings among the notes."""
        return warnings_among(self.notes)

    @property
    def _main_series(self) -> list[str]:
        return _shown(self._bound.model, self.names)

    def __repr__(self) -> str:
        return f"<Run of {self._title}, {self._bound.span}>"

    @property
    def _title(self) -> str:
        return f"{Path(self._bound.model.name).name}: {', '.join(self.shocks) or 'no shock'}"

    @property
    @job
    def levels(self) -> Frame:
        """The endogenous series, and any instruments."""
        return self.table().frame()

    @property
    @job
    def diff(self) -> Frame:
        """The differences from the unshocked run, in each series' own unit."""
        return self.table("diff").frame()

    @property
    @job
    def pct(self) -> Frame:
        """The differences from the unshocked run, in per cent."""
        return self.table("pct").frame()

    @property
    def unshocked(self) -> Frame:
        """The levels of the same run without its shocks and targets."""
        return self.path.over_run({name: self._bound.baseline[name] for name in self.names}).frame()

    @property
    def add_factors(self) -> Frame:
        """The add-factors and Z series with which the model gives this run with every switch off.

        A series whose identity carries the data's residual is its own add-factor, and is included.
        """
        carried = self.path.over_run({name: self.path.solved[name] for name in self._bound.closed})
        return self.path.reversed().updated(carried).frame()

    @job
    def select(self, series: Names, show: Show = "level") -> Frame:
        """Any of the run's series, and expressions in them.

        Parameters
        ----------
        series : str or list of str
            Names, patterns such as "fk*", and expressions such as "phk/pcpuxh" or "pch(phk)".
        show : "level", "diff" or "pct"
            The level, or its distance from the unshocked run.

        Returns
        -------
        DataFrame

        Examples
        --------
        >>> run = adamref.simulate("apr23", period="2025:2030", shocks="iwbz+1pp")
        >>> list(run.select("fkbh*, phk/pcpuxh", "pct"))
        ['fkbhw', 'fkbh', 'phk/pcpuxh']
        """
        return self.table(show, series).frame()

    @job
    def table(self, show: str = "level", names: Names = ()) -> Bank:
        """As `select`, but a databank, and without `names` of all endogenous series."""
        chosen = self._chosen(names)
        table = self.path.columns(chosen, show) if chosen else self.path.table(show)
        announce(table.notes)
        return table

    @job
    def whole_bank(self) -> Bank:
        """The data with this run written into them, add-factors and Z series reversed as in Gekko."""
        bank, bound = self.path.whole_bank(), self._bound
        announce(bank.notes)
        block = bound.model.block
        return with_other_equations(bank, block, bound.span, bound.growth) if block and block.other_equations else bank

    def _chosen(self, names: Names) -> dict[str, Expr]:
        available = dict.fromkeys([*self.names, *self.path.solved])
        return choose(names, available, frequency=self._bound.span.frequency, source=self._bound.model.name)

    def contributions(self, name: str, depth: int = 1) -> Frame:
        """One equation's change, split over the variables on its right side.

        The columns are in the series' own unit, and add up to `total`. The change is that from the unshocked run or,
        with no shock, from the period before. A `depth` of 2 splits the endogenous variables' parts by their own
        equations, 3 does so again, and so on up to 20.

        Other endogenous series are taken as given, so the parts are not causes: `adamref.decompose` follows each
        driver through the whole model.
        """
        return self.path.explanation(name, depth).frame()

    @job
    def write_gekko(self, folder: FilePath) -> list[Path]:
        """Writes the files from which Gekko can repeat this run.

        Parameters
        ----------
        folder : str or path
            It is made if need be, and gets `model.frm`, `baseline.csv`, with a shock `scenario.csv`, and `run.gcm`.

        Returns
        -------
        list of Path

        Examples
        --------
        >>> run = adamref.simulate("apr23", period="2025:2030", shocks="iwbz+1pp")
        >>> [path.name for path in run.write_gekko("for_gekko")]
        ['model.frm', 'baseline.csv', 'scenario.csv', 'run.gcm']
        """
        from refimpl.exchange.gekko import write_gekko

        files, notes = write_gekko(self.path, Path(folder), self._main_series)
        announce(notes)
        return files

    def contributions_note(self, name: str, depth: int = 1) -> Note:
        """How to read `contributions(name, depth)`."""
        name = name.strip().lower()
        against = "from the unshocked run" if self.shocks else "from the period before"
        if depth == 1:
            text = (
                f"These are the terms of one equation: the change in {name} {against}, split over its right side. "
                "Other endogenous series and its own lags are taken as given, so the parts are not causes."
            )
        else:
            text = (
                f"This is the change in {name} {against}, followed {depth} equations deep. Any endogenous series "
                "that is left is taken as given, so the parts are not causes."
            )
        return Note(Kind.SCOPE, text, Remedy("{} follows each driver through the whole model.", Tool("decompose")))

    @job
    def summary(self) -> Summary:
        """The main series, in per cent from the unshocked run if there is a shock, and the notes."""
        show = "pct" if self.shocks else "level"
        names = self._main_series
        title = f"{self._title}. {SHOWS[show]}{_of_all(names, self.names)}."
        return Summary(title, excerpt(self.table(show, names).rows()), "\n".join(self.notes))

    @job
    def chart(self, path: FilePath, show: Show = "level", names: Names = ()) -> None:
        """Draws a panel for each of `names`, as in `select`, or of the main series, to a .png, .svg or .pdf file."""
        chosen = self._chosen(names) or self._chosen(self._main_series)
        table = self.path.columns(chosen, show)
        if len(table.series) > MAX_PANELS:
            raise InputError(f"A chart holds {MAX_PANELS} series at most.")
        panels = []
        for name, values in table.series.items():
            drawn = [Line("shocked", values)]
            if show == "level" and self.shocks:
                drawn.append(Line("unshocked", self.path.value(chosen[name], self._bound.baseline), "reference"))
            panels.append(Panel(heading(name), table.span, drawn, zero_line=show != "level"))
        charts.save(Chart(f"{self._title}. {SHOWS[show]}", panels, self.notes), Path(path))

    @job
    def chart_contributions(self, path: FilePath, name: str, depth: int = 1) -> None:
        """Draws `contributions(name, depth)` to a .png, .svg or .pdf file."""
        table = self.path.explanation(name, depth)
        panel = Panel("Contributions", table.span, lines(table.series))
        notes = [*self.notes, self.contributions_note(name, depth)]
        charts.save(Chart(f"The change in {name}, by the terms of its equation", [panel], notes), Path(path))


class Scenarios(Result):
    """Many paths: `scenarios["phk"]` is an array of scenarios by periods.

    Examples
    --------
    >>> simulator = adamref.Simulator("apr23", period="2025:2027")
    >>> simulator.run_many(adamref.Shock("iwbz", "+", [0.01, 0.02]))["phk"].shape
    (2, 3)
    """

    def __init__(self, runs: ManyRuns) -> None:
        self._runs = runs
        self.span, self.values, self.notes, self.solved_by = runs.span, runs.values, runs.notes, runs.solved_by

    def __getitem__(self, name: str) -> Array:
        return self.values[name.lower()]

    def __repr__(self) -> str:
        return f"<Scenarios: {self._count:,} paths of {len(self.values):,} series, {self.span}>"

    @property
    def _count(self) -> int:
        return len(next(iter(self.values.values())))

    def frame(self, name: str) -> Frame:
        """One series, with a column for each scenario."""
        return Bank(self.span, {str(i): path for i, path in enumerate(self[name], 1)}).frame()

    def summary(self) -> Summary:
        """The range of the main series in the last period, and the notes."""
        names = _shown(self._runs.model, list(self.values))
        title = f"{self._count:,} scenarios, in {self.span.labels[-1]}{_of_all(names, list(self.values))}."
        last = {name: self[name][:, -1] for name in names}
        rows = [[name, float(x.min()), float(x.mean()), float(x.max())] for name, x in last.items()]
        return Summary(title, [["series", "lowest", "mean", "highest"], *rows], "\n".join(self.notes))


class Fan(Result):
    """Quantiles over the draws. `bands["phk"]` is an array of quantiles by periods, and `failed` counts lost draws.

    Examples
    --------
    >>> simulator = adamref.Simulator("apr23", "constructed.csv", period="2022:2024")
    >>> simulator.stochastic(100, seed=1, keep=["phk"]).bands["phk"].shape
    (5, 3)
    """

    def __init__(self, found: Quantiles) -> None:
        self._quantiles = found
        self.span, self.quantiles, self.bands, self.show = found.span, found.quantiles, found.bands, found.show
        self.draws, self.failed, self.notes, self.solved_by = found.draws, found.failed, found.notes, found.solved_by

    def table(self) -> Bank:
        """As `frame`, but a databank."""
        return self._quantiles.table()

    def __repr__(self) -> str:
        return f"<Fan of {self.draws:,} draws: {len(self.bands):,} series, {self.span}>"

    @property
    def frame(self) -> Frame:
        """A column for each series and quantile, such as `phk_p5`."""
        return self.table().frame()

    def summary(self) -> Summary:
        """The quantiles of the main series in the last period, and the notes."""
        names = _shown(self._quantiles.model, list(self.bands))
        title = f"Quantiles over {self.draws:,} draws, in {self.span.labels[-1]}. {SHOWS[self.show]}"
        header = ["series", *(f"{100 * level:g}%" for level in self.quantiles)]
        rows = [[name, *self.bands[name][:, -1].tolist()] for name in names]
        return Summary(f"{title}{_of_all(names, list(self.bands))}.", [header, *rows], "\n".join(self.notes))

    @job
    def chart(self, path: FilePath) -> None:
        """Draws the bands to a .png, .svg or .pdf file."""
        names = list(self.bands) if len(self.bands) <= MAX_PANELS else _shown(self._quantiles.model, list(self.bands))
        title = f"Quantiles over {self.draws:,} draws. {SHOWS[self.show]}"
        charts.save(Chart(title, [self._panel(name) for name in names], self.notes), Path(path))

    def _panel(self, name: str) -> Panel:
        levels, rows = self.quantiles, self.bands[name]
        pairs, has_middle = divmod(len(levels), 2)
        bands = [Band(f"{levels[i]:.0%} to {levels[-1 - i]:.0%}", rows[i], rows[-1 - i]) for i in range(pairs)]
        middle = [Line(f"{levels[pairs]:.0%}", rows[pairs])] if has_middle else []
        return Panel(heading(name), self.span, middle, bands)
