"""What the Danish vintages share: their variables and dummies, the logistic trend, and the cost of building."""

import numpy as np

from refimpl.equations.coefficients import Coefficients, given, published
from refimpl.equations.series import Series, lag, literal
from refimpl.equations.variables import Dummy
from refimpl.equations.vintage import Vintage

VARIABLES = """
phk | cash price of single-family houses | index | kontantpris på enfamiliehuse
phkw | long-run house price | index | langsigtet boligpris
phgk | price of building land | index | grundpris
phv | assessed house price | index | vurderingspris
pibh | deflator of housing investment | index | boliginvesteringspris
pkbh | deflator of the gross housing stock | index | pris på bruttoboligkapital
pknbh | deflator of the net housing stock | index | pris på nettoboligkapital
fKbh | gross housing stock at year-end | mill. kr, volume | boligkapital
fKbhw | desired gross housing stock | mill. kr, volume | ønsket boligkapital
fKnbh | net housing stock | mill. kr, volume | nettoboligkapital
fKnbhe | net stock of owner-occupied dwellings | mill. kr, volume | ejerboliger
fKnbhl | net stock of rented dwellings | mill. kr, volume | lejeboliger
fIbh | gross housing investment | mill. kr, volume | boliginvesteringer
fIbhl | investment in rented dwellings | mill. kr, volume | investeringer i lejeboliger
bfivbh | retirement rate on the gross stock | rate | afgangsrate
bfinvbh | depreciation rate on the net stock | rate | afskrivningsrate
bfinvbhe | expected depreciation rate | rate | forventet afskrivningsrate
nbs | subsidised dwellings under construction | number | støttet byggeri
bnbs | subsidised dwellings relative to the stock | ratio
Cpuxh | private consumption without housing | mill. kr | privatforbrug ekskl. bolig
pcpuxh | deflator of consumption without housing | index | forbrugerpris ekskl. bolig
fCpuxh | private consumption without housing | mill. kr, volume | realforbrug ekskl. bolig
buibhx | user-cost rate of housing | rate | usercostrate
tsuih | tax rate at which interest is deducted | rate | skatteværdi af rentefradrag
bobl30 | share of long loans in housing loans | share | andel lange lån
iwb30 | 30-year mortgage rate | rate | 30-årig realkreditrente
iwbflx | adjustable mortgage rate | rate | flexrente
iwbz | effective bond rate | rate | effektiv obligationsrente
bafd | first-year repayment relative to debt | rate | afdragsandel
bobl | share of bonds in financing | share | obligationsandel
boblannu | share of annuity loans | share | andel annuitetslån
nhlo | maturity of bond loans | years | løbetid
nhla | maturity of other financing | years | løbetid
rpibhe | expected growth of pibh | rate | forventet prisstigning
Yrphs | taxable imputed rent | mill. kr | lejeværdi af egen bolig
Ssyej | property value tax | mill. kr | ejendomsværdiskat
tssyej | rate of property value tax | rate | ejendomsværdiskattesats
tsdl | rate of imputed rent | rate | lejeværdisats
Spzejh | property tax on dwellings | mill. kr | ejendomsskat
lna | hourly wage in manufacturing | kr | timeløn i industrien
ddloglna | last year's acceleration of the wage | growth per year | lønacceleration
pcpn | net consumer price | index | nettopris
pyfbx | value-added deflator of urban industries | index | BVT-deflator i byerhverv
bulb | gross unemployment rate | rate | bruttoledighed
bulbw | long-run gross unemployment rate | rate | langsigtet ledighed
btyd | replacement rate of unemployment benefit | rate | kompensationsgrad
btyde | baseline estimate of the replacement rate | rate | udgangsskøn for kompensationsgrad
Tyd | unemployment benefit | mill. kr | arbejdsløshedsdagpenge
Uld | recipients of unemployment benefit | 1000 persons | dagpengemodtagere
lah | annual pay | kr | årsløn
tsya | rate of labour market contribution | rate | arbejdsmarkedsbidrag
gphk | trend correction of the house price | growth per year | trendkorrektion
gfkbh | trend correction of housing capital | growth per year | trendkorrektion
glna | trend correction of the wage | growth per year | trendkorrektion
tid | calendar year | year | tid
kphgk | land price over house price | factor | korrektionsfaktor
kphv | assessed over market price | factor | korrektionsfaktor
kpfkbh | chain-index correction of the stock | factor | korrektionsfaktor
kpfibh | chain-index correction of investment | factor | korrektionsfaktor
kssyej | correction of property value tax | factor | korrektionsfaktor
kyrphs | correction of imputed rent | factor | korrektionsfaktor
kiwb30 | 30-year rate over the bond rate | factor | korrektionsfaktor
kiwbflx | adjustable rate over the bond rate | factor | korrektionsfaktor
"""

VINTAGE = Vintage(
    "adam",
    title="Shared by ADAM's vintages",
    source="The Dec09, 2018 and Apr23 papers, and the Jul17x model file",
    frequency=None,
    base_year=None,
    variables=VARIABLES,
    dummies={
        "d06": Dummy("1 in 2006", lambda year: year == 2006),
        "d8587": Dummy(
            "-0.5 in 1985 and 1986, 1 in 1987", lambda year: (year == 1987) - 0.5 * np.isin(year, (1985, 1986))
        ),
    },
    trend_corrections=("gphk", "gfkbh", "glna"),
)

ANY_TREND = published("logistic", "The general logistic trend", t1=given(None), t2=given(None))


@VINTAGE.equation("adam.logistic", errata=(1, 20))
def logistic(tid: Series, c: Coefficients = ANY_TREND) -> Series:
    """Logistic trend that absorbs the housing shortage of the 1960s and early 1970s."""
    return 1 / (1 + (np.exp(c.t1 * tid + c.t2) / np.exp(literal(4.3, tid))) ** -25)


def trend_step(tid: Series, c: Coefficients) -> Series:
    """dL: last year's rise of the logistic trend."""
    return logistic(lag(tid), c) - logistic(lag(tid, 2), c)


@VINTAGE.tool("adam.logistic.shape", errata=(1,))
def slope_and_midpoint(c: Coefficients = ANY_TREND) -> tuple[float, float]:
    """The trend's parameters in its usual form, 1/(1 + exp(-slope*(tid - midpoint)))."""
    return 25 * c.t1, (4.3 - c.t2) / c.t1


def building_cost(pibh: Series, phgk: Series) -> Series:
    """The cost of a new dwelling with its land: the denominator of Tobin's q."""
    return 0.8 * pibh + 0.2 * phgk


def interest_after_tax(tsuih: Series, bobl30: Series, iwb30: Series, iwbflx: Series) -> Series:
    return (1 - tsuih) * (bobl30 * iwb30 + (1 - bobl30) * iwbflx)


def housing_taxes(
    tsuih: Series, yrphs: Series, ssyej: Series, spzejh: Series, fknbhe: Series, fknbh: Series, phk: Series
) -> Series:
    """Owners' taxes as a share of the value of their dwellings."""
    return (tsuih * yrphs + ssyej + spzejh * lag(fknbhe, 2) / lag(fknbh, 2)) / fknbhe / phk
