"""Supplerende dokumentation af boligligningerne. The trend's constant is table 1's throughout (E1)."""

from math import exp, log

from tests.equations.pins.adam import lagged_trend_change, logistic
from tests.equations.pins.harness import avgt, by_period, dif, dlog, pin, pin_method

TABLE_2A = {"aa1": 1.95705, "aa2": -6.28580, "aa3": -1.93387, "aa4": 0.082020, "aa5": -0.320474}
TABLE_2B = {"aa1": 1.66115, "aa2": -6.16943, "aa3": -1.59852, "aa4": 0.087485, "aa5": -0.537720}


@pin("dec09.fcpu")
def consumption_per_head(fcp, u):
    return fcp / u


@pin("dec09.trend_input")
def equation_1(tid):
    return exp(0.014956 * tid - 25.1489)


@pin("dec09.trend")
def trend(tid):
    return logistic(tid, 0.014956, -25.1489)


@pin("dec09.buibhx")
def user_cost(tsuih, bobl30, iwb30, iwbflx, yrphs, ssyej, siqejh, fknbhe, fknbh, phk, invbh, pibh, fkbh, rpibhe, bafd1):
    return (
        (1 - tsuih) * (bobl30 * iwb30 + (1 - bobl30) * iwbflx)
        + ((tsuih * yrphs + ssyej + siqejh * fknbhe(-2) / fknbh(-2)) / fknbhe) / phk
        + invbh / (pibh * fkbh(-1) / 1.85)
        - 0.5 * rpibhe
        + 0.5 * bafd1
    )


@pin("dec09.hybrid")
def hybrid(interest, tax, depreciation, repayment, inflation):
    return 0.5 * (interest - inflation + tax + depreciation) + 0.5 * (interest + repayment + tax + depreciation)


@pin("dec09.fkbhw.free", a1=0.266033, a2=0.128992, a3=1.14291)
@pin("dec09.fkbhw.restricted", a1=0.376697, a2=0.18756, a3=0.864632)
@pin("dec09.fkbhw", a1=0.376697, a2=0.18756, a3=0.873954)
def desired_stock(cpuxh, pcpuxh, buibhx, phk, tid, *, a1, a2, a3):
    trend = logistic(tid, 0.014956, -25.1489)
    return exp(log(cpuxh / pcpuxh) + a1 * trend + a2 * log(pcpuxh / (buibhx * phk)) + a3)


@pin("dec09.phk.free", gphk=0, **TABLE_2A)
@pin("dec09.phk.restricted", gphk=0, **TABLE_2B)
@pin("dec09.phk", **TABLE_2B)
def price(phk, cpuxh, pcpuxh, buibhx, fkbh, fkbhw, d06, gphk, *, aa1, aa2, aa3, aa4, aa5):
    growth = (
        aa1 * (dlog(cpuxh) - dlog(pcpuxh))
        + aa2 * dif(buibhx)
        + dlog(pcpuxh)
        + aa3 * log(fkbh(-1) / fkbhw(-1))
        + aa4 * d06
        + gphk
    )
    bracket = (
        -dlog(phk(-1))
        + aa1 * (dlog(cpuxh(-1)) - dlog(pcpuxh(-1)))
        + aa2 * dif(buibhx(-1))
        + dlog(pcpuxh(-1))
        + aa3 * log(fkbh(-2) / fkbhw(-2))
        + aa4 * d06(-1)
        + gphk
    )
    return phk(-1) * exp(growth + aa5 * bracket)


@pin_method("dec09.gphk")
def trend_correction(sample):
    """With consumption deflated, as in the equation (E7)."""

    def mean(term):
        return avgt(by_period(term), sample or slice(1, None))

    return mean(lambda phk: dlog(phk)) - (
        1.66115 * mean(lambda cpuxh, pcpuxh: dlog(cpuxh) - dlog(pcpuxh))
        - 6.16943 * mean(lambda buibhx: dif(buibhx))
        + mean(lambda pcpuxh: dlog(pcpuxh))
        + 0.087485 * mean(lambda d06: d06)
    )


@pin("dec09.const_split")
def long_run_constant(gphk):
    return 0.864632 + gphk / -1.59852


@pin("dec09.fkbh.free", b1=0.016191, b2=0.017431, b3=0.739553, b4=0.248585, b5=0.016643)
@pin("dec09.fkbh", b1=0.014538, b2=0.02500, b3=0.861840, b4=0.234438, b5=0.017690)
def capital(fkbh, phk, pibh, phgk, nbs, tid, *, b1, b2, b3, b4, b5):
    q = phk / (0.8 * pibh + 0.2 * phgk)
    last_q = phk(-1) / (0.8 * pibh(-1) + 0.2 * phgk(-1))
    growth = (
        b1 * log(q / last_q)
        + b2 * log(last_q)
        + b3 * nbs / fkbh(-1)
        + b4 * lagged_trend_change(tid, 0.014956, -25.1489)
        + b5
    )
    return fkbh(-1) * exp(growth)


@pin("dec09.invbh")
def depreciation_in_current_prices(bfinvbh, fknbh, pknbh):
    """Jul17x's Invbh = pinvbh*fInvbh, where pinvbh is pknbh and the chain factor 1."""
    return pknbh * (bfinvbh * fknbh(-1) * pknbh(-1) / pknbh(-1))
