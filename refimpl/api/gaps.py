"""A model's error-correction equations, and whether their gaps have drifted off."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from refimpl.api.jobs import announce, as_codes, job
from refimpl.api.model_files import as_file, with_bank
from refimpl.api.types import DataSource, FilePath, Frame, ModelSource, Names, Result, Values
from refimpl.base import progress
from refimpl.base.errors import InputError
from refimpl.base.findings import remark
from refimpl.base.notes import Note, Option, Remedy
from refimpl.base.periods import frequency_of, parse_span
from refimpl.base.text import listed
from refimpl.equations import ecm
from refimpl.estimation.models.correction import require_gaps
from refimpl.estimation.models.drift import FEWEST_PERIODS, Drift, drift_of
from refimpl.estimation.models.long_run import model_inputs
from refimpl.formats.sources import as_bank, as_model, as_names
from refimpl.graph.gaps import Gap, find_gaps
from refimpl.graph.printing import clipped, text
from refimpl.graph.probing import probe
from refimpl.report import charts
from refimpl.report.drawing import Chart, Line, Panel
from refimpl.report.tables import Summary

MOST_CHARTS = 80
READING = (
    "The worst come first: pull is what the last gap adds to the left side, in its standard deviations; with no "
    "correction, the gap counts from its mean. p is that of a unit root, by the augmented Dickey-Fuller test; "
    "above 0.1, the gap may be drifting. HP is after an HP correction."
)


class Gaps(Result):
    """A model's error-correction equations.

    Attributes
    ----------
    equations : dict
        For each variable: the signed coefficient `gap`, its `term`, `correction`, `longrun`, `constant` and `rho`.
        With data also `last`, `mean`, `unit_root_p` and `pull`, and the first three after an HP correction under `hp`.
    notes : list of Note

    Examples
    --------
    >>> adamref.gaps("jul17x").equations["phk"]["longrun"]
    'fkbhw'
    """

    def __init__(self, title: str, found: Mapping[str, Gap], drifts: Mapping[str, Drift], notes: list[Note]) -> None:
        self.title, self.notes = title, notes
        self._drifts = dict(sorted(drifts.items(), key=lambda item: -item[1].pull))
        order = dict.fromkeys([*self._drifts, *found])
        self.equations = {name: _facts(found[name], drifts.get(name)) for name in order}

    def __repr__(self) -> str:
        return f"<Gaps of {self.title}: {len(self.equations)} error-correction equations>"

    def as_dict(self) -> dict[str, Any]:
        """Plain values for JSON."""
        return {"equations": self.equations, "notes": self.notes}

    def rows(self) -> list[list[Any]]:
        """A header, and a row for each equation."""
        keys = ["gap", "correction", "longrun", "constant", "rho"]
        rows: list[list[Any]] = [["equation", *keys, "term"]]
        rows += [[name, *(facts[key] for key in keys), facts["term"]] for name, facts in self.equations.items()]
        if self._drifts:
            rows[0] += ["last", "mean", "p", "pull", "last, HP", "mean, HP", "p, HP"]
        for row in rows[1:] if self._drifts else ():
            drift = self._drifts.get(row[0])
            row += (
                [*drift.now.as_dict().values(), drift.pull, *drift.corrected.as_dict().values()]
                if drift
                else [None] * 7
            )
        return rows

    @property
    def frame(self) -> Frame:
        """A row for each equation, the worst first."""
        import pandas as pd

        header, *rows = self.rows()
        return pd.DataFrame(rows, columns=header).set_index("equation")

    def summary(self) -> Summary:
        """What was found, and with data how far each gap has drifted."""
        rows = self.rows()
        found = [[*row[:6], clipped(row[6], 48)] for row in rows]
        drifts = [
            [row[0], *(round(x, 3) if isinstance(x, float) else x for x in row[7:])]
            for row in rows[: len(self._drifts) + 1]
        ]
        heading = f"{self.title}: {len(self.equations)} error-correction equation{'s' * (len(self.equations) != 1)}"
        parts = [drifts, READING] if self._drifts else []
        return Summary(
            heading, found if self.equations else [], *parts, "\n".join(n for n in self.notes if not n.is_warning)
        )

    @job
    def chart(self, path: FilePath) -> None:
        """Draws each gap, now and after an HP correction, to a .png, .svg or .pdf file. The worst come first."""
        if not self._drifts:
            raise InputError("There is no gap to draw without data.", Remedy("Give {}.", Option("data")))
        panels = [
            Panel(
                name, each.span, [Line("now", each.now.values), Line("after HP", each.corrected.values)], zero_line=True
            )
            for name, each in list(self._drifts.items())[:MOST_CHARTS]
        ]
        cut = f", the worst {MOST_CHARTS}" if len(self._drifts) > MOST_CHARTS else ""
        charts.save(Chart(f"The gaps of {self.title}{cut}", panels, self.notes, per_row=4), Path(path))


def _facts(gap: Gap, drift: Drift | None) -> dict[str, Any]:
    sign, constant = gap.constant or (1, None)
    facts: dict[str, Any] = {
        "gap": gap.coefficient,
        "speed": text(gap.speed),
        "term": text(gap.gap),
        "correction": gap.correction_name or None,
        "longrun": gap.longrun or None,
        "constant": constant and (constant.name if constant.op == "var" else sign * float(probe(constant, {})[0])),
        "rho": gap.rho and round(gap.rho, 12),
        "other_gaps": gap.others,
    }
    if drift:
        facts |= {"period": str(drift.span), **drift.now.as_dict(), "pull": drift.pull, "hp": drift.corrected.as_dict()}
    return facts


@job
def gaps(
    model: ModelSource,
    data: DataSource | None = None,
    *,
    period: str | None = None,
    only: Names = (),
    override: Mapping[str, str] | None = None,
    smoothing: float = ecm.SMOOTHING,
    values: Values | None = None,
    rename: Mapping[str, str] | None = None,
    allow: Names = (),
) -> Gaps:
    """Finds a model's error-correction equations by their structure, and with data sees if their gaps have drifted.

    Parameters
    ----------
    model : str, path or Model
        A .frm or .pcim file, or a vintage.
    data : DataFrame or path, optional
        The model's databank.
    period : str, optional
        The years of history, such as "1975:2018". It is needed with data, since a bank may hold a forecast.
    only : str or list of str, optional
        The equations to look at.
    override : dict, optional
        Such as {"fcp.longrun": "bfcpw"}. The parts are gap, correction, longrun and constant. A gap is named by a
        series in it, and "none" takes a part out.
    smoothing : float
        The HP filter's lambda.
    values : dict, optional
        Constant series, and a vintage's coefficients.
    rename : dict, optional
        For each of the model's names, the name of the series in `data`.
    allow : str or list of str
        The codes of refusals that are to be warnings.

    Returns
    -------
    Gaps

    Examples
    --------
    >>> adamref.gaps("jul17x", "constructed.csv", period="1975:2019")
    <Gaps of jul17x: 3 error-correction equations>
    """
    if (data is None) != (period is None):
        raise InputError(
            "The gaps are measured over history.", Remedy("Give both {} and {}.", Option("data"), Option("period"))
        )
    bank = None if data is None else as_bank(data, rename, frequency_of(period))
    if bank:
        file, bank, notes = with_bank(model, bank, values, as_codes(allow))
    else:
        file, notes = as_file(as_model(model), values)
    found = find_gaps(file, override)
    if chosen := as_names(only):
        require_gaps(file, found, chosen)
        found = {name: found[name] for name in chosen}
    if several := [name for name, gap in found.items() if gap.others]:
        words = f"These have more than one gap, and the others count as short-run terms: {listed(several)}."
        notes.append(remark("several-gaps", words, Remedy("{} chooses.", Option("override")), names=several))
    if varying := [f"{name} ({text(gap.speed)})" for name, gap in found.items() if gap.coefficient is None]:
        notes.append(remark("speed-is-series", f"The speed of adjustment is a series in {listed(varying)}."))
    drifts = {}
    if bank and period:
        span = parse_span(period, bank.frequency, bank.span)
        inputs = model_inputs(file, bank, found.values(), span)
        for name, gap in found.items():
            progress.report(f"the gap of {name}")
            if drift := drift_of(gap, inputs, span, smoothing):
                drifts[name] = drift
        notes += _short_of_data(found, drifts, str(span), bank.source)
    announce(notes)
    return Gaps(Path(file.name).name, found, drifts, notes)


def _short_of_data(found: Mapping[str, Gap], drifts: Mapping[str, Drift], period: str, source: str) -> list[Note]:
    lacking = [name for name in found if name not in drifts]
    words = f"{source} has fewer than {FEWEST_PERIODS} periods in a row of {period} for {listed(lacking)}."
    if found and not drifts:
        raise InputError(words)
    shorter = [f"{name} ({drift.span})" for name, drift in drifts.items() if str(drift.span) != period]
    notes = [remark("no-gap-data", words, names=lacking)] if lacking else []
    return notes + ([remark("sample-cut", f"The data cut the period short for {listed(shorter)}.")] if shorter else [])
