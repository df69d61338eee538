"""Langsigtsvariable og langsigtsrelationer: ADAM Apr23's wage, house price and housing capital."""

from math import exp, log

from tests.equations.pins.adam import lagged_trend_change
from tests.equations.pins.harness import avgt, by_period, dif, dlog, hp, pin, pin_method

# Wages


def wage_less_prices(lna, pcpn, pyfbx):
    return dlog(lna) - 0.3 * (0.5 * dlog(pcpn) + 0.5 * dlog(pyfbx))


def stationary_wage_terms(lna, bulb):
    return 0.22965 * (dlog(lna(-1)) - dlog(lna(-2))) - 0.39865 * dif(bulb)


@pin("apr23.wage")
def wage(lna, ddloglna, pcpn, pyfbx, bulb, bulbw, d8587, glna):
    growth = (
        0.22965 * ddloglna
        + 0.3 * (0.5 * dlog(pcpn) + 0.5 * dlog(pyfbx))
        - 0.39865 * dif(bulb)
        + 0.01951 * d8587
        + glna
        - 0.55 * (bulb(-1) - bulbw(-1))
    )
    return lna(-1) * exp(growth)


@pin("apr23.bulbw")
def long_run_unemployment(btyde, btyd, rdagpe, rdagp):
    return 0.45181 * btyde + 0.1 * btyd - 0.0422 * rdagpe - 0.0151 * rdagp - 0.18229


@pin_method("apr23.glna")
def mean_wage_correction(sample):
    return avgt(by_period(wage_less_prices) - by_period(stationary_wage_terms), sample)


@pin_method("apr23.hp_glna")
def hp_wage_correction(sample):
    sample = sample or slice(3, None)  # by default, the years in which every term has a value
    return hp(by_period(wage_less_prices), sample) - avgt(by_period(stationary_wage_terms), sample)


@pin("apr23.wage.residuals")
def wage_residuals(lna, pcpn, pyfbx, bulb, bulbw, d8587, glna):
    ek = wage_less_prices(lna, pcpn, pyfbx) - (stationary_wage_terms(lna, bulb) + 0.01951 * d8587 + glna)
    return {"ek": ek, "el": bulb - bulbw, "e": ek + 0.55 * (bulb(-1) - bulbw(-1))}


# User cost


@pin("apr23.buibhx")
def user_cost(tsuih, bobl30, iwb30, iwbflx, bfinvbhe, rpibhe, yrphs, ssyej, spzejh, fknbhe, fknbh, phk, bafd, iwbid):
    return (
        (1 - tsuih) * (bobl30 * iwb30 + (1 - bobl30) * iwbflx)
        + bfinvbhe
        - 0.5 * (1 - bfinvbhe) * rpibhe
        + ((tsuih * yrphs + ssyej + spzejh * fknbhe(-2) / fknbh(-2)) / fknbhe) / phk
        + 0.5 * bafd
        + (1 - tsuih) * iwbid
    )


@pin("apr23.akreal")
def credit_standards(akreal, net_balance):
    return akreal(-1) + net_balance


@pin("apr23.buibhxkk")
def user_cost_with_credit(buibhx, akreal):
    return buibhx - 0.00007 * akreal


# House price


def price_short_run(cpuxh, pcpuxh, buibhx, d06):
    return 1.55509 * (dlog(cpuxh) - dlog(pcpuxh)) - 5.69049 * dif(buibhx) + dlog(pcpuxh) + 0.078022 * d06


def price_less_short_run(phk, cpuxh, pcpuxh, buibhx, d06):
    return dlog(phk) - price_short_run(cpuxh, pcpuxh, buibhx, d06)


@pin("apr23.fkbhw")
def desired_stock(cpuxh, pcpuxh, buibhx, phk):
    return exp(log(cpuxh / pcpuxh) + 0.30000 * log(pcpuxh / (buibhx * phk)) + 0.90301672)


@pin("apr23.phk")
def price(phk, cpuxh, pcpuxh, buibhx, fkbh, fkbhw, d06, gphk):
    growth = price_short_run(cpuxh, pcpuxh, buibhx, d06) + gphk - 0.884900 * log(fkbh(-1) / fkbhw(-1))
    last_short_run = price_short_run(cpuxh(-1), pcpuxh(-1), buibhx(-1), d06(-1))
    last_fit = last_short_run + gphk(-1) - 0.884900 * log(fkbh(-2) / fkbhw(-2))
    return phk(-1) * exp(growth + 0.624105 * (dlog(phk(-1)) - last_fit))


@pin_method("apr23.gphk")
def mean_price_correction(sample):
    return avgt(by_period(price_less_short_run), sample)


@pin_method("apr23.hp_gphk")
def hp_price_correction(sample):
    return hp(by_period(price_less_short_run), sample)


@pin("apr23.phk.residuals")
def price_residuals(phk, cpuxh, pcpuxh, buibhx, fkbh, fkbhw, d06, gphk):
    ek = price_less_short_run(phk, cpuxh, pcpuxh, buibhx, d06) - gphk
    last_ek = price_less_short_run(phk(-1), cpuxh(-1), pcpuxh(-1), buibhx(-1), d06(-1)) - gphk(-1)
    el, el1, el2 = (log(fkbh(-i) / fkbhw(-i)) for i in range(3))
    u = ek - 0.624105 * last_ek + 0.8849 * (el1 - 0.624105 * el2)
    return {"ek": ek, "el": el, "e": ek + 0.8849 * el1, "u": u}


@pin("apr23.fkbhw.hp")
def desired_stock_with_hp(cpuxh, pcpuxh, buibhx, phk, hp_gphk, gphk):
    return desired_stock(cpuxh, pcpuxh, buibhx, phk) * exp(-(hp_gphk(+1) - gphk) / 0.8849)


@pin("apr23.phk.hp")
def price_with_hp(phk, cpuxh, pcpuxh, buibhx, fkbh, fkbhw_hp, d06, hp_gphk):
    return price(phk, cpuxh, pcpuxh, buibhx, fkbh, fkbhw_hp, d06, hp_gphk)


@pin("apr23.fkbhw.kk")
def desired_stock_with_credit(cpuxh, pcpuxh, buibhxkk, phk):
    return exp(log(cpuxh / pcpuxh) + 0.30000 * log(pcpuxh / (buibhxkk * phk)) + 0.919379038)


@pin("apr23.phk.kk")
def price_with_credit(phk, cpuxh, pcpuxh, buibhxkk, fkbh, fkbhwkk, d06, gphkkk):
    def fit(t):
        return (
            1.44160 * (dlog(cpuxh(t)) - dlog(pcpuxh(t)))
            - 6.28433 * dif(buibhxkk(t))
            + dlog(pcpuxh(t))
            + 0.070500 * d06(t)
            + gphkkk(t)
            - 1.13421 * log(fkbh(t - 1) / fkbhwkk(t - 1))
        )

    return phk(-1) * exp(fit(0) + 0.699087 * (dlog(phk(-1)) - fit(-1)))


# Housing capital


def capital_short_run(fkbh, phk, pibh, phgk, nbs, fcpuxh, tid, d6608, bfivbh):
    return (
        0.022068 * (log(phk / (0.8 * pibh + 0.2 * phgk)) - log(phk(-1) / (0.8 * pibh(-1) + 0.2 * phgk(-1))))
        + 2.21992 * nbs / fkbh(-1)
        + 0.050335 * dlog(fcpuxh)
        + 0.101921 * lagged_trend_change(tid, 0.0212046, -37.51552)
        + 0.00291552 * d6608
        - bfivbh
    )


def capital_less_short_run():
    return by_period(lambda fkbh: dif(fkbh) / fkbh(-1)) - by_period(capital_short_run)


@pin("apr23.phkw")
def long_run_price(pibh, phgk):
    return exp(log(0.80 * pibh + 0.20 * phgk) - 0.25100425)


@pin("apr23.fkbh")
def capital(fkbh, phk, pibh, phgk, phkw, nbs, fcpuxh, tid, d6608, bfivbh, gfkbh):
    short_run = capital_short_run(fkbh, phk, pibh, phgk, nbs, fcpuxh, tid, d6608, bfivbh)
    return fkbh(-1) * (1 + short_run + gfkbh + 0.027 * log(phk(-1) / phkw(-1)))


@pin_method("apr23.gfkbh")
def mean_capital_correction(sample):
    return avgt(capital_less_short_run(), sample)


@pin_method("apr23.hp_gfkbh")
def hp_capital_correction(sample):
    return hp(capital_less_short_run(), sample)


@pin("apr23.fkbh.residuals")
def capital_residuals(fkbh, phk, pibh, phgk, phkw, nbs, fcpuxh, tid, d6608, bfivbh, gfkbh):
    ek = dif(fkbh) / fkbh(-1) - capital_short_run(fkbh, phk, pibh, phgk, nbs, fcpuxh, tid, d6608, bfivbh) - gfkbh
    return {"ek": ek, "el": log(phk / phkw), "e": ek - 0.027 * log(phk(-1) / phkw(-1))}
