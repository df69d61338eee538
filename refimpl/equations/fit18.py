"""The 2018 study of the housing capital relation: Tobin's q, table 1, table 2 and box 1."""

import numpy as np

from refimpl.equations import adam, apr23, jul17x
from refimpl.equations.coefficients import UNPRINTED, Coefficients, fixed, given, published
from refimpl.equations.errors import InputError
from refimpl.equations.registry import ALIASES, PAPERS, STAND_INS, Path, Steady, block, equation, method, tool, variant
from refimpl.equations.series import Series, dif, dlog, lag

PAPER = "Hvad med boligkapitalrelationens fit?"
PAPERS["fit18"] = ("The 2018 capital study", f"{PAPER}, Statistics Denmark")

OLD_T1, OLD_T2 = given(0.022902), given(-40.86210)
ILLEGIBLE = given(None)  # the new trend of columns 4 to 6 (E17)
STAND_INS.update({"fibh.t1": apr23.CAPITAL.t1, "fibh.t2": apr23.CAPITAL.t2})
BASE_YEAR = 2010


def _tests(adj_r2: float, ser: float, lm1: float, jb: float, f: float, forecast: float) -> dict[str, float]:
    return {"adj_r2": adj_r2, "ser": ser, "lm1": lm1, "jb": jb, "f": f, "forecast_chi2": forecast}


# fmt: off
TABLE1 = published(
    "fkbh", f"{PAPER}, table 1", "1968:2013", {"adj_r2": 0.8973, "ser": 0.0033, "lm1": 2.9163, "f": 2.15},
    dlog_q=(0.01611, 0.00775), lagged_q=fixed(0.0250), subsidised=fixed(1.5000), trend=(0.11001, 0.01249),
    step6805=(0.01211, 0.00132), dummy99=(-0.01633, 0.00332), dummy05=(-0.01474, 0.00345),
    constant=(0.01015, 0.00115), t1=OLD_T1, t2=OLD_T2,
)
COL1 = published(
    "fkbh", f"{PAPER}, table 2, column 1", "1968:2013", _tests(0.8967, 0.0033, 2.2158, 0.5624, 3.4538, 0.9413),
    dlog_q=(0.01526, 0.00782), lagged_q=(0.02126, 0.00418), subsidised=fixed(1.5), trend=(0.11044, 0.01253),
    step6805=(0.01034, 0.00238), dummy99=(-0.01576, 0.00339), dummy05=(-0.01344, 0.00375),
    constant=(0.01018, 0.00116), t1=OLD_T1, t2=OLD_T2,
)
COL2 = published(
    "fkbh", f"{PAPER}, table 2, column 2", "1969:2013", _tests(0.9043, 0.0030, 0.2228, 0.0557, 2.3973, 1.0043),
    dlog_q=(0.02730, 0.00768), lagged_q=(0.02270, 0.00431), subsidised=fixed(1.5), trend=(0.10854, 0.01151),
    step6805=(0.00753, 0.00190), dummy99=(-0.01517, 0.00311), dummy05=(-0.01211, 0.00333),
    constant=(0.01038, 0.00107), t1=OLD_T1, t2=OLD_T2,
)
COL3 = published(
    "fibh", f"{PAPER}, table 2, column 3", "1969:2013", _tests(0.9255, 0.0024, 1.4597, 0.4676, 1.8391, 0.9163),
    dlog_q=(0.03173, 0.00624), lagged_q=(0.02498, 0.00344), subsidised=fixed(1.5), trend=(0.10165, 0.00944),
    pass_through=(0.43355, 0.17356), step6805=(0.00505, 0.00171), dummy99=(-0.00730, 0.00347),
    dummy05=(-0.00481, 0.00346), constant=(0.01557, 0.00170), t1=OLD_T1, t2=OLD_T2,
)
COL4 = published(  # its printed standard errors repeat column 3's, and are left out (E19)
    "fibh", f"{PAPER}, table 2, column 4", "1969:2013", _tests(0.9378, 0.0022, 1.8449, 9.2596, 8.4589, 1.7688),
    dlog_q=0.03369, lagged_q=0.02455, subsidised=fixed(1.5), trend=0.12562, step6808=0.00437,
    constant=0.01737, t1=ILLEGIBLE, t2=ILLEGIBLE,
)
COL5 = published(
    "fibh", f"{PAPER}, table 2, column 5", "1969:2013", _tests(0.9487, 0.0020, 1.5437, 3.2201, 3.6814, 0.7607),
    dlog_q=(0.02497, 0.00609), lagged_q=(0.02493, 0.00207), subsidised=fixed(1.5),
    consumption=(0.04221, 0.01758), trend=(0.12536, 0.00866), step6808=(0.00386, 0.00114),
    constant=(0.01727, 0.00090), t1=ILLEGIBLE, t2=ILLEGIBLE,
)
COL6 = published(
    "fibh", f"{PAPER}, table 2, column 6", "1969:2013", _tests(0.9469, 0.0020, 2.0684, 0.7711, 2.4327, 1.0562),
    dlog_q=fixed(0.03), lagged_q=fixed(0.03), subsidised=fixed(1.6),
    consumption=(0.03604, 0.01453), trend=(0.12259, 0.00874), step6808=(0.00491, 0.00104),
    constant=(0.01742, 0.00091), t1=ILLEGIBLE, t2=ILLEGIBLE,
)
COL6_FREE_NBS = published(
    "fibh", f"{PAPER}, a variant of column 6", "1969:2013",
    dlog_q=fixed(0.03), lagged_q=fixed(0.03), subsidised=1.78, consumption=UNPRINTED, trend=UNPRINTED,
    step6808=UNPRINTED, constant=UNPRINTED, t1=ILLEGIBLE, t2=ILLEGIBLE,
)
BOX = published(
    "box1", f"{PAPER}, box 1", a=UNPRINTED, b=UNPRINTED, b0=UNPRINTED, b1=UNPRINTED, c=UNPRINTED, d=UNPRINTED
)
# fmt: on


@equation("fit18.q")
def q(phk: Series, pibh: Series, phgk: Series) -> Series:
    """Tobin's q with the official land price."""
    return phk / adam.building_cost(pibh, phgk)


@equation("fit18.q_phk")
def q_phk(phk: Series, pibh: Series) -> Series:
    """Tobin's q with the house price standing in for land."""
    return q(phk, pibh, phk)


@equation("fit18.phgkx", derived=True, errata=(21,))
def phgkx(buibhx: Series, phk: Series, bfinvbhe: Series, kphgkx: Series) -> Series:
    """Imputed land price: land does not depreciate. It needs buibhx above bfinvbhe."""
    # Through the logarithm, so that a user cost below depreciation fails and yields no negative price.
    return kphgkx * np.exp(np.log(buibhx * phk) - np.log(buibhx - bfinvbhe))


@method("fit18.kphgkx", derived=True)
def kphgkx(buibhx: Series, phk: Series, bfinvbhe: Series, tid: Series) -> Series:
    """The factor that makes the imputed land price 1 in 2010."""
    base = phgkx(buibhx, phk, bfinvbhe, 1)[..., np.asarray(tid) == BASE_YEAR]
    if base.shape[-1] != 1 or not np.isfinite(base).all():
        raise InputError(f"phgkx is scaled to 1 in {BASE_YEAR}, and cannot be computed then. Supply kphgkx.")
    return 1 / base


@equation("fit18.q_x")
def q_x(phk: Series, pibh: Series, phgkx: Series) -> Series:
    """Tobin's q with the imputed land price."""
    return q(phk, pibh, phgkx)


@equation("fit18.q_new")
def q_new(phk: Series, pibh: Series, phgkx: Series) -> Series:
    """Tobin's q with the imputed land price at land's share of the 2010 valuations."""
    return phk / (0.75 * pibh + 0.25 * phgkx)


@tool("fit18.land_factor")
def land_factor(phk_over_phgk: float = 1.84, phgkx_over_phk: float = 1.49) -> float:
    """The factor by which the imputation lifts the land price from 1997 to 2016."""
    return phk_over_phgk * phgkx_over_phk


@tool("fit18.max_price")
def max_price(area: float = 85, ceiling: float = 17660) -> float:
    """Price of a subsidised dwelling in mill. kr, from square metres and the ceiling in kr for each."""
    return area * ceiling / 1e6


@equation("fit18.market_growth")
def market_growth(fkbh: Series, nbs: Series) -> Series:
    """Growth of the stock without subsidised building, in per cent."""
    return 100 * (dif(fkbh) - 1.5 * nbs) / lag(fkbh)


@equation("fit18.market_investment")
def market_investment(fibh: Series, nbs: Series, fkbh: Series) -> Series:
    """Investment without subsidised building, in per cent of the stock."""
    return 100 * (fibh - 1.5 * nbs) / lag(fkbh)


@equation("fit18.depreciation", "deprate", derived=True, errata=(21,))
def depreciation(fibh: Series, pkbh: Series, pibh: Series, fkbh: Series) -> Series:
    """Depreciation rate on the gross stock (footnote 7)."""
    return (fibh - lag(pkbh) / lag(pibh) * dif(fkbh)) / lag(fkbh)


@equation("fit18.stock", "fkbh", add_factor="JR", errata=(21,))
def stock(fkbh: Series, fibh: Series, deprate: Series, pkbh: Series, pibh: Series) -> Series:
    """Footnote 7 solved for the stock; it closes the columns that explain investment."""
    return lag(fkbh) + (fibh - deprate * lag(fkbh)) * lag(pibh) / lag(pkbh)


def _every_column(q: Series, nbs: Series, fkbh: Series, tid: Series, c: Coefficients) -> Series:
    return (
        c.dlog_q * dlog(q)
        + c.lagged_q * np.log(lag(q))
        + c.subsidised * nbs / lag(fkbh)
        + c.trend * adam.trend_step(tid, c)
    )


def _old_dummies(s6805: Series, d99: Series, d05: Series, c: Coefficients) -> Series:
    return c.step6805 * s6805 + c.dummy99 * d99 + c.dummy05 * d05


@equation("fit18.col1", "fkbh", add_factor="JR", errata=(18, 20))
def col1(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgk: Series,
    nbs: Series,
    tid: Series,
    s6805: Series,
    d99: Series,
    d05: Series,
    c: Coefficients = COL1,
) -> Series:
    """Growth of the stock, with the official land price."""
    terms = _every_column(q(phk, pibh, phgk), nbs, fkbh, tid, c)
    return lag(fkbh) * np.exp(terms + _old_dummies(s6805, d99, d05, c) + c.constant)


table1 = variant("fit18.table1", "fit18.col1", coefficients=TABLE1, errata=(20, 22))


@equation("fit18.col2", "fkbh", add_factor="JR")
def col2(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgkx: Series,
    nbs: Series,
    tid: Series,
    s6805: Series,
    d99: Series,
    d05: Series,
    c: Coefficients = COL2,
) -> Series:
    """Growth of the stock, with the imputed land price."""
    terms = _every_column(q_new(phk, pibh, phgkx), nbs, fkbh, tid, c)
    return lag(fkbh) * np.exp(terms + _old_dummies(s6805, d99, d05, c) + c.constant)


@equation("fit18.col3", "fibh", errata=(21,))
def col3(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgkx: Series,
    nbs: Series,
    tid: Series,
    deprate: Series,
    s6805: Series,
    d99: Series,
    d05: Series,
    c: Coefficients = COL3,
) -> Series:
    """Gross investment, with part of depreciation passed through."""
    terms = _every_column(q_new(phk, pibh, phgkx), nbs, fkbh, tid, c)
    return lag(fkbh) * (terms + c.pass_through * deprate + _old_dummies(s6805, d99, d05, c) + c.constant)


@equation("fit18.col4", "fibh", errata=(17, 19))
def col4(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgkx: Series,
    nbs: Series,
    tid: Series,
    s6808: Series,
    c: Coefficients = COL4,
) -> Series:
    """Gross investment, with a new logistic trend and one step dummy."""
    terms = _every_column(q_new(phk, pibh, phgkx), nbs, fkbh, tid, c)
    return lag(fkbh) * (terms + c.step6808 * s6808 + c.constant)


@equation("fit18.col5", "fibh", errata=(17,))
def col5(
    fkbh: Series,
    phk: Series,
    pibh: Series,
    phgkx: Series,
    nbs: Series,
    tid: Series,
    fcpuxh: Series,
    s6808: Series,
    c: Coefficients = COL5,
) -> Series:
    """Gross investment, with consumption growth too. Column 6 is the paper's proposal."""
    terms = _every_column(q_new(phk, pibh, phgkx), nbs, fkbh, tid, c)
    return lag(fkbh) * (terms + c.consumption * dlog(fcpuxh) + c.step6808 * s6808 + c.constant)


col6 = variant("fit18.col6", "fit18.col5", coefficients=COL6)
variant("fit18.col6.free_nbs", "fit18.col5", coefficients=COL6_FREE_NBS)
ALIASES["fit18.deprate"] = "fit18.depreciation"


@equation("fit18.box1.net", "h", errata=(17,))
def box_net(h: Series, p: Series, c: Coefficients = BOX) -> Series:
    """The stock h, growing with the house price p (1)."""
    return lag(h) * (1 + (c.a * np.log(p) + c.b))


@equation("fit18.box1.identity", "i")
def box_identity(h: Series, delta: Series) -> Series:
    """Gross investment i: growth of the stock plus depreciation (2)."""
    return dif(h) + delta * lag(h)


@equation("fit18.box1.stock", "h")
def box_stock(h: Series, i: Series, delta: Series) -> Series:
    """The identity (2), solved for the stock."""
    return (1 - delta) * lag(h) + i


@equation("fit18.box1.gross", "i", errata=(17,))
def box_gross(h: Series, p: Series, delta: Series, c: Coefficients = BOX) -> Series:
    """Gross investment, with the share b1 of depreciation passed through (3)."""
    return lag(h) * (c.a * np.log(p) + c.b0 + c.b1 * delta)


@equation("fit18.box1.demand", "p", errata=(17,))
def box_demand(y: Series, h: Series, c: Coefficients = BOX) -> Series:
    """The house price that clears demand at income y; c is one over the price elasticity (4)."""
    return np.exp(c.c * np.log(y / h) + c.d)


# Each column takes the place of the capital equation in Jul17x, the release that the study starts from.


def _paths(growth: float, inflation: float, rate: float) -> dict[str, Path | float]:
    return jul17x.housing_paths(growth, inflation, rate) | {"kphgkx": 0.7}


def _column_block(name: str, column: str) -> None:
    closure = f"jul17x.buibhx jul17x.fkbhw jul17x.phk {jul17x.CLOSURE} {jul17x.REST_OF_BLOCK} jul17x.fcpuxh"
    own, pinned, free = f"fit18.{column}", jul17x.PINNED, ("gphk", "cpuxh", "pibh")
    if column in ("table1", "col1"):
        steady = Steady(_paths, pinned, free, jul17x.TIED)
    else:
        own += " fit18.phgkx"
        closure = closure.replace("jul17x.phgk ", "")
        steady = Steady(_paths, (*pinned, "phgkx"), (*free, "kphgkx"), jul17x.TIED)
    if column not in ("table1", "col1", "col2"):
        own += " fit18.stock"
        closure = closure.replace("jul17x.fibh ", "")
    block(
        name,
        f"Jul17x's housing block with the 2018 study's {column}",
        own,
        closure,
        steady,
        carried=("jul17x.pknbh",),
        levers=jul17x.RATES,
    )


_column_block("fit18", "col6")
for _column in ("table1", "col1", "col2", "col3", "col4", "col5", "col6"):
    _column_block(f"fit18.{_column}", _column)

# Box 1 prints no numbers. The stand-ins borrow from columns 3 and 6, and ADAM's elasticity of 0.3.
_BOX_VALUES = {"a": 0.03, "b": 0.01, "b0": COL3.constant, "b1": COL3.pass_through, "c": 1 / 0.3, "d": 0}
STAND_INS.update({f"box1.{name}": value for name, value in _BOX_VALUES.items()})
BOX_STEADY = Steady(
    lambda growth, inflation, rate: {
        "h": Path(100, real=1),
        "y": Path(100, real=1),
        "i": Path(2.5, real=1),
        "p": 1,
        "delta": 0.01,
    }
)
block(
    "fit18.box1.net",
    "Box 1: the existing model, in net investment",
    "fit18.box1.net fit18.box1.identity fit18.box1.demand",
    "",
    BOX_STEADY,
)
block(
    "fit18.box1.gross",
    "Box 1: the alternative model, in gross investment",
    "fit18.box1.gross fit18.box1.stock fit18.box1.demand",
    "",
    BOX_STEADY,
)
