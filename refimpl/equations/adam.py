"""What the Danish vintages share: their variables and dummies, the logistic trend, and the cost of building."""

# mypy: disable-error-code="operator, return-value"
from __future__ import annotations

import numpy as np

from refimpl.equations.declare.coefficients import Coefficients, given, published
from refimpl.equations.declare.series import Array, Series, lag, literal
from refimpl.equations.declare.variables import Default, Dummy, Size, Variable
from refimpl.equations.declare.vintage import Vintage

HOUSING_TAX = Size(("phk", "fknbhe"), 3e-4, 0.2)  # each Danish one has been near 1% of the dwellings' value
AS_INVESTMENT = Default("pibh", "the stocks' deflators equal that of investment")
AS_BOND_RATE = Default("iwbz", "mortgage rates equal the bond rate")
NO_CORRECTION = Default(1, "no correction")
NO_CHAIN_CORRECTION = Default(1, "no correction", is_last_resort=True)
ANNUITY = "repayments as on a 30-year annuity loan"

# fmt: off
VARIABLES = (
    Variable("phk", "cash price of single-family houses", "index", "kontantpris på enfamiliehuse"),
    Variable("phkw", "long-run house price", "index", "langsigtet boligpris", is_scaled=True),
    Variable("phgk", "price of building land", "index", "grundpris", driver="building_costs"),
    Variable("phv", "assessed house price", "index", "vurderingspris", driver="taxes", is_scaled=True),
    Variable("pibh", "deflator of housing investment", "index", "boliginvesteringspris", driver="building_costs"),
    Variable("pkbh", "deflator of the gross housing stock", "index", "pris på bruttoboligkapital",
             driver="building_costs", if_absent=AS_INVESTMENT, is_scaled=True),
    Variable("pknbh", "deflator of the net housing stock", "index", "pris på nettoboligkapital",
             driver="building_costs", if_absent=AS_INVESTMENT, is_scaled=True),
    Variable("fKbh", "gross housing stock at year-end", "mill. kr, volume", "boligkapital", driver="supply"),
    Variable("fKbhw", "desired gross housing stock", "mill. kr, volume", "ønsket boligkapital"),
    Variable("fKnbh", "net housing stock", "mill. kr, volume", "nettoboligkapital",
             driver="supply", size=Size(("fkbh",), 0.02, 20)),
    Variable("fKnbhe", "net stock of owner-occupied dwellings", "mill. kr, volume", "ejerboliger",
             driver="supply", size=Size(("fknbh",), 0.02, 20)),
    Variable("fKnbhl", "net stock of rented dwellings", "mill. kr, volume", "lejeboliger", driver="supply"),
    Variable("fIbh", "gross housing investment", "mill. kr, volume", "boliginvesteringer",
             driver="supply", size=Size(("fkbh",), 5e-4, 0.5)),
    Variable("fIbhl", "investment in rented dwellings", "mill. kr, volume", "investeringer i lejeboliger",
             driver="supply"),
    Variable("bfivbh", "retirement rate on the gross stock", "rate", "afgangsrate",
             driver="supply", highest=0.1, closes_identity=True),
    Variable("bfinvbh", "depreciation rate on the net stock", "rate", "afskrivningsrate",
             driver="supply", closes_identity=True),
    Variable("bfinvbhe", "expected depreciation rate", "rate", "forventet afskrivningsrate", driver="supply"),
    Variable("nbs", "subsidised dwellings under construction", "number", "støttet byggeri",
             driver="supply", size=Size(("fkbh",), 1.5e-5, 0.1)),
    Variable("bnbs", "subsidised dwellings relative to the stock", "ratio", driver="supply", closes_identity=True),
    Variable("Cpuxh", "private consumption without housing", "mill. kr", "privatforbrug ekskl. bolig",
             driver="income", size=Size(("pcpuxh", "fcpuxh"), 0.5, 2)),
    Variable("pcpuxh", "deflator of consumption without housing", "index", "forbrugerpris ekskl. bolig",
             driver="inflation"),
    Variable("fCpuxh", "private consumption without housing", "mill. kr, volume", "realforbrug ekskl. bolig",
             driver="income"),
    Variable("buibhx", "user-cost rate of housing", "rate", "usercostrate", is_definition=True),
    Variable("tsuih", "tax rate at which interest is deducted", "rate", "skatteværdi af rentefradrag",
             driver="taxes", highest=1.5),
    Variable("bobl30", "share of long loans in housing loans", "share", "andel lange lån", driver="rates"),
    Variable("iwb30", "30-year mortgage rate", "rate", "30-årig realkreditrente",
             driver="rates", highest=0.35, if_absent=AS_BOND_RATE),
    Variable("iwbflx", "adjustable mortgage rate", "rate", "flexrente",
             driver="rates", highest=0.35, if_absent=AS_BOND_RATE),
    Variable("iwbz", "effective bond rate", "rate", "effektiv obligationsrente", highest=0.35),
    Variable("bafd", "first-year repayment relative to debt", "rate", "afdragsandel",
             driver="rates", is_definition=True),
    Variable("bobl", "share of bonds in financing", "share", "obligationsandel",
             driver="rates", if_absent=Default(1, ANNUITY)),
    Variable("boblannu", "share of annuity loans", "share", "andel annuitetslån",
             driver="rates", if_absent=Default(1, ANNUITY)),
    Variable("nhlo", "maturity of bond loans", "years", "løbetid", driver="rates", if_absent=Default(30, ANNUITY)),
    Variable("nhla", "maturity of other financing", "years", "løbetid", driver="rates", if_absent=Default(30, ANNUITY)),
    Variable("rpibhe", "expected growth of pibh", "rate", "forventet prisstigning",
             driver="building_costs", highest=0.35),
    Variable("Yrphs", "taxable imputed rent", "mill. kr", "lejeværdi af egen bolig", driver="taxes", size=HOUSING_TAX),
    Variable("Ssyej", "property value tax", "mill. kr", "ejendomsværdiskat", driver="taxes", size=HOUSING_TAX),
    Variable("tssyej", "rate of property value tax", "rate", "ejendomsværdiskattesats",
             driver="taxes", closes_identity=True),
    Variable("tsdl", "rate of imputed rent", "rate", "lejeværdisats", driver="taxes", closes_identity=True),
    Variable("Spzejh", "property tax on dwellings", "mill. kr", "ejendomsskat", driver="taxes", size=HOUSING_TAX),
    Variable("lna", "hourly wage in manufacturing", "kr", "timeløn i industrien"),
    Variable("ddloglna", "last year's acceleration of the wage", "growth per year", "lønacceleration",
             is_definition=True),
    Variable("pcpn", "net consumer price", "index", "nettopris", driver="inflation"),
    Variable("pyfbx", "value-added deflator of urban industries", "index", "BVT-deflator i byerhverv",
             driver="inflation"),
    Variable("bulb", "gross unemployment rate", "rate", "bruttoledighed", driver="unemployment"),
    Variable("bulbw", "long-run gross unemployment rate", "rate", "langsigtet ledighed"),
    Variable("btyd", "replacement rate of unemployment benefit", "rate", "kompensationsgrad",
             driver="benefits", highest=1.5),
    Variable("btyde", "baseline estimate of the replacement rate", "rate", "udgangsskøn for kompensationsgrad",
             driver="benefits", highest=1.5),
    Variable("Tyd", "unemployment benefit", "mill. kr", "arbejdsløshedsdagpenge"),
    Variable("Uld", "recipients of unemployment benefit", "1000 persons", "dagpengemodtagere"),
    Variable("lah", "annual pay", "kr", "årsløn"),
    Variable("tsya", "rate of labour market contribution", "rate", "arbejdsmarkedsbidrag", highest=1.5),
    Variable("gphk", "trend correction of the house price", "growth per year", "trendkorrektion"),
    Variable("gfkbh", "trend correction of housing capital", "growth per year", "trendkorrektion"),
    Variable("glna", "trend correction of the wage", "growth per year", "trendkorrektion"),
    Variable("tid", "calendar year", "year", "tid"),
    Variable("kphgk", "land price over house price", "factor", "korrektionsfaktor", driver="building_costs"),
    Variable("kphv", "assessed over market price", "factor", "korrektionsfaktor",
             driver="taxes", if_absent=NO_CORRECTION),
    Variable("kpfkbh", "chain-index correction of the stock", "factor", "korrektionsfaktor",
             driver="supply", if_absent=NO_CHAIN_CORRECTION),
    Variable("kpfibh", "chain-index correction of investment", "factor", "korrektionsfaktor",
             driver="supply", if_absent=NO_CHAIN_CORRECTION),
    Variable("kssyej", "correction of property value tax", "factor", "korrektionsfaktor",
             driver="taxes", if_absent=NO_CORRECTION),
    Variable("kyrphs", "correction of imputed rent", "factor", "korrektionsfaktor",
             driver="taxes", if_absent=NO_CORRECTION),
    Variable("kiwb30", "30-year rate over the bond rate", "factor", "korrektionsfaktor"),
    Variable("kiwbflx", "adjustable rate over the bond rate", "factor", "korrektionsfaktor"),
)
# fmt: on

SYMBOLS = (
    Variable("c", "coefficients that hold the logistic trend, t1 and t2"),
    Variable("logistic", "the trend, which rises from 0 to 1", "share"),
)

VINTAGE = Vintage(
    "adam",
    title="Shared by ADAM's vintages",
    source="The Dec09, 2018 and Apr23 papers, and the Jul17x model file",
    frequency=None,
    base_year=None,
    variables=VARIABLES,
    symbols=SYMBOLS,
    dummies={
        "d06": Dummy("1 in 2006", lambda year: year == 2006),
        "d8587": Dummy(
            "-0.5 in 1985 and 1986, 1 in 1987", lambda year: (year == 1987) - 0.5 * np.isin(year, (1985, 1986))
        ),
    },
    trend_corrections=("gphk", "gfkbh", "glna"),
)

ANY_TREND = published("logistic", "The general logistic trend", t1=given(None), t2=given(None))


@VINTAGE.equation("adam.logistic", section="Dec09, section 2", errata=(1, 20))
def logistic(tid: Series, c: Coefficients = ANY_TREND) -> Array:
    """Logistic trend that absorbs the housing shortage of the 1960s and early 1970s.

    >>> adamref.adam.logistic(tid=[1960, 1970, 1980], c=adamref.dec09.TREND).round(3)
    array([0.033, 0.589, 0.984])
    """
    return 1 / (1 + (np.exp(c.t1 * tid + c.t2) / np.exp(literal(4.3, tid))) ** -25)


@VINTAGE.term("the rise [share]", "Dec09, section 6", ordered=True)
def trend_step(tid: Series, c: Coefficients) -> Array:
    """dL: last year's rise of the logistic trend.

    >>> adamref.adam.trend_step(tid=[1969, 1970, 1971], c=adamref.dec09.TREND).round(3)
    array([  nan,   nan, 0.093])
    """
    return logistic(lag(tid), c) - logistic(lag(tid, 2), c)


@VINTAGE.tool(
    "adam.logistic.shape",
    section="Dec09, section 2",
    returns="the slope [per year] and the midpoint [year]",
    errata=(1,),
)
def slope_and_midpoint(c: Coefficients = ANY_TREND) -> tuple[float, float]:
    """The trend's parameters in its usual form, 1/(1 + exp(-slope*(tid - midpoint))).

    >>> slope, midpoint = adamref.adam.slope_and_midpoint(adamref.dec09.TREND)
    >>> round(slope, 4), round(midpoint, 1)
    (0.3739, 1969.0)
    """
    return 25 * c.t1, (4.3 - c.t2) / c.t1


@VINTAGE.term("the cost [index]", "Dec09, section 6")
def building_cost(pibh: Series, phgk: Series) -> Array:
    """The cost of a new dwelling with its land: the denominator of Tobin's q.

    >>> adamref.adam.building_cost(pibh=[1.0, 1.1], phgk=1.5).round(2)
    array([1.1 , 1.18])
    """
    return 0.8 * pibh + 0.2 * phgk


@VINTAGE.term("interest after tax [rate]", "Dec09, section 3")
def interest_after_tax(tsuih: Series, bobl30: Series, iwb30: Series, iwbflx: Series) -> Array:
    """The mean of the long and the adjustable mortgage rate, less the tax deduction.

    >>> round(adamref.adam.interest_after_tax(tsuih=0.33, bobl30=0.5, iwb30=0.045, iwbflx=0.035), 4)
    0.0268
    """
    return (1 - tsuih) * (bobl30 * iwb30 + (1 - bobl30) * iwbflx)


@VINTAGE.term("housing taxes [rate]", "Dec09, section 3", ordered=True)
def housing_taxes(
    tsuih: Series, yrphs: Series, ssyej: Series, spzejh: Series, fknbhe: Series, fknbh: Series, phk: Series
) -> Array:
    """Owners' taxes as a share of the value of their dwellings.

    >>> adamref.adam.housing_taxes(
    ...     tsuih=0.33, yrphs=0, ssyej=14e3, spzejh=20e3, fknbhe=[1.98e6, 1.99e6, 2e6],
    ...     fknbh=[2.46e6, 2.48e6, 2.5e6], phk=1.1,
    ... ).round(4)
    array([   nan,    nan, 0.0137])
    """
    return (tsuih * yrphs + ssyej + spzejh * lag(fknbhe, 2) / lag(fknbh, 2)) / fknbhe / phk
