"""The papers' tables: what each prints beside its equation.

A coefficient is a value with its standard error, a bare value if none is printed, `fixed` if the estimation held it,
`given` if it was no part of the estimation, or None if it is not printed. Apr23 and Jul17x do not say what was held;
the round values that they share are taken to be.
"""

from typing import NamedTuple

from tests.equations.pins.kvarts import COMPLETION_WEIGHTS, INVESTMENT_WEIGHTS, STARTS


class Table(NamedTuple):
    sample: str
    coefficients: dict
    statistics: dict


def fixed(value):
    return (value, "fixed")


def given(value):
    return (value, "given")


def unprinted(names):
    return dict.fromkeys(names.split())


def table(sample="", statistics=None, **coefficients):
    return Table(sample, coefficients, statistics or {})


def fit_of_2018(*row):
    return dict(zip(("adj_r2", "ser", "lm1", "jb", "f", "forecast_chi2"), row, strict=True))


def kvarts_starts(column, sample, ser, rvc, dw):
    pairs = {name: row[column] for name, row in STARTS.items()}
    return table(sample, {"ser": ser, "rvc": rvc, "dw": dw}, **{name: (b, b / t) for name, (b, t) in pairs.items()})


DEC09_TREND = {"t1": given(0.014956), "t2": given(-25.1489)}
OLD_TREND = {"t1": given(0.022902), "t2": given(-40.86210)}
LOST_TREND = {"t1": given(None), "t2": given(None)}

# The key lists the ids that use the table.
# fmt: off
TABLES = {
    "adam.logistic adam.logistic.shape": table(**LOST_TREND),
    "dec09.trend_input dec09.trend": table(
        "1967:2006", {"loglik": 84.7521, "r2": 0.972412, "sd_y": 0.177304},
        t1=(0.014956, 0.000408), t2=(-25.1489, 0.811800),
    ),
    "dec09.phk.free dec09.fkbhw.free": table(
        "1973:2006", {"loglik": 70.2907, "r2": 0.830295, "sd_y": 0.075430},
        a1=(0.266033, 0.102879), a2=(0.128992, 0.025171), a3=(1.14291, 0.132995), aa1=(1.95705, 0.295592),
        aa2=(-6.28580, 0.781087), aa3=(-1.93387, 0.387690), aa4=(0.082020, 0.038592), aa5=(-0.320474, 0.211760),
        **DEC09_TREND,
    ),
    "dec09.phk.restricted dec09.fkbhw.restricted dec09.const_split": table(
        "1973:2006", {"loglik": 68.4712, "r2": 0.811372, "sd_y": 0.075430},
        a1=(0.376697, 0.264255), a2=fixed(0.18756), a3=(0.864632, 0.260851), aa1=(1.66115, 0.242223),
        aa2=(-6.16943, 0.755183), aa3=(-1.59852, 0.397439), aa4=(0.087485, 0.039796), aa5=(-0.537720, 0.188704),
        **DEC09_TREND,
    ),
    "dec09.phk dec09.fkbhw dec09.gphk": table(
        "1973:2006", {"loglik": 68.4712, "r2": 0.811372, "sd_y": 0.075430},
        a1=(0.376697, 0.264255), a2=fixed(0.18756), a3=(0.873954, 0.260280), aa1=(1.66115, 0.242223),
        aa2=(-6.16943, 0.755183), aa3=(-1.59852, 0.397439), aa4=(0.087485, 0.039796), aa5=(-0.537720, 0.188704),
        **DEC09_TREND,
    ),
    "dec09.fkbh.free": table(
        "1968:2006", {"loglik": 176.386, "lm1": 0.811415, "r2": 0.944796, "sd_y": 0.011330},
        b1=(0.016191, 0.007033), b2=(0.017431, 0.003066), b3=(0.739553, 0.273292), b4=(0.248585, 0.037716),
        b5=(0.016643, 0.001167), **DEC09_TREND,
    ),
    "dec09.fkbh": table(
        "1968:2006", {"loglik": 173.171, "lm1": 3.81640, "r2": 0.935969, "sd_y": 0.011330},
        b1=(0.014538, 0.007493), b2=fixed(0.02500), b3=(0.861840, 0.287658), b4=(0.234438, 0.039900),
        b5=(0.017690, 0.001164), **DEC09_TREND,
    ),
    "jul17x.phk jul17x.fkbhw": table(
        consumption=1.39749, usercost=-6.51271, gap=-1.26840, dummy06=0.070581, rho=0.537811,
        trend=given(0), t1=given(0.02155), t2=given(-38.12586), elasticity=fixed(0.30000), level=0.92826943,
    ),
    "jul17x.fkbh jul17x.phkw": table(
        dlog_q=0.016129, gap=fixed(0.02500), subsidised=fixed(1.50000), trend=0.109949, step6805=0.012110,
        dummy99=-0.016327, dummy05=-0.014745, markup=-0.37103, **OLD_TREND,
    ),
    "jul17x.wage jul17x.bulbw": table(
        acceleration=0.21151, prices=fixed(0.3000), unemployment=-0.28455, dummy8587=0.01916, gap=fixed(-0.5500),
        baseline_benefit=0.70661, benefit=fixed(0.1000), kbulbw=-0.3513708,
    ),
    "ecm.basic ecm.longrun ecm.split ecm.residuals ecm.mean_correction ecm.demeaned ecm.hp_correction": table(
        **unprinted("a b1 b2 b0")
    ),
    "apr23.wage apr23.bulbw apr23.glna apr23.hp_glna apr23.wage.residuals": table(
        "1983:2019",
        acceleration=0.22965, prices=fixed(0.3), unemployment=-0.39865, dummy8587=0.01951, gap=fixed(-0.55),
        baseline_benefit=0.45181, benefit=fixed(0.1), b_rdagpe=-0.0422, b_rdagp=-0.0151, kbulbw=-0.18229,
    ),
    "apr23.phk apr23.fkbhw apr23.gphk apr23.hp_gphk apr23.phk.residuals apr23.phk.hp apr23.fkbhw.hp": table(
        "1974:2019", {"ser": 0.03634},
        consumption=1.55509, usercost=-5.69049, dummy06=0.078022, gap=-0.884900, rho=0.624105,
        elasticity=fixed(0.30000), level=0.90301672,
    ),
    "apr23.phk.kk apr23.fkbhw.kk": table(
        "1974:2019", {"ser": 0.0337},
        consumption=1.44160, usercost=-6.28433, dummy06=0.070500, gap=-1.13421, rho=0.699087,
        elasticity=fixed(0.30000), level=0.919379038,
    ),
    "apr23.buibhxkk": table(credit=given(-0.00007)),
    "apr23.fkbh apr23.phkw apr23.gfkbh apr23.hp_gfkbh apr23.fkbh.residuals": table(
        "1969:2019",
        dlog_q=0.022068, subsidised=2.21992, consumption=0.050335, trend=0.101921, t1=given(0.0212046),
        t2=given(-37.51552), step6608=0.00291552, retirement=fixed(-1), gap=0.027, markup=-0.25100425,
    ),
    "fit18.table1": table(
        "1968:2013", {"adj_r2": 0.8973, "ser": 0.0033, "lm1": 2.9163, "f": 2.15},
        dlog_q=(0.01611, 0.00775), subsidised=fixed(1.5000), lagged_q=fixed(0.0250), trend=(0.11001, 0.01249),
        step6805=(0.01211, 0.00132), dummy99=(-0.01633, 0.00332), dummy05=(-0.01474, 0.00345),
        constant=(0.01015, 0.00115), **OLD_TREND,
    ),
    "fit18.col1": table(
        "1968:2013", fit_of_2018(0.8967, 0.0033, 2.2158, 0.5624, 3.4538, 0.9413),
        dlog_q=(0.01526, 0.00782), lagged_q=(0.02126, 0.00418), subsidised=fixed(1.50000), trend=(0.11044, 0.01253),
        step6805=(0.01034, 0.00238), dummy99=(-0.01576, 0.00339), dummy05=(-0.01344, 0.00375),
        constant=(0.01018, 0.00116), **OLD_TREND,
    ),
    "fit18.col2": table(
        "1969:2013", fit_of_2018(0.9043, 0.0030, 0.2228, 0.0557, 2.3973, 1.0043),
        dlog_q=(0.02730, 0.00768), lagged_q=(0.02270, 0.00431), subsidised=fixed(1.50000), trend=(0.10854, 0.01151),
        step6805=(0.00753, 0.00190), dummy99=(-0.01517, 0.00311), dummy05=(-0.01211, 0.00333),
        constant=(0.01038, 0.00107), **OLD_TREND,
    ),
    "fit18.col3": table(
        "1969:2013", fit_of_2018(0.9255, 0.0024, 1.4597, 0.4676, 1.8391, 0.9163),
        dlog_q=(0.03173, 0.00624), lagged_q=(0.02498, 0.00344), subsidised=fixed(1.50000), trend=(0.10165, 0.00944),
        pass_through=(0.43355, 0.17356), step6805=(0.00505, 0.00171), dummy99=(-0.00730, 0.00347),
        dummy05=(-0.00481, 0.00346), constant=(0.01557, 0.00170), **OLD_TREND,
    ),
    "fit18.col4": table(  # its standard errors are not to be trusted (E19)
        "1969:2013", fit_of_2018(0.9378, 0.0022, 1.8449, 9.2596, 8.4589, 1.7688),
        dlog_q=0.03369, lagged_q=0.02455, subsidised=fixed(1.50000), trend=0.12562, step6808=0.00437,
        constant=0.01737, **LOST_TREND,
    ),
    "fit18.col5": table(
        "1969:2013", fit_of_2018(0.9487, 0.0020, 1.5437, 3.2201, 3.6814, 0.7607),
        dlog_q=(0.02497, 0.00609), lagged_q=(0.02493, 0.00207), subsidised=fixed(1.50000),
        consumption=(0.04221, 0.01758), trend=(0.12536, 0.00866), step6808=(0.00386, 0.00114),
        constant=(0.01727, 0.00090), **LOST_TREND,
    ),
    "fit18.col6": table(
        "1969:2013", fit_of_2018(0.9469, 0.0020, 2.0684, 0.7711, 2.4327, 1.0562),
        dlog_q=fixed(0.03000), lagged_q=fixed(0.03000), subsidised=fixed(1.60000),
        consumption=(0.03604, 0.01453), trend=(0.12259, 0.00874), step6808=(0.00491, 0.00104),
        constant=(0.01742, 0.00091), **LOST_TREND,
    ),
    "fit18.col6.free_nbs": table(
        "1969:2013", dlog_q=fixed(0.03), lagged_q=fixed(0.03), subsidised=1.78,
        **unprinted("consumption trend step6808 constant"), **LOST_TREND,
    ),
    "fit18.box1.net fit18.box1.gross fit18.box1.demand": table(**unprinted("a b b0 b1 c d")),
    "kvarts.starts.ols67": kvarts_starts(0, "1967q1:1978q4", ser=0.60, rvc=7.81, dw=1.66),
    "kvarts.starts kvarts.structural": kvarts_starts(1, "1968q1:1978q4", ser=0.543, rvc=7.04, dw=1.64),
    "kvarts.starts.tsls67": kvarts_starts(2, "1967q1:1978q4", ser=0.60, rvc=7.81, dw=1.67),
    "kvarts.stock": table("1966q2:1978q4", {"ser": 50.0, "rvc": 0.05, "dw": 1.92}, dkk=(0.996, 0.996 / 1.6e4)),
    "kvarts.completions": table(**{f"e{i}": given(e) for i, e in enumerate(COMPLETION_WEIGHTS)}),
    "kvarts.investment": table(**{f"f{i}": given(f) for i, f in enumerate(INVESTMENT_WEIGHTS)}),
    "kvarts.desired_starts kvarts.desired_starts_log": table(m=given(500), delta=given(0.004)),
    "kvarts.desired_consumption kvarts.desired_stock": table(**unprinted("a1 a2 a3 a4 k")),
    "kvarts.partial_adjustment kvarts.starts_structural": table(**unprinted("a b1 b2 w0 w1 w2 w3 b4 b5 b6 b7")),
    "kvarts.supply kvarts.price_reaction kvarts.price": table(
        **unprinted("gamma0 gamma1 gamma2 gamma3 c1 c2 d1 d2 d3 d4")
    ),
}
# fmt: on

# Series for which a paper prints one value.
PRINTED_SERIES = {
    "dec09.phk": {"gphk": -0.01490},
    "dec09.const_split": {"gphk": -0.01490},
    "apr23.wage": {"glna": 0.02875},
    "apr23.wage.residuals": {"glna": 0.02875},
}
