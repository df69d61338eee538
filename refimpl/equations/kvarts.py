"""The housing block of KVARTS, Statistics Norway's quarterly model. A final w marks a desired value."""

# mypy: disable-error-code="operator, return-value"
from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from refimpl.equations.declare.coefficients import UNPRINTED, Coefficient, Coefficients, given, published
from refimpl.equations.declare.parts import Path, Procedure, Steady
from refimpl.equations.declare.series import Array, Series, dif, lag
from refimpl.equations.declare.variables import Variable
from refimpl.equations.declare.vintage import Function, Vintage, entry_of

PAPER = "En kvartalsmodell for boliginvesteringer, Rapporter 85/13"

# fmt: off
VARIABLES = (
    Variable("XSBOL", "housing starts", "m2 a quarter", "igangsatte boliger"),
    Variable("XFBOL", "housing completions", "m2 a quarter", "fullførte boliger"),
    Variable("JBOL", "gross housing investment", "mill. 1975 kr", "boliginvesteringer"),
    Variable("KBOL", "housing stock at the end of the quarter", "mill. 1975 kr", "boligkapital"),
    Variable("CBOLw", "desired housing consumption, CBOL* in the report", "unobserved", "ønsket boligkonsum"),
    Variable("KBOLw", "desired housing stock, KBOL* in the report", "mill. 1975 kr", "ønsket boligkapital"),
    Variable("XSBOLw", "desired starts, XSBOL* in the report", "m2 a quarter", "ønsket igangsetting"),
    Variable("XSBOLs", "starts that builders wish to supply", "m2 a quarter", "tilbud"),
    Variable("RHTOT", "households' disposable income", "mill. kr a quarter", "disponibel inntekt", driver="income"),
    Variable("PC99", "deflator of private consumption", "1975 = 1", "konsumpris", driver="inflation"),
    Variable("PJBOL", "deflator of housing investment", "1975 = 1", "pris på boliginvesteringer",
             driver="building_costs"),
    Variable("TRBOL", "interest rate on building loans", "rate", "byggelånsrente", driver="rates", highest=0.35),
    Variable("rr", "real interest rate", "rate", "realrente"),
    Variable("GIFT", "marriages", "1000 a quarter", "inngåtte ekteskap"),
    Variable("BLAANHUS", "loans granted by the State Housing Bank", "mill. kr a quarter", "innvilgede lån i Husbanken",
             driver="credit"),
    Variable("CAPBA", "capacity in construction", "mill. 1975 kr", "kapasitet i bygg og anlegg"),
    Variable("WBA", "wage in construction", "1975 = 1", "lønn i bygg og anlegg"),
    Variable("DVEKT", "investment per floor area, T.DVEKT in the report", "mill. 1975 kr per m2", driver="supply"),
    Variable("DKV1", "1 in the first quarter", "dummy", "sesongdummy"),
    Variable("DKV2", "1 in the second quarter", "dummy", "sesongdummy"),
    Variable("DKV3", "1 in the third quarter", "dummy", "sesongdummy"),
    Variable("DKV4", "1 in the fourth quarter", "dummy", "sesongdummy"),
)
# fmt: on

ERRATA = {
    23: "The reduced form prints a plus on the lagged stock. Substitution and every estimate give a minus.",
    24: "The last investment weight, 0.007, is probably 0.0007. It is kept as printed; set f10 to change it.",
    25: "The completion weights sum to 1.008 and the investment weights to 0.988. They are not normalised.",
    26: "The 1968-78 loan weights sum to 399.77, printed as 399.7.",
    27: "Slips in notation: the third seasonal term takes DKV3, and T.DVEKT (dvekt here) is one name.",
    28: "1.69 leaves 5% in each tail of t(36). The two-sided 5% point is 2.028.",
    29: "The 1967-78 discussion quotes b1 = 0.02, which belongs to 1968-78. For 1967-78 it is 0.027.",
    30: "Inflation in the real rate is divided by the price four quarters earlier, and GIFT is not lagged.",
    31: "Equation 2.3 prints the lagged desired stock. It is the lagged actual stock.",
    32: "The reduced form's error and constant are misstated. The constant lies in the seasonal terms, so k is "
    "not identified.",
}

PROCEDURES = {
    "kvarts.data": Procedure(
        "How the series were made.", "adamref list kvarts.data.trbol; adamref list kvarts.data.wba"
    ),
    "kvarts.tsls": Procedure("Two-stage least squares on 21 instruments.", "adamref estimate kvarts.starts.tsls67"),
    "kvarts.dynamic_simulation": Procedure("Simulation on the model's own lags.", "adamref simulate kvarts"),
    "kvarts.shift": Procedure("A lasting change from 1970q2, less the baseline.", "adamref experiment kvarts"),
    "kvarts.t51": Procedure("Table 5.1: real income up by 100 mill. 1975 kr.", "adamref experiment kvarts"),
    "kvarts.t52": Procedure("Table 5.2: loans up by 100 mill. 1975 kr.", "adamref experiment kvarts"),
    "kvarts.t53": Procedure("Table 5.3: the interest rate down by one point.", "adamref experiment kvarts"),
    "kvarts.t54": Procedure("Table 5.4: 1,000 more marriages a quarter.", "adamref experiment kvarts"),
    "kvarts.replication": Procedure("The four tables on a baseline inferred from them.", "adamref verify kvarts.t5"),
}

SYMBOLS = (
    Variable("m", "floor area for a unit of investment", "m2 per mill. 1975 kr"),
    Variable("monthly", "one value a month, from lag 0 or from a quarter's first month", "share, or m2"),
    Variable("quarterly", "share of starts that is completed after 0, 1, ... quarters", "share"),
    Variable("w", "weights, from lag 0", "any"),
    Variable("lags", "number of weights"),
    Variable("degree", "degree of the polynomial"),
    Variable("head", "whether it is zero at lag -1"),
    Variable("tail", "whether it is zero one past the last lag"),
    Variable("output", "seasonally adjusted output in construction", "mill. 1975 kr"),
    Variable("capital", "capital in construction", "mill. 1975 kr"),
    Variable("peak", "1 in each quarter in which output peaks", "dummy"),
    Variable("commercial_rate", "commercial banks' rate on building loans", "rate"),
    Variable("savings_rate", "savings banks' rate on building loans", "rate"),
    Variable("commercial_share", "commercial banks' share of the loans", "share"),
    Variable("earnings", "hourly earnings in construction", "kr"),
    Variable("tid", "time, such as 1975.25 for 1975q2", "year"),
)

VINTAGE = Vintage(
    "kvarts",
    title="KVARTS",
    source=f"Vidar Knudsen, {PAPER}, Statistics Norway, 1985",
    frequency=4,
    base_year=1975,
    variables=VARIABLES,
    symbols=SYMBOLS,
    seasons=("dkv1", "dkv2", "dkv3", "dkv4"),
    errata=ERRATA,
    aliases={"kvarts.starts.ols68": "kvarts.starts"},
    procedures=PROCEDURES,
)

STARTS_NAMES = "dxsr dxspj dxstr dxsk dxsxs w0 w1 w2 w3 dxsg dxsd1 dxsd2 dxsd3 dxsd4"


def _starts(column: str, sample: str, fit: Sequence[float], b: Sequence[float], t: Sequence[float]) -> Coefficients:
    """The report prints t-values; the standard errors follow from them, to two or three digits."""
    entries = {name: (value, value / t_value) for name, value, t_value in zip(STARTS_NAMES.split(), b, t)}
    return published("xsbol", f"{PAPER}, {column}", sample, dict(zip(("ser", "rvc", "dw"), fit)), **entries)


def _unprinted(group: str, part: str, names: str) -> Coefficients:
    entries: dict[str, Coefficient] = dict.fromkeys(names.split(), UNPRINTED)
    return published(group, f"{PAPER}, {part}", "", None, **entries)


def _weights(group: str, letter: str, values: Sequence[float]) -> Coefficients:
    return published(group, PAPER, "", None, **{f"{letter}{i}": given(w) for i, w in enumerate(values)})


# fmt: off
OLS67 = _starts(
    "OLS 1967-78", "1967q1:1978q4", (0.60, 7.81, 1.66),
    (14.1634, -21.0221, -9.5306, -13.4104, 0.1383, 77.9176, 42.8763, 18.2096, 3.9175, 0.5011,
     16.8139, 19.4675, 17.6895, 19.281),
    (2.67, -3.02, -2.79, -3.02, 1.03, 1.31, 0.99, 0.39, 0.11, 2.66, 1.56, 1.80, 1.58, 1.76),
)
OLS68 = _starts(
    "OLS 1968-78", "1968q1:1978q4", (0.543, 7.04, 1.64),
    (12.2873, -20.3362, -8.3842, -10.1461, 0.1289, 138.5340, 119.9300, 90.6403, 50.6635, 0.6419,
     -5.1825, -2.9352, -4.7180, -2.9628),
    (2.34, -3.06, -2.55, -2.23, 1.03, 2.40, 2.44, 1.77, 1.37, 2.58, -0.38, -0.21, -0.33, -0.22),
)
TSLS67 = _starts(
    "2SLS 1967-78", "1967q1:1978q4", (0.60, 7.81, 1.67),
    (14.2819, -20.4633, -9.7756, -13.5852, 0.1340, 73.4251, 48.6581, 28.1649, 11.9456, 0.5078,
     17.5693, 20.1885, 18.4049, 20.0237),
    (2.55, -2.70, -2.71, -2.93, 0.99, 1.23, 1.12, 0.61, 0.35, 2.69, 1.61, 1.85, 1.63, 1.81),
)
COMPLETIONS = _weights("xfbol", "e", (0.11, 0.15, 0.21, 0.20, 0.14, 0.08, 0.05, 0.03, 0.02, 0.01, 0.005, 0.003))
INVESTMENT = _weights("jbol", "f", (0.32, 0.29, 0.18, 0.10, 0.05, 0.02, 0.01, 0.006, 0.003, 0.002, 0.007))
# fmt: on
INVESTMENT_REPAIRED = INVESTMENT.replace(f10=0.0007)  # E24
STOCK = published("kbol", PAPER, "1966q2:1978q4", {"ser": 50.0, "rvc": 0.05, "dw": 1.92}, dkk=(0.996, 0.996 / 1.6e4))
MEAN_DVEKT = 0.002
UNITS = published("xsbolw", PAPER, m=given(1 / MEAN_DVEKT), delta=given(0.004))
DEMAND = _unprinted("cbolw", "equations 2.1 and 2.2", "a1 a2 a3 a4 k")
ADJUSTMENT = _unprinted("xsbol", "equations 2.5 and 2.7", "a b1 b2 w0 w1 w2 w3 b4 b5 b6 b7")
PRICE = _unprinted("pjbol", "equations 2.9 to 2.11", "gamma0 gamma1 gamma2 gamma3 c1 c2 d1 d2 d3 d4")

# Second degree over lags 0 to 3, and zero at lag 4.
ALMON = ("w2 = 4*w1/3 - w0/2", "w3 = w1 - w0/2")
INSTRUMENTS = (
    *["rhtot", "pc99", "trbol", "blaanhus", "gift", "capba", "wba", "dkv1", "dkv2", "dkv3", "dkv4"],
    *(f"{name}(-1)" for name in ["rhtot", "pc99", "blaanhus", "trbol", "wba"]),
    *(f"{name}(-1)" for name in ["xsbol", "pjbol", "xfbol", "jbol", "kbol"]),
)


def _distributed(x: Series, c: Coefficients, letter: str, lags: range) -> Array:
    """The sum of x's lags, weighted by the coefficients that are named by the letter and the lag."""
    first, *rest = (getattr(c, f"{letter}{i}") * lag(x, i) for i in lags)
    return sum(rest, first)


def _loan_ratio(blaanhus: Series, kbol: Series, pjbol: Series) -> Array:
    return blaanhus / (lag(kbol) * pjbol)


@VINTAGE.equation("kvarts.real_rate", "rr", section="section 2.3", errata=(30,))
def real_rate(trbol: Series, pjbol: Series) -> Array:
    """The building-loan rate less the past four quarters' rise in the investment price.

    >>> print(adamref.kvarts.real_rate(trbol=0.09, pjbol=[0.92, 0.94, 0.96, 0.98, 1])[-1].round(4))
    0.003
    """
    return trbol - (pjbol - lag(pjbol, 4)) / lag(pjbol, 4)


@VINTAGE.equation("kvarts.desired_consumption", "cbolw", section="section 2.3", derived=True)
def desired_consumption(
    rhtot: Series, pc99: Series, pjbol: Series, trbol: Series, gift: Series, c: Coefficients = DEMAND
) -> Array:
    """Desired housing consumption (2.1).

    >>> invented = adamref.kvarts.DEMAND.replace(a1=1.2, a2=-2, a3=-0.8, a4=0.06, k=100)
    >>> result = adamref.kvarts.desired_consumption(
    ...     rhtot=16e3, pc99=1, pjbol=[0.92, 0.94, 0.96, 0.98, 1], trbol=0.09, gift=7, c=invented,
    ... )
    >>> print(result[-1].round())
    168380.0
    """
    rr = real_rate(trbol, pjbol)
    return np.exp(c.a1 * np.log(rhtot / pc99) + c.a2 * np.log(pjbol / pc99) + c.a3 * rr + c.a4 * gift)


@VINTAGE.equation("kvarts.desired_stock", "kbolw", section="section 2.4", derived=True, errata=(32,))
def desired_stock(cbolw: Series, c: Coefficients = DEMAND) -> Array:
    """Desired housing stock (2.2).

    >>> invented = adamref.kvarts.DEMAND.replace(a1=1.2, a2=-2, a3=-0.8, a4=0.06, k=100)
    >>> print(adamref.kvarts.desired_stock(cbolw=1000, c=invented).round())
    100000.0
    """
    return c.k * cbolw


@VINTAGE.equation("kvarts.desired_starts", "xsbolw", section="section 2.4", errata=(31,))
def desired_starts(kbolw: Series, kbol: Series, c: Coefficients = UNITS) -> Array:
    """The starts that would close the gap to the desired stock (2.3).

    >>> adamref.kvarts.desired_starts(kbolw=100.5e3, kbol=[99.6e3, 100e3]).round()
    array([    nan, 649200.])
    """
    return c.m * (kbolw - (1 - c.delta) * lag(kbol))


@VINTAGE.equation("kvarts.desired_starts_log", "xsbolw", section="section 2.4", derived=True)
def desired_starts_log(kbolw: Series, kbol: Series, c: Coefficients = UNITS) -> Array:
    """Desired starts, in the logarithmic approximation (2.4).

    >>> adamref.kvarts.desired_starts_log(kbolw=100.5e3, kbol=[99.6e3, 100e3]).round()
    array([    nan, 647179.])
    """
    return c.m * lag(kbol) * (np.log(kbolw) - np.log(lag(kbol)) + c.delta)


@VINTAGE.equation("kvarts.partial_adjustment", "xsbol", section="section 2.5")
def partial_adjustment(xsbolw: Series, xsbol: Series, c: Coefficients = ADJUSTMENT) -> Array:
    """Starts move the share a of the way to desired starts (2.5 and 2.6).

    >>> invented = adamref.kvarts.ADJUSTMENT.replace(a=0.2)
    >>> adamref.kvarts.partial_adjustment(xsbolw=450e3, xsbol=[400e3, 400e3], c=invented).round()
    array([    nan, 410000.])
    """
    return c.a * xsbolw + (1 - c.a) * lag(xsbol)


@VINTAGE.equation("kvarts.starts_structural", "xsbol", section="section 2.5", restrictions=ALMON, errata=(27, 32))
def starts_structural(
    xsbolw: Series,
    xsbol: Series,
    kbol: Series,
    blaanhus: Series,
    pjbol: Series,
    dkv1: Series,
    dkv2: Series,
    dkv3: Series,
    dkv4: Series,
    c: Coefficients = ADJUSTMENT,
) -> Array:
    """Housing starts, structural form (2.7).

    >>> invented = adamref.kvarts.ADJUSTMENT.replace(
    ...     b1=0.02, b2=0.1, w0=140, w1=120, w2=90, w3=50, b4=0, b5=0, b6=0, b7=0,
    ... )
    >>> result = adamref.kvarts.starts_structural(
    ...     xsbolw=450e3, xsbol=[400e3] * 5, kbol=[98.4e3, 98.8e3, 99.2e3, 99.6e3, 100e3], blaanhus=[1000] * 5,
    ...     pjbol=[0.92, 0.94, 0.96, 0.98, 1], dkv1=1, dkv2=0, dkv3=0, dkv4=0, c=invented,
    ... )
    >>> print(result[-1].round())
    460453.0
    """
    loans = _distributed(_loan_ratio(blaanhus, kbol, pjbol), c, "w", range(4))
    season = c.b4 * dkv1 + c.b5 * dkv2 + c.b6 * dkv3 + c.b7 * dkv4
    return lag(kbol) * (c.b1 * xsbolw / lag(kbol) + c.b2 * lag(xsbol / lag(kbol)) + loans + season)


@VINTAGE.equation(
    "kvarts.starts", "xsbol", section="sections 2.5 and 4.2", restrictions=ALMON, errata=(23, 26, 28, 30, 32)
)
def starts(
    xsbol: Series,
    kbol: Series,
    rhtot: Series,
    pc99: Series,
    pjbol: Series,
    trbol: Series,
    blaanhus: Series,
    gift: Series,
    dkv1: Series,
    dkv2: Series,
    dkv3: Series,
    dkv4: Series,
    c: Coefficients = OLS68,
) -> Array:
    """Housing starts, reduced form (2.8).

    >>> result = adamref.kvarts.starts(
    ...     xsbol=[400e3] * 5, kbol=[98.4e3, 98.8e3, 99.2e3, 99.6e3, 100e3], rhtot=16e3, pc99=1,
    ...     pjbol=[0.92, 0.94, 0.96, 0.98, 1], trbol=0.09, blaanhus=[1000] * 5, gift=7, dkv1=1, dkv2=0, dkv3=0,
    ...     dkv4=0,
    ... )
    >>> print(result[-1].round())
    608320.0
    """
    loans = _distributed(_loan_ratio(blaanhus, kbol, pjbol), c, "w", range(4))
    season = c.dxsd1 * dkv1 + c.dxsd2 * dkv2 + c.dxsd3 * dkv3 + c.dxsd4 * dkv4
    starts_ratio = (
        c.dxsr * np.log(rhtot / pc99)
        + c.dxspj * np.log(pjbol / pc99)
        + c.dxstr * real_rate(trbol, pjbol)
        + c.dxsk * np.log(lag(kbol))
        + c.dxsxs * lag(xsbol / lag(kbol))
        + loans
        + c.dxsg * gift
        + season
    )
    return lag(kbol) * starts_ratio


starts_ols67 = VINTAGE.variant(
    "kvarts.starts.ols67",
    starts,
    section="sections 2.5 and 4.2",
    coefficients=OLS67,
    example="""
    >>> result = adamref.kvarts.starts_ols67(
    ...     xsbol=[400e3] * 5, kbol=[98.4e3, 98.8e3, 99.2e3, 99.6e3, 100e3], rhtot=16e3, pc99=1,
    ...     pjbol=[0.92, 0.94, 0.96, 0.98, 1], trbol=0.09, blaanhus=[1000] * 5, gift=7, dkv1=1, dkv2=0, dkv3=0,
    ...     dkv4=0,
    ... )
    >>> print(result[-1].round())
    505504.0
    """,
)
starts_tsls67 = VINTAGE.variant(
    "kvarts.starts.tsls67",
    starts,
    section="sections 2.5 and 4.3",
    coefficients=TSLS67,
    instruments=INSTRUMENTS,
    example="""
    >>> result = adamref.kvarts.starts_tsls67(
    ...     xsbol=[400e3] * 5, kbol=[98.4e3, 98.8e3, 99.2e3, 99.6e3, 100e3], rhtot=16e3, pc99=1,
    ...     pjbol=[0.92, 0.94, 0.96, 0.98, 1], trbol=0.09, blaanhus=[1000] * 5, gift=7, dkv1=1, dkv2=0, dkv3=0,
    ...     dkv4=0,
    ... )
    >>> print(result[-1].round())
    518024.0
    """,
)


class Structural(NamedTuple):
    """The parameters of demand (2.1) and of adjustment (2.7)."""

    a1: float
    a2: float
    a3: float
    a4: float
    b1: float
    b2: float


@VINTAGE.tool(
    "kvarts.structural",
    section="section 4.4",
    returns="the demand parameters a1 to a4, and the adjustment parameters b1 and b2",
    errata=(23, 29),
)
def structural(c: Coefficients = OLS68, m: float = UNITS.m) -> Structural:
    """The structural parameters behind a reduced form. Only b1*m is identified, so b1 rests on m.

    >>> round(adamref.kvarts.structural().a1, 2)  # the income elasticity
    1.21
    """
    return Structural(
        a1=-c.dxsr / c.dxsk,
        a2=-c.dxspj / c.dxsk,
        a3=-c.dxstr / c.dxsk,
        a4=-c.dxsg / c.dxsk,
        b1=-c.dxsk / m,
        b2=c.dxsxs,
    )


@VINTAGE.equation("kvarts.supply", "xsbols", section="section 2.6", derived=True)
def supply(xsbol: Series, capba: Series, pjbol: Series, wba: Series, c: Coefficients = PRICE) -> Array:
    """The starts that builders wish to supply (2.9).

    >>> invented = adamref.kvarts.PRICE.replace(c1=100, c2=1e5)
    >>> adamref.kvarts.supply(
    ...     xsbol=[400e3, 400e3], capba=[3000, 3000], pjbol=[0.98, 1], wba=[1, 1], c=invented,
    ... ).round()
    array([    nan, 402000.])
    """
    return lag(xsbol) + c.c1 * dif(capba) + c.c2 * dif(pjbol / wba)


def _price_season(dkv1: Series, dkv2: Series, dkv3: Series, dkv4: Series, c: Coefficients) -> Array:
    return c.d1 * dkv1 + c.d2 * dkv2 + c.d3 * dkv3 + c.d4 * dkv4


@VINTAGE.equation("kvarts.price_reaction", "pjbol", section="section 2.6", errata=(27,))
def price_reaction(
    pjbol: Series,
    xsbol: Series,
    xsbols: Series,
    dkv1: Series,
    dkv2: Series,
    dkv3: Series,
    dkv4: Series,
    c: Coefficients = PRICE,
) -> Array:
    """The investment price reacts to excess demand over four quarters (2.10).

    >>> invented = adamref.kvarts.PRICE.replace(
    ...     gamma0=1e-6, gamma1=0, gamma2=0, gamma3=0, c1=100, c2=1e5, d1=0, d2=0, d3=0, d4=0,
    ... )
    >>> adamref.kvarts.price_reaction(
    ...     pjbol=[0.94, 0.96, 0.98, 1], xsbol=[400e3] * 4, xsbols=[390e3] * 4, dkv1=1, dkv2=0, dkv3=0, dkv4=0,
    ...     c=invented,
    ... ).round(4)
    array([   nan,    nan,    nan, 0.9898])
    """
    reaction = _distributed(xsbol - xsbols, c, "gamma", range(4))
    return lag(pjbol) * (1 + (reaction + _price_season(dkv1, dkv2, dkv3, dkv4, c)))


@VINTAGE.equation("kvarts.price", "pjbol", section="section 2.6", estimate_as="kvarts.price_reaction", errata=(27,))
def price(
    pjbol: Series,
    xsbol: Series,
    capba: Series,
    wba: Series,
    dkv1: Series,
    dkv2: Series,
    dkv3: Series,
    dkv4: Series,
    c: Coefficients = PRICE,
) -> Array:
    """The investment price (2.11), solved for the current price, which stands on both sides there.

    >>> invented = adamref.kvarts.PRICE.replace(
    ...     gamma0=1e-6, gamma1=0, gamma2=0, gamma3=0, c1=100, c2=1e5, d1=0, d2=0, d3=0, d4=0,
    ... )
    >>> result = adamref.kvarts.price(
    ...     pjbol=[0.92, 0.94, 0.96, 0.98, 1], xsbol=[400e3] * 5, capba=[3000] * 5, wba=[1] * 5, dkv1=1, dkv2=0,
    ...     dkv3=0, dkv4=0, c=invented,
    ... )
    >>> print(result[-1].round(4))
    0.98
    """
    earlier = _distributed(xsbol - supply(xsbol, capba, pjbol, wba, c), c, "gamma", range(1, 4))
    without_price = c.gamma0 * (dif(xsbol) - c.c1 * dif(capba) + c.c2 * lag(pjbol / wba))
    known = 1 + without_price + earlier + _price_season(dkv1, dkv2, dkv3, dkv4, c)
    return known / (1 / lag(pjbol) + c.gamma0 * c.c2 / wba)


@VINTAGE.equation("kvarts.completions", "xfbol", section="section 2.7", errata=(25,))
def completions(xsbol: Series, c: Coefficients = COMPLETIONS) -> Array:
    """Completions from twelve quarters of starts (2.12).

    >>> print(adamref.kvarts.completions(xsbol=[400e3] * 12)[-1].round())
    403200.0
    """
    return _distributed(xsbol, c, "e", range(12))


@VINTAGE.equation("kvarts.investment", "jbol", section="section 2.8", errata=(24, 25, 27))
def investment(dvekt: Series, xsbol: Series, c: Coefficients = INVESTMENT) -> Array:
    """Housing investment from eleven quarters of starts (2.13).

    >>> print(adamref.kvarts.investment(dvekt=0.002, xsbol=[400e3] * 11)[-1].round(2))
    790.4
    """
    return dvekt * _distributed(xsbol, c, "f", range(11))


@VINTAGE.equation("kvarts.stock", "kbol", section="section 2.9")
def stock(jbol: Series, kbol: Series, c: Coefficients = STOCK) -> Array:
    """Housing stock at the end of the quarter (2.14).

    >>> adamref.kvarts.stock(jbol=800, kbol=[99.6e3, 100e3]).round()
    array([    nan, 100002.])
    """
    return jbol + c.dkk * lag(kbol)


@VINTAGE.equation("kvarts.annual_investment", "jbol", section="section 2.8", frequency=1)
def annual_investment(dvekt: Series, xsbol: Series, xfbol: Series) -> Array:
    """The annual accounts' rule, which the report rejects for quarters: the mean of starts and completions.

    >>> print(adamref.kvarts.annual_investment(dvekt=0.002, xsbol=400e3, xfbol=390e3).round(2))
    790.0
    """
    return dvekt * (xsbol + xfbol) / 2


def _block(name: str, estimated_starts: Function) -> None:
    c = entry_of(estimated_starts).coefficients
    assert c

    def paths(growth: float, inflation: float, rate: float) -> dict[str, Path | float]:
        real = {"kbol": 1e5, "jbol": 800, "xsbol": 4e5, "xfbol": 4e5}
        return {
            **{name: Path(level, real=1) for name, level in real.items()},
            **dict.fromkeys(("pc99", "pjbol"), Path(1, price=1)),
            # Income must outgrow the stock unless its elasticity is 1.
            "rhtot": Path(16000, real=1 / structural(c).a1, price=1),
            "blaanhus": Path(1000, real=1, price=1),
            **dict.fromkeys(VINTAGE.seasons, 0.25),
            **{"trbol": rate, "gift": 7, "dvekt": MEAN_DVEKT},
        }

    column = c.source.removeprefix(f"{PAPER}, ")
    VINTAGE.block(
        name,
        f"KVARTS' housing block, {column}",
        equations=(estimated_starts, completions, investment, stock),
        steady=Steady(paths, pinned=("kbol",), free=("rhtot",)),
    )


_block("kvarts", starts)
_block("kvarts.ols67", starts_ols67)
_block("kvarts.tsls67", starts_tsls67)
