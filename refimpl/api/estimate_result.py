"""What `estimate` returns."""

import math
from pathlib import Path
from typing import Any

from refimpl.api.estimates import SPLIT
from refimpl.api.jobs import job
from refimpl.api.types import FilePath, Frame, Result
from refimpl.base.text import listed, short
from refimpl.estimation import estimate as estimating
from refimpl.estimation.diagnostics import p_value
from refimpl.formats.models.frm import UNADJUSTED
from refimpl.formats.models.frm_writing import frm_text, write_frm
from refimpl.graph.model import Model
from refimpl.graph.printing import text
from refimpl.report import charts
from refimpl.report.drawing import Chart, Panel, Shade, lines
from refimpl.report.tables import Summary, cell

STATISTICS = {
    "r2": "R2",
    "r2_corr": "R2 as squared correlation",
    "adj_r2": "adjusted R2",
    "ser": "standard error",
    "rvc": "RVC, per cent",
    "sd_y": "s.d. of the left side",
    "loglik": "log-likelihood",
    "dw": "Durbin-Watson",
}
TESTS = {
    "lm1": "LM(1), autocorrelation",
    "jb": "Jarque-Bera, normality",
    "f": "F, the restrictions",
    "lr": "LR, the restrictions",
    "forecast_chi2": "fit after the sample",
    "chow": "Chow, after the sample",
}


class Estimate(Result):
    """An estimated equation. Give it to a simulation as `estimates`.

    Attributes
    ----------
    coef, se : dict
        The coefficients and their standard errors, in the equation's order. A fixed one's is None.
    statistics : dict
        Such as `n`, `ser`, `r2` and `dw`.
    tests : dict
        Each with its `value` and degrees of freedom `df`.
    split : dict
        The one estimated constant, as the two that a model takes: a trend correction and a long-run constant.
    values : dict
        All that a model takes, under the whole names.
    notes : list of Note

    Examples
    --------
    >>> result = adamref.estimate("apr23.phk", "constructed.csv", period="1974:2019")
    >>> print(round(result.coef["gap"], 2))
    -1.4
    """

    def __init__(self, found: estimating.Estimation) -> None:
        self._found, self.problem, self.span, self.method = found, found.problem, found.span, found.method
        self.coef, self.se, self.statistics, self.tests = found.coef, found.se, found.statistics, found.tests
        self.restrictions, self.split, self.values = found.restrictions, found.split, found.values
        self.published, self.fit, self.notes = found.published, found.fit, found.notes

    def model(self) -> Model:
        """The estimated equation, with its long-run equation, ready to simulate."""
        return self._found.model()

    def as_dict(self) -> dict[str, Any]:
        """Plain values for JSON, which a simulation takes as its `estimates`."""
        return self._found.as_dict() | {"notes": self.notes}

    def __repr__(self) -> str:
        coefficients = listed((f"{short(name)} {value:.4g}" for name, value in self.coef.items()), most=10)
        return f"<Estimate of {short(self.problem.title)}, {self.span}: {coefficients}>"

    @property
    def residuals(self) -> Frame:
        """The left side's actual and fitted values, and the residual, to the end of the data."""
        return self.fit.frame()

    @property
    def joint_constant(self) -> str | None:
        """The key in `coef` of the constant that `split` divides in two. A model takes the two instead."""
        if not self.split:
            return None
        return next((name for name in self.split if name in self.coef), "constant")

    def summary(self) -> Summary:
        """The coefficients and statistics beside the published ones, and the residuals after the sample."""
        header, *periods = self.fit.rows()
        later = periods[len(self.span.periods) :]
        return Summary(
            "\n".join([*self._heading(), *self.notes]),
            self.coefficient_rows(),
            f"A model takes the two split constants together, in place of {self.joint_constant}." if self.split else "",
            self.statistic_rows(),
            [["After the sample", *header[1:]], *later] if later else [],
        )

    def _heading(self) -> list[str]:
        problem, n = self.problem, len(self.span.periods)
        heading = [f"{problem.title}: {text(problem.left)} by {self.method}, {self.span}, {n} observations"]
        paper = problem.entry.coefficients if problem.entry else None
        if paper and paper.sample:
            heading.append(f"Published: {paper.source}, {paper.sample}, on the authors' own data")
        return [*heading, f"Restrictions: {'; '.join(self.restrictions) or 'none'}"]

    def coefficient_rows(self) -> list[list[Any]]:
        """A header, and the new estimates beside the published ones, where those are for the same constant."""
        published, blank = self.published, (None, None)
        rows: list[list[Any]] = [["coefficient", "estimate", "s.e.", "t", "published", "its s.e."]]
        for name, value in self.coef.items():
            se = self.se[name]
            beside = blank if name in self.split else published.get(name, blank)
            rows.append([name, value, "fixed" if se is None else se, value / se if se else None, *beside])
        for name, value in self.split.items():
            rows.append([name + SPLIT, value, *blank, *published.get(name, blank)])
        return rows if published else [row[:4] for row in rows]

    def statistic_rows(self) -> list[list[Any]]:
        """A header, and the statistics and tests beside the published ones."""
        entry = self.problem.entry
        printed = dict(entry.coefficients.statistics) if entry and entry.coefficients else {}
        printed["r2_corr"] = printed.pop("r2", math.nan)
        rows: list[list[Any]] = [["statistic", "value", "df", "p", "published"]]
        rows += [[title, self.statistics[key], None, None, printed.get(key)] for key, title in STATISTICS.items()]
        for key, test in self.tests.items():
            df = ", ".join(map(str, test.df))
            rows.append([TESTS[key], test.value, df, round(p_value(test), 4), printed.get(key)])
        has_published = any(cell(row[4]) for row in rows[1:])
        return rows if has_published else [row[:4] for row in rows]

    @job
    def write_frml(self, path: FilePath) -> None:
        """Writes `model()` as a .frm file."""
        remarks = [f"{self.problem.title}, estimated by {self.method} on {self.span}.", *self.notes]
        for level in self._found.lagged_levels:
            remarks.append(f"The lags of {level.name} are written out, since a stored one has other coefficients.")
            remarks.append(f"{UNADJUSTED} {', '.join(level.adjustments)}")
        write_frm(Path(path), frm_text(self.model(), {}, remarks))

    @job
    def chart(self, path: FilePath) -> None:
        """Draws the fit and the residuals to a .png, .svg or .pdf file."""
        span, series = self.fit.span, self.fit.series
        later = span._replace(first=self.span.last + 1)
        shade = Shade("after the sample", later) if later.periods else None
        paths = lines({"actual": series["actual"], "fitted": series["fitted"]})
        top = Panel(text(self.problem.left), span, paths, shade=shade)
        bottom = Panel("Residual", span, bars={"residual": series["residual"]}, shade=shade)
        title = f"{self.problem.title}, {self.method} on {self.span}"
        charts.save(Chart(title, [top, bottom], self.notes, per_row=1), Path(path))
