"""What the variables mean. A paper's module may add its own with `describe`."""

from typing import NamedTuple


class Variable(NamedTuple):
    name: str  # as ADAM or KVARTS spells it
    meaning: str
    unit: str
    native: str = ""  # the Danish or Norwegian term


GLOSSARY: dict[str, Variable] = {}


def describe(table: str) -> None:
    """One variable a line: name | meaning | unit | native term."""
    for line in table.strip().splitlines():
        variable = Variable(*map(str.strip, line.split("|")))
        GLOSSARY[variable.name.lower()] = variable


def explain(name: str) -> str:
    variable = GLOSSARY.get(name.lower())
    return f"{variable.meaning} ({variable.unit})" if variable else ""


describe("""
phk | cash price of single-family houses | index | kontantpris på enfamiliehuse
phkw | long-run house price | index | langsigtet boligpris
phgk | price of building land | index | grundpris
phgkx | imputed price of building land | index | imputeret grundpris
phv | assessed house price | index | vurderingspris
pibh | deflator of housing investment | index | boliginvesteringspris
pkbh | deflator of the gross housing stock | index | pris på bruttoboligkapital
pknbh | deflator of the net housing stock | index | pris på nettoboligkapital
fKbh | gross housing stock at year-end | mill. kr, volume | boligkapital
fKbhw | desired gross housing stock | mill. kr, volume | ønsket boligkapital
fKbhwKK | desired stock, credit-corrected | mill. kr, volume | kreditkorrigeret ønsket boligkapital
fKbhw_HP | desired stock, HP-corrected | mill. kr, volume
fKnbh | net housing stock | mill. kr, volume | nettoboligkapital
fKnbhe | net stock of owner-occupied dwellings | mill. kr, volume | ejerboliger
fKnbhl | net stock of rented dwellings | mill. kr, volume | lejeboliger
fIbh | gross housing investment | mill. kr, volume | boliginvesteringer
fIbhl | investment in rented dwellings | mill. kr, volume | investeringer i lejeboliger
invbh | depreciation of dwellings | mill. kr | afskrivninger
bfivbh | retirement rate on the gross stock | rate | afgangsrate
bfinvbh | depreciation rate on the net stock | rate | afskrivningsrate
bfinvbhe | expected depreciation rate | rate | forventet afskrivningsrate
deprate | depreciation rate on the gross stock | rate | afskrivningsrate
nbs | subsidised dwellings under construction | number | støttet byggeri
bnbs | subsidised dwellings relative to the stock | ratio
Cpuxh | private consumption without housing | mill. kr | privatforbrug ekskl. bolig
pcpuxh | deflator of consumption without housing | index | forbrugerpris ekskl. bolig
fCpuxh | private consumption without housing | mill. kr, volume | realforbrug ekskl. bolig
fCp | private consumption | mill. kr, volume | privatforbrug
U | population | 1000 persons | befolkning
fCpU | private consumption per head | 1000 kr, volume | forbrug pr. indbygger
buibhx | user-cost rate of housing | rate | usercostrate
buibhxKK | user-cost rate, credit-corrected | rate | kreditkorrigeret usercostrate
tsuih | tax rate at which interest is deducted | rate | skatteværdi af rentefradrag
bobl30 | share of long loans in housing loans | share | andel lange lån
iwb30 | 30-year mortgage rate | rate | 30-årig realkreditrente
iwbflx | adjustable mortgage rate | rate | flexrente
iwbid | mortgage administration fee | rate | bidragssats
iwbz | effective bond rate | rate | effektiv obligationsrente
bafd | first-year repayment relative to debt | rate | afdragsandel
bafd1 | first-year repayment relative to debt | rate | afdragsandel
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
Siqejh | property tax on dwellings | mill. kr | ejendomsskat
akreal | lenders' cumulated credit standards; tightening is negative | survey balance | kreditvilkår
net_balance | the year's change in credit standards | survey balance | nettotal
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
rdagp | not defined in the paper | unknown
rdagpe | not defined in the paper | unknown
gphk | trend correction of the house price | growth per year | trendkorrektion
gphkKK | trend correction of the credit-corrected house price | growth per year | trendkorrektion
HP_gphk | HP trend correction of the house price | growth per year | trendkorrektion
gfkbh | trend correction of housing capital | growth per year | trendkorrektion
glna | trend correction of the wage | growth per year | trendkorrektion
tid | calendar year | year | tid
d99 | 1 in 1999 | dummy
d05 | 1 in 2005 | dummy
d06 | 1 in 2006 | dummy
d6805 | 1 through 2005 | dummy
s6805 | 1 through 2005 | dummy
s6808 | 1 through 2008 | dummy
d6608 | 1 from 1966 through 2008 | dummy
d8587 | -0.5 in 1985 and 1986, 1 in 1987 | dummy
kphgk | land price over house price | factor | korrektionsfaktor
kphgkx | scales the imputed land price to 1 in 2010 | factor
kphv | assessed over market price | factor | korrektionsfaktor
kpfkbh | chain-index correction of the stock | factor | korrektionsfaktor
kpfibh | chain-index correction of investment | factor | korrektionsfaktor
kssyej | correction of property value tax | factor | korrektionsfaktor
kyrphs | correction of imputed rent | factor | korrektionsfaktor
kiwb30 | 30-year rate over the bond rate | factor | korrektionsfaktor
kiwbflx | adjustable rate over the bond rate | factor | korrektionsfaktor
interest | interest after tax | rate | rente efter skat
tax | housing taxes over the dwelling's value | rate | boligskat
depreciation | depreciation over the dwelling's value | rate | afskrivning
repayment | first-year repayment relative to debt | rate | afdrag
inflation | expected price growth | rate | inflation
XSBOL | housing starts | m2 a quarter | igangsatte boliger
XFBOL | housing completions | m2 a quarter | fullførte boliger
JBOL | gross housing investment | mill. 1975 kr | boliginvesteringer
KBOL | housing stock at the end of the quarter | mill. 1975 kr | boligkapital
CBOLw | desired housing consumption, CBOL* in the report | unobserved | ønsket boligkonsum
KBOLw | desired housing stock, KBOL* in the report | mill. 1975 kr | ønsket boligkapital
XSBOLw | desired starts, XSBOL* in the report | m2 a quarter | ønsket igangsetting
XSBOLs | starts that builders wish to supply | m2 a quarter | tilbud
RHTOT | households' disposable income | mill. kr a quarter | disponibel inntekt
PC99 | deflator of private consumption | 1975 = 1 | konsumpris
PJBOL | deflator of housing investment | 1975 = 1 | pris på boliginvesteringer
TRBOL | interest rate on building loans | rate | byggelånsrente
rr | real interest rate | rate | realrente
GIFT | marriages | 1000 a quarter | inngåtte ekteskap
BLAANHUS | loans granted by the State Housing Bank | mill. kr a quarter | innvilgede lån i Husbanken
CAPBA | capacity in construction | mill. 1975 kr | kapasitet i bygg og anlegg
WBA | wage in construction | 1975 = 1 | lønn i bygg og anlegg
DVEKT | investment per floor area, T.DVEKT in the report | mill. 1975 kr per m2
DKV1 | 1 in the first quarter | dummy | sesongdummy
DKV2 | 1 in the second quarter | dummy | sesongdummy
DKV3 | 1 in the third quarter | dummy | sesongdummy
DKV4 | 1 in the fourth quarter | dummy | sesongdummy
""")
