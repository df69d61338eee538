"""The papers' printed figures, recomputed. `evidence` says how much, or how little, each one shows."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np

from refimpl.equations import adam, dec09, fit18, jul17x, kvarts, kvarts_methods, stat
from refimpl.equations.declare.catalogue import ANNUAL
from refimpl.equations.declare.coefficients import Coefficients
from refimpl.estimation.diagnostics import p_value
from refimpl.estimation.verify.evidence import EVIDENCE, FINDINGS, LIMITS, evidence_of, finding_of
from refimpl.simulation.constructed import experiments

YEARS = np.arange(1950.0, 2020)


class Figure(NamedTuple):
    """`slack` is what rounded inputs, or a constructed baseline, may add to half a unit of the last digit.

    A figure with an `erratum` is known not to agree, and must come out as `corrected` instead.
    """

    id: str
    what: str
    printed: str
    recomputed: float
    slack: float = 0
    erratum: int = 0
    corrected: str = ""

    def _matches(self, digits: str) -> bool:
        half_unit = 0.5 * 10.0 ** int(Decimal(digits).as_tuple().exponent)
        return abs(self.recomputed - float(digits)) <= (half_unit + self.slack) * (1 + 1e-9)

    @property
    def differs(self) -> bool:
        """From the printed figure or, if it has an erratum, from what that says."""
        if not self.erratum:
            return not self._matches(self.printed)
        return self._matches(self.printed) or not self._matches(self.corrected)

    @property
    def verdict(self) -> str:
        if self.differs:
            return "DIFFERS"
        return f"known misprint or trap (E{self.erratum})" if self.erratum else "agrees"

    @property
    def evidence(self) -> str:
        """What kind of check this is: a key of `EVIDENCE`."""
        return evidence_of(self.id)

    @property
    def finding(self) -> str | None:
        """For a figure with an erratum, why it does not agree: a key of `FINDINGS`."""
        return finding_of(self.id) if self.erratum else None

    def as_dict(self) -> dict[str, Any]:
        return self._asdict() | {"verdict": self.verdict, "evidence": self.evidence, "finding": self.finding}


class Tally(NamedTuple):
    """Each figure counts once: by its evidence if it agrees, by its finding if it is known not to, or as differing."""

    agreeing: dict[str, int]
    known: dict[str, int]
    differing: int

    @property
    def meanings(self) -> dict[str, str]:
        """Of each kind of evidence and finding."""
        return EVIDENCE | FINDINGS

    @property
    def limits(self) -> str:
        return LIMITS


def tally(figures: Sequence[Figure]) -> Tally:
    as_expected = [figure for figure in figures if not figure.differs]
    agreeing = Counter(figure.evidence for figure in as_expected if not figure.erratum)
    known = Counter(figure.finding for figure in as_expected)
    return Tally(
        agreeing={kind: agreeing[kind] for kind in EVIDENCE},
        known={kind: known[kind] for kind in FINDINGS},
        differing=len(figures) - len(as_expected),
    )


def _se(c: Coefficients, name: str) -> float:
    return c.entries[name].se or math.nan


def _loglik(c: Coefficients, n: int) -> float:
    return stat.loglik((1 - c.statistics["r2"]) * (n - 1) * c.statistics["sd_y"] ** 2, n)


def _ssr_ratio(c: Coefficients, name: str, value: float, df: int) -> float:
    """How much the sum of squares grows when one coefficient is fixed, since F is t squared."""
    return 1 + stat.t(getattr(c, name) - value, _se(c, name)) ** 2 / df


def _dec09_trend() -> Iterator[Figure]:
    trend = dec09.TREND
    slope, midpoint = adam.slope_and_midpoint(trend)
    yield Figure("dec09.trend.slope", "slope of the trend", "0.3739", slope)
    yield Figure("dec09.trend.midpoint", "midpoint of the trend", "1969.036", midpoint)
    for id, place, corrected in (("price_eq", "desired stock", "1969.013"), ("capital_eq", "capital", "1969.033")):
        other = adam.slope_and_midpoint(trend.replace(t2=dec09.PRINTED_T2[place]))[1]
        yield Figure(
            f"dec09.trend.midpoint.{id}",
            f"midpoint in the {place} equation",
            "1969.036",
            other,
            erratum=1,
            corrected=corrected,
        )
    yield Figure("dec09.trend.first_year_095", "first year above 0.95", "1977", YEARS[dec09.trend(YEARS) > 0.95][0])

    sample = np.arange(1967.0, 2007)
    sd = np.log(dec09.trend_input(sample)).std(ddof=1) / math.sqrt(trend.statistics["r2"])
    ser = stat.ser((1 - trend.statistics["r2"]) * 39 * sd**2, 40, 2)
    se_t1 = ser / np.linalg.norm(sample - sample.mean())
    yield Figure("dec09.t1.sd", "s.d. of the left side", "0.177304", sd, slack=6e-6)
    yield Figure("dec09.t1.se_t1", "standard error of t1", "0.000408", se_t1, erratum=9, corrected="0.0004087")
    yield Figure(
        "dec09.t1.se_t2", "standard error of t2", "0.811800", se_t1 * math.sqrt(np.mean(sample**2)), slack=3.5e-5
    )
    yield Figure("dec09.t1.loglik", "log-likelihood, table 1", "84.7521", _loglik(trend, 40), slack=5e-4)


def _dec09_tables() -> Iterator[Figure]:
    from scipy import special

    free = dec09.CAPITAL_FREE
    yield Figure(
        "dec09.t2a.loglik",
        "log-likelihood, table 2(a)",
        "70.2907",
        _loglik(dec09.PRICE_FREE, 34),
        slack=3e-4,
        erratum=4,
        corrected="70.2911",
    )
    yield Figure(
        "dec09.t2b.loglik",
        "log-likelihood, table 2(b)",
        "68.4712",
        _loglik(dec09.PRICE, 34),
        slack=3e-4,
        erratum=4,
        corrected="68.494",
    )
    yield Figure("dec09.t4a.loglik", "log-likelihood, table 4(a)", "176.386", _loglik(free, 39), slack=2e-3)
    yield Figure(
        "dec09.t4b.loglik",
        "log-likelihood, table 4(b)",
        "173.171",
        _loglik(dec09.CAPITAL, 39),
        slack=2e-3,
        erratum=4,
        corrected="173.493",
    )
    yield Figure(
        "dec09.lr_price", "LR test of a2", "3.6516", dec09.lr_price().value, slack=2e-4, erratum=2, corrected="3.6390"
    )
    swapped = stat.lr(70.2970, dec09.PRICE.statistics["loglik"], 1).value
    yield Figure("dec09.lr_price.transposed", "the same with two digits swapped", "3.6516", swapped)
    yield Figure("dec09.chi2_5pct", "5% point of chi2(1)", "3.84146", special.chdtri(1, 0.05))
    yield Figure(
        "dec09.chi2_1pct", "1% point of chi2(1)", "6.6340", special.chdtri(1, 0.01), erratum=5, corrected="6.6349"
    )
    yield Figure(
        "dec09.const_split", "a3 after the split", "0.873954", float(dec09.const_split(dec09.GPHK)), slack=3.7e-6
    )
    yield Figure("dec09.lr_capital", "LR test of b2", "6.43", dec09.lr_capital().value, slack=2e-3)
    from_se = stat.lr(stat.loglik(1, 39), stat.loglik(_ssr_ratio(free, "b2", dec09.CAPITAL.b2, 34), 39), 1)
    yield Figure("dec09.lr_capital.from_se", "the same from b2's standard error", "6.43", from_se.value, slack=3e-3)
    # Three orthogonal directions stand for the data: the other regressors, lagged q, and the residual.
    unexplained = 1 - free.statistics["r2"]
    q = math.sqrt(unexplained / 34) / _se(free, "b2")
    rest = math.sqrt(free.statistics["r2"] - (free.b2 * q) ** 2)
    actual, fitted = (np.array([rest, free.b2 * q, math.sqrt(unexplained)]), np.array([rest, dec09.CAPITAL.b2 * q, 0]))
    r2 = stat.r2(np.append(actual, -actual), np.append(fitted, -fitted))
    yield Figure("dec09.t4b.r2_corr", "R2 of table 4(b), from table 4(a)", "0.935969", r2, slack=4.3e-6)
    yield Figure("apr23.d8587.mean", "sum of the dummy d8587", "0.000", ANNUAL["d8587"](YEARS).sum())


# Printed p-values of LM(1), Jarque-Bera, the restriction's F and the fit test, and F's degrees of freedom.
COLUMN_TESTS = {
    "col1": (fit18.COL1, "0.137 0.755 0.071 0.815", (1, 38)),
    "col2": (fit18.COL2, "0.637 0.973 0.130 0.800", (1, 37)),
    "col3": (fit18.COL3, "0.227 0.792 0.184 0.821", (1, 36)),
    "col4": (fit18.COL4, "0.174 0.010 0.006 0.622", (1, 39)),
    "col5": (fit18.COL5, "0.214 0.200 0.063 0.859", (1, 38)),
    "col6": (fit18.COL6, "0.150 0.680 0.080 0.788", (3, 38)),
}


def _fit18_table() -> Iterator[Figure]:
    table, col1, col5, col6 = fit18.TABLE1, fit18.COL1, fit18.COL5, fit18.COL6
    yield Figure("fit18.trend.midpoint", "midpoint of the lagged trend", "1973", adam.slope_and_midpoint(table)[1] + 1)
    yield Figure("fit18.trend.peak", "peak of its change", "1973", YEARS[np.nanargmax(adam.trend_step(YEARS, table))])
    yield Figure(
        "fit18.table1.p_F", "p of F(2,38)", "0.13", p_value(stat.Test(table.statistics["f"], (2, 38))), slack=6e-4
    )
    yield Figure("fit18.table1.p_LM", "p of LM(1)", "0.088", p_value(stat.Test(table.statistics["lm1"], (1,))))
    ssr_col1 = 1 + col1.statistics["f"] / 38  # relative to the free model
    growth, by_text = (_ssr_ratio(c, "lagged_q", table.lagged_q, 39) for c in (col1, col1.replace(lagged_q=0.0216)))
    f_table, f_text = (stat.f(ssr_col1 * ratio, 1, 2, 46, 8).value for ratio in (growth, by_text))
    yield Figure("fit18.table1.F_from_col1", "F(2,38) from column 1", "2.15", f_table, slack=2.2e-3)
    yield Figure(
        "fit18.table1.F_from_text",
        "the same from the text's 0.0216",
        "2.15",
        f_text,
        slack=0.011,
        erratum=18,
        corrected="2.079",
    )
    yield Figure(
        "fit18.col1.q_text",
        "lagged q in the text",
        "0.0216",
        col1.lagged_q,
        slack=5e-6,
        erratum=18,
        corrected="0.02126",
    )
    adjusted = stat.adj_r2((1 - col1.statistics["adj_r2"]) * 39 * growth, 45, 46, 6)
    yield Figure("fit18.table1.adjR2", "adjusted R2 from column 1", "0.8973", adjusted, slack=6e-5)
    ssr_free = (1 - col5.statistics["adj_r2"]) * 39 / (1 + col5.statistics["f"] / 38)
    adjusted = stat.adj_r2(ssr_free * (1 + 3 * col6.statistics["f"] / 38), 44, 45, 4)
    yield Figure("fit18.col6.adjR2", "adjusted R2 from column 5", "0.9469", adjusted, slack=5.2e-5)


def _fit18_columns() -> Iterator[Figure]:
    for column, (c, printed, f_df) in COLUMN_TESTS.items():
        tests = {"LM": ("lm1", (1,)), "JB": ("jb", (2,)), "F": ("f", f_df), "fit": ("forecast_chi2", (3,))}
        for (name, (key, df)), p in zip(tests.items(), printed.split()):
            recomputed = p_value(stat.Test(c.statistics[key], df))
            yield Figure(f"fit18.{column}.p_{name}", f"p of the {name} test", p, recomputed, slack=2e-5)
    yield Figure("fit18.max_price", "price of a subsidised dwelling", "1.5", fit18.max_price())
    yield Figure("fit18.land_factor", "lift of the land price", "2.7", fit18.land_factor())
    yield Figure("fit18.col3.pass_through", "pass-through in the text", "0.43", fit18.COL3.pass_through)
    table, release = fit18.TABLE1, jul17x.CAPITAL
    yield Figure(
        "jul17x.capital.dlogq", "table 1 against Jul17x", "0.01611", release.dlog_q, erratum=22, corrected="0.016129"
    )
    yield Figure(
        "jul17x.capital.trend", "table 1 against Jul17x", "0.11001", release.trend, erratum=22, corrected="0.109949"
    )
    for id, name in (("s6805", "step6805"), ("d99", "dummy99"), ("d05", "dummy05")):
        yield Figure(
            f"jul17x.capital.{id}", "table 1 against Jul17x", f"{getattr(table, name):.5f}", getattr(release, name)
        )


# Printed sum of the loan weights, mean lag, t-value of lag 2, and the structural a1 to a4 and b1.
STARTS = {
    "ols67": (kvarts.OLS67, "142.921", "0.64", "0.39", "1.06 -1.57 -0.71 0.04 0.027"),
    "ols68": (kvarts.OLS68, "399.7", "1.13", "1.77", "1.21 -2.00 -0.83 0.06 0.020"),
    "tsls67": (kvarts.TSLS67, "162.1937", "0.87", "0.61", ""),
}


def _kvarts_weights() -> Iterator[Figure]:
    impulse = np.eye(24)[12]
    e, f = kvarts.completions(impulse)[12:], kvarts.investment(1, impulse)[12:23]
    yield Figure("kvarts.e.first5", "completed within five quarters", "0.81", e[:5].sum())
    yield Figure("kvarts.e.mode", "lag with most completions", "2", float(e.argmax()))
    yield Figure("kvarts.e.sum", "sum of the completion weights", "1.0", e.sum())
    yield Figure("kvarts.f.sum", "sum of the investment weights", "1.0", f.sum())
    for i, (printed, value) in enumerate(zip(f, kvarts_methods.quarterly_investment_weights(e))):
        digits = f"{printed:.2f}" if printed >= 0.01 else f"{printed:.3f}"
        what = "weight, by the quarterly shortcut"
        figure = Figure(f"kvarts.f{i}.from_e", what, digits, value, slack=max(0.15 * value, 2e-4))
        yield figure._replace(erratum=24, corrected="0.0007") if i == 10 else figure


def _kvarts_starts() -> Iterator[Figure]:
    from scipy import special

    basis, room = kvarts_methods.almon_basis(), 4.0 - np.arange(4)
    for name, (c, lag_sum, mean_lag, t2, structural) in STARTS.items():
        w, se = (np.array([read(c, f"w{i}") for i in range(4)]) for read in (getattr, _se))
        figure = Figure(f"kvarts.{name}.lag_sum", "sum of the loan weights", lag_sum, w.sum(), slack=2e-4)
        yield figure._replace(erratum=26, corrected="399.77") if name == "ols68" else figure
        yield Figure(f"kvarts.{name}.mean_lag", "their mean lag", mean_lag, kvarts_methods.mean_lag(w))
        implied = basis @ np.linalg.solve(basis[:2], w[:2])
        for i in (2, 3):
            slack = 9e-4 if name == "ols68" else 1e-4  # that column's first two weights have six digits only
            yield Figure(
                f"kvarts.{name}.almon_w{i}", f"weight {i} from the first two", f"{w[i]:.4f}", implied[i], slack=slack
            )
        variance = np.polyval(np.polyfit([0, 1, 3], ((se / room) ** 2)[[0, 1, 3]], 2), 2)
        yield Figure(
            f"kvarts.{name}.almon_t2", "t of lag 2 from the others", t2, stat.t(w[2], 2 * variance**0.5), slack=6e-3
        )
        for (field, value), printed in zip(kvarts.structural(c)._asdict().items(), structural.split()):
            yield Figure(f"kvarts.{name}.{field}", "structural parameter", printed, value)
    early = kvarts.structural(kvarts.OLS67)
    yield Figure("kvarts.ols67.b1_text", "b1 in the text", "0.02", early.b1, erratum=29, corrected="0.027")
    yield Figure("kvarts.ols67.b2_text", "carry-over in per cent", "14", 100 * early.b2)
    yield Figure("kvarts.m", "unit factor", "500", kvarts.UNITS.m)
    yield Figure("kvarts.delta", "quarterly depreciation", "0.004", 1 - kvarts.stock(0, np.ones(2))[1])
    yield Figure(
        "kvarts.tcrit.two_sided_5pct",
        "two-sided 5% point of t(36)",
        "1.69",
        special.stdtrit(36, 0.975),
        erratum=28,
        corrected="2.028",
    )
    yield Figure("kvarts.tcrit.one_tail_5pct", "with 5% in each tail", "1.69", special.stdtrit(36, 0.95))
    yield Figure("kvarts.instruments", "number of instruments", "21", len(kvarts.INSTRUMENTS))


# Tables 5.1 to 5.4: starts, investment and stock at the nine horizons.
SHIFT_TABLES = {
    "t51": (
        "7.6 7.9 8.5 8.2 7.9 7.3 6.7 5.9 5.3",
        "4.6 8.6 14.5 17.3 16.9 15.3 15.9 14.9 14.0",
        "4.6 13.3 38.8 100.1 163.4 223.4 280.2 333.6 383.3",
    ),
    "t52": (
        "13.9 27.8 45.2 44.1 41.1 38.3 35.0 31.7 29.3",
        "8.4 23.5 64.0 94.7 91.2 81.7 85.3 81.7 79.2",
        "8.4 32.0 136.4 461.6 808.5 1129.5 1432.3 1724.4 2004.0",
    ),
    "t53": (
        "8.4 9.5 9.8 9.7 9.6 9.5 9.3 9.0 8.9",
        "5.1 10.0 17.0 20.9 20.9 19.8 22.0 22.5 23.3",
        "5.1 15.1 45.1 118.4 196.3 272.4 349.0 428.0 509.1",
    ),
    "t54": (
        "64.0 73.0 74.8 74.9 74.1 73.9 72.2 70.3 70.0",
        "39.0 76.3 130.0 160.5 161.2 153.8 171.3 175.2 182.0",
        "39.0 115.3 344.7 907.3 1507.6 2096.9 2692.7 3308.5 3942.1",
    ),
}


def _shift_tables() -> Iterator[Figure]:
    """The bands in per cent were chosen after seeing the results: they guard, but prove nothing."""
    horizons, simulated = experiments.HORIZONS, experiments.kvarts_shifts().series

    def every_quarter(row: str) -> np.ndarray:
        return np.interp(np.arange(1, 29), horizons, [float(x) for x in row.split()])

    def work(starts: str) -> np.ndarray:
        return kvarts.investment(1, np.append(np.zeros(10), every_quarter(starts)))[10:]

    dvekt = every_quarter(SHIFT_TABLES["t54"][1]) / work(SHIFT_TABLES["t54"][0])
    for table, (starts, investment, stock) in SHIFT_TABLES.items():
        built, band = np.zeros(29), 0.09 if table == "t51" else 0.03
        for quarter, added in enumerate(every_quarter(investment), 1):
            built[quarter] = kvarts.stock(added, built)[quarter]
        checks = [
            ("sim.starts", "simulated on a constructed baseline", starts, simulated[f"{table}_starts"], band),
            ("sim.invest", "simulated on a constructed baseline", investment, simulated[f"{table}_investment"], band),
            ("sim.stock", "simulated on a constructed baseline", stock, simulated[f"{table}_stock"], band),
            ("stock", "from the table's investment", stock, built[1:], 0.04),
        ]
        if table != "t54":  # dvekt comes from that one
            checks.append(("invest", "from the table's starts", investment, dvekt * work(starts), 0.03))
        for part, what, row, values, share in checks:
            for quarter, printed in zip(horizons, row.split()):
                exact = quarter <= 2 and not part.startswith("sim")  # then only the inputs' rounding counts
                slack = 0.125 if exact else share * float(printed)
                yield Figure(f"kvarts.{table}.{part}.q{quarter}", what, printed, values[quarter - 1], slack=slack)
    for table, quarter, slack in (("t52", 1, 0), ("t52", 2, 0.07), ("t53", 1, 0), ("t53", 2, 0.1), ("t54", 2, 0.4)):
        printed, value = (SHIFT_TABLES[table][0].split()[quarter - 1], simulated[f"{table}_starts"][quarter - 1])
        yield Figure(f"kvarts.{table}.starts.q{quarter}", "first effects, within rounding", printed, value, slack=slack)


def verify(prefix: str = "") -> list[Figure]:
    """The figures whose id starts with `prefix`."""
    groups = (_dec09_trend, _dec09_tables, _fit18_table, _fit18_columns, _kvarts_weights, _kvarts_starts, _shift_tables)
    figures = (figure for group in groups for figure in group())
    return [f._replace(recomputed=float(f.recomputed)) for f in figures if f.id.lower().startswith(prefix.lower())]
