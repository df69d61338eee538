"""Plain-text tables and reports."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from refimpl.data.bank import Bank
from refimpl.report.tables import cell, table, wrapped

if TYPE_CHECKING:
    from refimpl.estimation.estimate import Estimate
    from refimpl.estimation.verify import Figure, Tally
    from refimpl.releases.compare import Comparison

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


def bank_table(bank: Bank) -> str:
    return table(bank.rows(), wrap=True)


def estimate_rows(result: "Estimate") -> list[list[Any]]:
    """New estimates beside the published ones, where those are for the same constant."""
    published = result.published
    rows: list[list[Any]] = [["coefficient", "estimate", "s.e.", "t", "published", "its s.e."]]
    for name, value in result.coef.items():
        se = result.se[name]
        beside = (None, None) if name in result.split else published.get(name, (None, None))
        rows.append([name, value, "fixed" if se is None else se, value / se if se else None, *beside])
    rows += [
        [f"{name}, split", value, None, None, *published.get(name, (None, None))]
        for name, value in result.split.items()
    ]
    return rows if published else [row[:4] for row in rows]


def statistic_rows(result: "Estimate") -> list[list[Any]]:
    from refimpl.estimation.estimate import p_value

    entry = result.problem.entry
    printed = dict(entry.coefficients.statistics) if entry and entry.coefficients else {}
    printed["r2_corr"] = printed.pop("r2", math.nan)
    rows: list[list[Any]] = [["statistic", "value", "df", "p", "published"]]
    rows += [[title, result.statistics[key], None, None, printed.get(key)] for key, title in STATISTICS.items()]
    for key, test in result.tests.items():
        rows.append([TESTS[key], test.value, ", ".join(map(str, test.df)), round(p_value(test), 4), printed.get(key)])
    return rows if any(cell(row[4]) for row in rows[1:]) else [row[:4] for row in rows]


def estimate_report(result: "Estimate") -> str:
    from refimpl.graph.printing import text

    problem, n = result.problem, len(result.span.periods)
    lines = [f"{problem.title}: {text(problem.left)} by {result.method}, {result.span}, {n} observations"]
    if problem.entry and problem.entry.coefficients and (c := problem.entry.coefficients).sample:
        lines.append(f"Published: {c.source}, {c.sample}, on the authors' own data")
    lines += map(wrapped, [f"Restrictions: {'; '.join(result.restrictions) or 'none'}", *result.notes])
    lines += ["", table(estimate_rows(result)), "", table(statistic_rows(result))]
    if later := result.fit.rows()[n + 1 :]:
        lines += ["", "After the sample:", table([result.fit.rows()[0], *later])]
    return "\n".join(lines)


def verify_report(figures: Sequence["Figure"], tally: "Tally") -> str:
    from refimpl.estimation.evidence import EVIDENCE, FINDINGS, LIMITS

    rows = [["figure", "what", "printed", "recomputed", "evidence", "verdict"]]
    for figure in figures:
        verdict = f"{figure.verdict}: {figure.finding}" if figure.finding else figure.verdict
        rows.append([figure.id, figure.what, figure.printed, f"{figure.recomputed:.8g}", figure.evidence, verdict])
    parts = [table(rows)]
    for heading, counts, meanings in (
        ("Those that agree, by kind of evidence:", tally.agreeing, EVIDENCE),
        ("Those that are known not to agree, by cause:", tally.known, FINDINGS),
    ):
        kinds = [(count, kind, meanings[kind]) for kind, count in counts.items() if count]
        if kinds:
            parts.append(f"{heading}\n{table(kinds)}")
    agreeing, known = sum(tally.agreeing.values()), sum(tally.known.values())
    totals = f"{agreeing} agree, {known} are known misprints or traps, {tally.differing} differ."
    return "\n\n".join([*parts, wrapped(LIMITS), totals])


def comparison_report(result: "Comparison") -> str:
    lines = [f"{result.compared:,} series are in both databanks, and {len(result.differences):,} of them differ."]
    if result.differences:
        lines += ["", table([("series", "absolute", "relative", "period", "first", "second"), *result.differences])]
    for side, names in (("first", result.only_working), ("second", result.only_reference)):
        if names:
            lines += ["", wrapped(f"Only in the {side} ({len(names):,}): {', '.join(names)}")]
    return "\n".join(lines)
