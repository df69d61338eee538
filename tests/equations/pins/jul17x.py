"""The model file of ADAM Jul17x, without the wrappers of add-factors and switches."""

from math import exp, log

from tests.equations.pins.adam import lagged_trend_change, logistic
from tests.equations.pins.harness import dif, dlog, pin


@pin("jul17x.wrapper")
def wrapper(rhs, j, d, z):
    return (rhs + j) * (1 - d) + z * d


@pin("jul17x.wrapper.relative")
def relative_wrapper(rhs, jr, d, z):
    return (rhs * (1 + jr)) * (1 - d) + z * d


@pin("jul17x.rpibhe")
def expected_inflation(rpibhe, pibh):
    return 0.8 * rpibhe(-1) + 0.2 * (pibh / pibh(-1) - 1)


@pin("jul17x.bfinvbhe")
def expected_depreciation(bfinvbhe, bfinvbh):
    return 0.8 * bfinvbhe(-1) + 0.2 * bfinvbh


@pin("jul17x.iwb30")
def long_rate(kiwb30, iwbz):
    return kiwb30 * iwbz


@pin("jul17x.iwbflx")
def adjustable_rate(kiwbflx, iwbz):
    return kiwbflx * iwbz


@pin("jul17x.buibhx")
def user_cost(tsuih, bobl30, iwb30, iwbflx, bfinvbhe, rpibhe, yrphs, ssyej, spzejh, fknbhe, fknbh, phk, bafd):
    return (
        (1 - tsuih) * (bobl30 * iwb30 + (1 - bobl30) * iwbflx)
        + bfinvbhe
        - 0.5 * (1 - bfinvbhe) * rpibhe
        + ((tsuih * yrphs + ssyej + spzejh * fknbhe(-2) / fknbh(-2)) / fknbhe) / phk
        + 0.5 * bafd
    )


@pin("dec09.bafd1")  # the Dec09 paper prints no equation for it
@pin("jul17x.bafd")
def repayment(bobl, boblannu, iwb30, nhlo, nhla):
    bond_annuity = iwb30 * (1 + iwb30) ** nhlo / ((1 + iwb30) ** nhlo - 1) - iwb30
    other_annuity = iwb30 * (1 + iwb30) ** nhla / ((1 + iwb30) ** nhla - 1) - iwb30
    return bobl * (boblannu * bond_annuity + (1 - boblannu) * 1 / nhlo) + (1 - bobl) * other_annuity


@pin("jul17x.fcpuxh")
def real_consumption(cpuxh, pcpuxh):
    return cpuxh / pcpuxh


@pin("jul17x.fkbhw")
def desired_stock(cpuxh, pcpuxh, buibhx, phk, tid):
    trend = 0 * logistic(tid, 0.02155, -38.12586)
    return exp(log(cpuxh / pcpuxh) + trend + 0.30000 * log(pcpuxh / (buibhx * phk)) + 0.92826943)


@pin("jul17x.phk")
def price(phk, cpuxh, pcpuxh, buibhx, fkbh, fkbhw, d06, gphk):
    growth = (
        1.39749 * (dlog(cpuxh) - dlog(pcpuxh))
        - 6.51271 * dif(buibhx)
        + dlog(pcpuxh)
        - 1.26840 * log(fkbh(-1) / fkbhw(-1))
        + 0.070581 * d06
        + gphk
    )
    last_fit = (
        1.39749 * (dlog(cpuxh(-1)) - dlog(pcpuxh(-1)))
        - 6.51271 * dif(buibhx(-1))
        + dlog(pcpuxh(-1))
        - 1.26840 * log(fkbh(-2) / fkbhw(-2))
        + 0.070581 * d06(-1)
        + gphk
    )
    return phk(-1) * exp(growth + 0.537811 * (dlog(phk(-1)) - last_fit))


@pin("jul17x.phgk")
def land_price(phk, kphgk):
    return phk * kphgk


@pin("jul17x.nbs")
def subsidised_dwellings(bnbs, fkbh):
    return bnbs * fkbh(-1)


@pin("jul17x.phkw")
def long_run_price(pibh, phgk):
    return exp(log(0.8 * pibh + 0.2 * phgk) - 0.37103)


@pin("jul17x.fkbh")
def capital(fkbh, phk, pibh, phgk, phkw, nbs, tid, d6805, d99, d05, gfkbh):
    growth = (
        0.016129 * (log(phk / (0.8 * pibh + 0.2 * phgk)) - log(phk(-1) / (0.8 * pibh(-1) + 0.2 * phgk(-1))))
        + 0.02500 * log(phk(-1) / phkw(-1))
        + 1.50000 * nbs / fkbh(-1)
        + 0.109949 * lagged_trend_change(tid, 0.022902, -40.86210)
        + 0.012110 * d6805
        - 0.016327 * d99
        - 0.014745 * d05
        + gfkbh
    )
    return fkbh(-1) * exp(growth)


@pin("jul17x.fibh")
def investment(fkbh, bfivbh, pkbh, pibh, kpfkbh):
    return (dif(fkbh) + bfivbh * fkbh(-1)) * pkbh(-1) / pibh(-1) * kpfkbh


@pin("jul17x.pkbh")
def stock_deflator(pkbh, pibh):
    return pkbh(-1) * (pibh / pibh(-1))


@pin("jul17x.fknbh")
def net_stock(fibh, kpfibh, pibh, pknbh, bfinvbh, fknbh):
    return fibh / kpfibh * pibh(-1) / pknbh(-1) + (1 - bfinvbh) * fknbh(-1)


@pin("jul17x.fibhl")
def rented_investment(nbs):
    return 1.5 * nbs


@pin("jul17x.fknbhl")
def rented_stock(fibhl, kpfibh, pibh, pknbh, bfinvbh, fknbhl):
    return fibhl / kpfibh * pibh(-1) / pknbh(-1) + (1 - bfinvbh) * fknbhl(-1)


@pin("jul17x.fknbhe")
def owned_stock(fknbh, fknbhl):
    return fknbh - fknbhl  # the file multiplies and divides by pknbh(-1)


@pin("jul17x.phv")
def assessed_price(phk, kphv):
    return (0.5 * phk + 0.5 * phk(-1)) * kphv


@pin("jul17x.ssyej")
def property_value_tax(fknbhe, phv, tssyej, kssyej):
    return fknbhe(-1) * phv * tssyej * kssyej


@pin("jul17x.yrphs")
def imputed_rent(phv, fknbhe, tsdl, kyrphs):
    return phv * fknbhe(-1) * tsdl * kyrphs


@pin("jul17x.btyd")
def replacement_rate(tyd, uld, lah, tsya):
    return (tyd / uld) / (lah * (1 - tsya) * 0.001)


@pin("jul17x.btyde")
def baseline_replacement_rate(btyd):
    return btyd


@pin("apr23.ddloglna")
@pin("jul17x.ddloglna")
def wage_acceleration(lna):
    return (log(lna(-1)) - log(lna(-2))) - (log(lna(-2)) - log(lna(-3)))


@pin("jul17x.bulbw")
def long_run_unemployment(btyde, btyd):
    return 0.70661 * btyde + 0.1000 * btyd - 0.3513708


@pin("jul17x.wage")
def wage(lna, ddloglna, pcpn, pyfbx, bulb, bulbw, d8587, glna):
    growth = (
        0.21151 * ddloglna
        + 0.3000 * (log(pcpn**0.5 * pyfbx**0.5) - log(pcpn(-1) ** 0.5 * pyfbx(-1) ** 0.5))
        - 0.28455 * dif(bulb)
        + 0.01916 * d8587
        - 0.5500 * (bulb(-1) - bulbw(-1))
        + glna
    )
    return lna(-1) * exp(growth)


@pin("jul17x.pknbh")
def net_stock_deflator(pknbh, pibh):
    return pknbh(-1) * (pibh / pibh(-1))
