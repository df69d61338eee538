"""The check of a release, and the comparison of two databanks."""

import math
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, Literal

from refimpl.api.jobs import announce, as_codes, job
from refimpl.api.scenarios import ScenarioSource, rows_of
from refimpl.api.types import DataSource, FilePath, ModelSource, Names, Result, Values
from refimpl.base.text import listed
from refimpl.data.bank import Bank
from refimpl.exchange import compare as comparing
from refimpl.formats.files import is_same_file, write_file
from refimpl.releases import check as checking
from refimpl.releases.accepted.file import lines_to_keep
from refimpl.releases.outcome import Outcome, notes_dict
from refimpl.releases.request import Request
from refimpl.report import release as reports
from refimpl.report.release_book import workbook
from refimpl.report.release_page import html
from refimpl.report.tables import Summary, excerpt
from refimpl.solver import EngineName

Banks = DataSource | dict[int, Bank]  # a file may hold a bank of each frequency


class Check(Result):
    """What `check` found.

    `passed` tells whether `failures`, which maps each name to why it fails, is empty, and `verdict` says so in a line.
    `equations` has an entry for each equation, `differing` those that are not the same, and `counts` the number with
    each status. `groups` sorts the differences by cause; see also `renames`, `new_exogenous` and `dropped_exogenous`.
    `other_differences` are those outside the equations' arithmetic, such as a code or a stored switch. With data there
    are also `residuals`, `corrections`, the `baseline` and `multipliers`. The properties are `homogeneity`, `open_gaps`
    and the changed long-run `elasticities`. `as_dict()` gives it all, with the `notes`, as plain values.

    Examples
    --------
    >>> adamref.export("apr23", "new.frm")
    >>> adamref.check("new.frm", "apr23").passed
    True
    """

    def __init__(self, outcome: Outcome) -> None:
        self._outcome = outcome
        self.new, self.against = outcome.new, outcome.against
        self.passed, self.failures, self.verdict = outcome.passed, outcome.failures, outcome.verdict
        self.equations, self.differing, self.counts = outcome.equations, outcome.differing, outcome.counts
        self.groups, self.renames, self.other_differences = outcome.groups, outcome.renames, outcome.findings
        self.new_exogenous, self.dropped_exogenous = outcome.new_exogenous, outcome.dropped_exogenous
        self.data, self.period, self.solved_by = outcome.data, outcome.period, outcome.solved_by
        self.residuals, self.corrections, self.multipliers = outcome.residuals, outcome.corrections, outcome.multipliers
        self.baseline, self.homogeneity = outcome.baseline, outcome.homogeneity
        self.open_gaps, self.elasticities = outcome.open_gaps, outcome.elasticities
        self.notes = outcome.notes

    def __repr__(self) -> str:
        return f"<Check of {self.new}: {self.verdict}>"

    def summary(self) -> Summary:
        """The verdict, the first differences and the notes."""
        rows = reports.overview_rows(self._outcome)
        title = f"{reports.title(self.new, self.against)}. Check {self.verdict}"
        lone = "\n".join(reports.exogenous_lines(self._outcome))
        others = listed(reports.difference_lines(self._outcome), separator="\n")
        return Summary(title, lone, excerpt(rows) if rows[1:] else [], others, reports.notes_text(self.notes))

    def report(self, worded: Callable[[str], str] = str) -> str:
        """The whole report, as the command prints it. `worded` is applied to each note."""
        return reports.plain(self._outcome, worded)

    def as_dict(self) -> dict[str, Any]:
        """Plain values for JSON."""
        return self._outcome.as_dict()

    @job
    def write_html(self, path: FilePath) -> None:
        """Writes the report as one page, which needs no other file and no network."""
        write_file(Path(path), html(self._outcome))

    @job
    def write_xlsx(self, path: FilePath) -> None:
        """Writes the multipliers and the baselines as a workbook, with the old release beside the new."""
        write_file(Path(path), workbook(self._outcome))

    @job
    def write_junit(self, path: FilePath) -> None:
        """Writes JUnit XML, with a test case for each equation."""
        write_file(Path(path), reports.junit(self._outcome))

    @job
    def write_accepted(self, path: FilePath) -> None:
        """Writes this run's changes. A file of accepted changes keeps all its lines, and no other file is replaced."""
        path, outcome = Path(path), self._outcome
        was_accepted_from = outcome.accepted_file is not None and is_same_file(path, outcome.accepted_file)
        write_file(path, outcome.accepted_text(lines_to_keep(path, was_accepted_from)), is_update=True)


@job
def check(
    release: ModelSource,
    against: ModelSource | None = None,
    *,
    data: DataSource | None = None,
    old_data: DataSource | None = None,
    period: str | None = None,
    only: Names = (),
    shocks: str | Iterable[str] = (),
    experiments: ScenarioSource | None = None,
    watch: Names = (),
    exogenize: Names = (),
    nominal: str | None = None,
    real: str | None = None,
    values: Values | None = None,
    rename: Mapping[str, str] | None = None,
    renamed: Mapping[str, str] | None = None,
    accept: FilePath | None = None,
    accept_equivalent: bool = False,
    varlist: FilePath | None = None,
    coefficient_tolerance: float = 0,
    residual_tolerance: float | None = None,
    multiplier_tolerance: float | None = None,
    baseline_tolerance: float | None = None,
    engine: EngineName = "auto",
    allow: Names = (),
) -> Check:
    """Finds which equations of a release changed, how, and what that does to the results.

    Parameters
    ----------
    release : path or Model
        The new model file.
    against : path, Model or name of a vintage, optional
        What to compare it with. Without it, each housing and wage equation is compared with the nearest vintage.
    data : DataFrame or path, optional
        A databank, for residuals, baselines and multipliers. Without it, two .pcim files bring their own.
    old_data : DataFrame or path, optional
        The old release's databank, if it has one of its own. Its switches and constants are compared with the new's.
    period : str, optional
        Such as "2020:2025". By default the bank's last six periods.
    only : names
        The equations to cut out, and to check and run alone.
    shocks : str or list of str
        Such as "iwbz+0.01", in place of the standard ones.
    experiments : path, dict or DataFrame, optional
        A scenario file, of which each scenario is one experiment. It may hold a series, as in "hold lna", and aim
        at a target, as in "fy+1% by fco".
    watch : names
        The series, or expressions such as "tfon/y", whose baselines and multipliers are compared.
    exogenize : names
        The equations to leave out when the releases are run. They are still compared.
    nominal, real : str, optional
        GDP in current prices, and its volume. With them, an equation fails if it has money illusion or a gap that
        does not close. Without `against`, that is all that is checked.
    values : dict, optional
        Series to set to a constant.
    rename : dict, optional
        For a series of the models, its name in the databanks.
    renamed : dict, optional
        For a series of the old release, its name in the new one. Most renames are found without it.
    accept : path, optional
        A file of accepted changes, which then do not fail.
    accept_equivalent : bool
        Accepts the renames and restructurings that are proved to leave an equation as it was.
    varlist : path, optional
        The variables' descriptions. By default varlist.txt or varlist.dat beside the release.
    coefficient_tolerance : float
        Accepts an equation in which only coefficients moved, each by at most this fraction.
        It also covers a relative move under 1e-9 in any number.
    residual_tolerance : float, optional
        Fails on a larger residual, measured as |miss| / (1 + |value|).
    multiplier_tolerance : float, optional
        Fails on a larger gap between the multipliers. [percentage points]
    baseline_tolerance : float, optional
        Fails on a larger move of the unshocked run. [per cent or percentage points]
    engine : "auto", "numpy" or "native"
        As in `Simulator`.
    allow : names
        Codes of refusals that are to be warnings.

    Returns
    -------
    Check

    Examples
    --------
    >>> adamref.export("apr23", "new.frm", values={"usercost": -5})
    >>> result = adamref.check("new.frm", "apr23")
    >>> result.passed, list(result.failures)
    (False, ['phk'])
    """
    allow = as_codes(allow)
    arguments: dict[str, Any] = locals() | {"experiments": rows_of(experiments)}
    result = Check(checking.check(Request(**arguments)))
    announce(result.notes)
    return result


class Comparison(Result):
    """What `compare` found: the `differences`, among the `compared` series that both databanks have.

    `only_working` and `only_reference` name the series of the first and of the second alone. `equal` tells whether
    all three lists are empty. `notes` holds what the readers found.

    Examples
    --------
    >>> adamref.compare("constructed.csv", "constructed.csv").equal
    True
    """

    def __init__(self, found: comparing.Differences) -> None:
        self.compared, self.differences, self.equal = found.compared, found.differences, found.equal
        self.only_working, self.only_reference = found.only_working, found.only_reference
        self.notes = found.notes

    def __repr__(self) -> str:
        alone = len(self.only_working) + len(self.only_reference)
        return f"<Comparison of {self.compared:,} series: {len(self.differences):,} differ, {alone:,} in one bank only>"

    def summary(self) -> Summary:
        """The counts, and the first and last of the differences."""
        return self._text(whole=False)

    def report(self) -> Summary:
        """As `summary()`, with every difference and every name."""
        return self._text(whole=True)

    def _text(self, whole: bool) -> Summary:
        title = f"{self.compared:,} series are in both databanks, and {len(self.differences):,} of them differ."
        header = ("series", "absolute", "relative", "period", "first", "second")
        rows = [header, *self.differences] if self.differences else []
        alone = [
            f"Only in the {side} ({len(names):,}): {', '.join(names) if whole else listed(names)}"
            for side, names in (("first", self.only_working), ("second", self.only_reference))
            if names
        ]
        return Summary(title, rows if whole or not rows else excerpt(rows), *alone, reports.notes_text(self.notes))

    def as_dict(self) -> dict[str, Any]:
        """Plain values for JSON, with None for a number that is missing or infinite."""

        def plain(value: Any) -> Any:
            return None if isinstance(value, float) and not math.isfinite(value) else value

        differences = [{key: plain(value) for key, value in d._asdict().items()} for d in self.differences]
        return {**vars(self), "differences": differences, **notes_dict(self.notes)}


@job
def compare(
    first: Banks,
    second: Banks,
    *,
    absolute: float = 0,
    relative: float = 0,
    period: str | None = None,
    missing_as_zero: bool = False,
    historical: bool = False,
    sort: Literal["alpha", "abs", "rel"] = "alpha",
) -> Comparison:
    """Finds the differences between two databanks, by the rules of Gekko's COMPARE.

    Parameters
    ----------
    first, second : DataFrame or path
        The databanks. The second is the reference.
    absolute : float
        A series is listed only if it differs by more than this, in its own unit,
    relative : float
        and by more than this fraction of the second bank's value.
    period : str, optional
        Such as "2020:2025". By default every period of either bank.
    missing_as_zero : bool
        Counts a missing value as 0. Otherwise one that is missing on one side is an infinite difference.
    historical : bool
        Measures against the second bank's two latest changes, in place of its level.
    sort : "alpha", "abs" or "rel"
        By name, or with the largest absolute or relative difference first.

    Returns
    -------
    Comparison

    Examples
    --------
    >>> bank = adamref.read_bank("constructed.csv")
    >>> result = adamref.compare(bank.assign(phk=1.01 * bank.phk), bank)
    >>> [(found.name, round(found.relative, 6)) for found in result.differences]
    [('phk', 0.01)]
    """
    found = comparing.compare(
        first,
        second,
        absolute=absolute,
        relative=relative,
        period=period,
        missing_as_zero=missing_as_zero,
        historical=historical,
        sort=sort,
    )
    announce(found.notes)
    return Comparison(found)
