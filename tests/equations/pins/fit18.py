"""Hvad med boligkapitalrelationens fit?"""

from math import exp, log

from tests.equations.pins.adam import lagged_trend_change
from tests.equations.pins.harness import dif, dlog, pin

NEW_TREND = {"t1": 0.0215, "t2": -38.1}  # invented: the paper's digits are lost (E17)
BOX = {"a": 0.03, "b": 0.011, "b0": 0.017, "b1": 0.43, "c": 3.3, "d": 0.2}  # invented: the box has no numbers


@pin("fit18.q")
def q(phk, pibh, phgk):
    return phk / (0.8 * pibh + 0.2 * phgk)


@pin("fit18.q_phk")
def q_with_house_price(phk, pibh):
    return phk / (0.8 * pibh + 0.2 * phk)


@pin("fit18.phgkx")
def imputed_land_price(buibhx, phk, bfinvbhe, kphgkx):
    return kphgkx * buibhx * phk / (buibhx - bfinvbhe)


@pin("fit18.q_x")
def q_with_imputed_land(phk, pibh, phgkx):
    return phk / (0.8 * pibh + 0.2 * phgkx)


@pin("fit18.q_new")
def new_q(phk, pibh, phgkx):
    return phk / (0.75 * pibh + 0.25 * phgkx)


@pin("fit18.market_growth")
def market_growth(fkbh, nbs):
    return 100 * (dif(fkbh) - 1.5 * nbs) / fkbh(-1)


@pin("fit18.market_investment")
def market_investment(fibh, nbs, fkbh):
    return 100 * (fibh - 1.5 * nbs) / fkbh(-1)


@pin("fit18.depreciation")
def footnote_7(fibh, pkbh, pibh, fkbh):
    return (fibh - (pkbh(-1) / pibh(-1)) * dif(fkbh)) / fkbh(-1)


@pin("fit18.stock")
def footnote_7_solved_for_the_stock(fkbh, fibh, deprate, pkbh, pibh):
    return fkbh(-1) + (fibh - deprate * fkbh(-1)) * pibh(-1) / pkbh(-1)


@pin("fit18.table1")
def table_1(fkbh, phk, pibh, phgk, nbs, tid, s6805, d99, d05):
    last_q = q(phk(-1), pibh(-1), phgk(-1))
    growth = (
        0.01611 * log(q(phk, pibh, phgk) / last_q)
        + 1.5000 * nbs / fkbh(-1)
        + 0.0250 * log(last_q)
        + 0.11001 * lagged_trend_change(tid, 0.022902, -40.86210)
        + 0.01211 * s6805
        - 0.01633 * d99
        - 0.01474 * d05
        + 0.01015
    )
    return fkbh(-1) * exp(growth)


@pin("fit18.col1")
def column_1(fkbh, phk, pibh, phgk, nbs, tid, s6805, d99, d05):
    last_q = q(phk(-1), pibh(-1), phgk(-1))
    growth = (
        0.01526 * log(q(phk, pibh, phgk) / last_q)
        + 0.02126 * log(last_q)
        + 1.50000 * nbs / fkbh(-1)
        + 0.11044 * lagged_trend_change(tid, 0.022902, -40.86210)
        + 0.01034 * s6805
        - 0.01576 * d99
        - 0.01344 * d05
        + 0.01018
    )
    return fkbh(-1) * exp(growth)


@pin("fit18.col2")
def column_2(fkbh, phk, pibh, phgkx, nbs, tid, s6805, d99, d05):
    last_q = new_q(phk(-1), pibh(-1), phgkx(-1))
    growth = (
        0.02730 * log(new_q(phk, pibh, phgkx) / last_q)
        + 0.02270 * log(last_q)
        + 1.50000 * nbs / fkbh(-1)
        + 0.10854 * lagged_trend_change(tid, 0.022902, -40.86210)
        + 0.00753 * s6805
        - 0.01517 * d99
        - 0.01211 * d05
        + 0.01038
    )
    return fkbh(-1) * exp(growth)


@pin("fit18.col3")
def column_3(fkbh, phk, pibh, phgkx, nbs, tid, deprate, s6805, d99, d05):
    last_q = new_q(phk(-1), pibh(-1), phgkx(-1))
    return fkbh(-1) * (
        0.03173 * log(new_q(phk, pibh, phgkx) / last_q)
        + 0.02498 * log(last_q)
        + 1.50000 * nbs / fkbh(-1)
        + 0.10165 * lagged_trend_change(tid, 0.022902, -40.86210)
        + 0.43355 * deprate
        + 0.00505 * s6805
        - 0.00730 * d99
        - 0.00481 * d05
        + 0.01557
    )


@pin("fit18.col4", supplied=NEW_TREND)
def column_4(fkbh, phk, pibh, phgkx, nbs, tid, s6808):
    last_q = new_q(phk(-1), pibh(-1), phgkx(-1))
    return fkbh(-1) * (
        0.03369 * log(new_q(phk, pibh, phgkx) / last_q)
        + 0.02455 * log(last_q)
        + 1.50000 * nbs / fkbh(-1)
        + 0.12562 * lagged_trend_change(tid, **NEW_TREND)
        + 0.00437 * s6808
        + 0.01737
    )


@pin("fit18.col5", supplied=NEW_TREND)
def column_5(fkbh, phk, pibh, phgkx, nbs, tid, fcpuxh, s6808):
    last_q = new_q(phk(-1), pibh(-1), phgkx(-1))
    return fkbh(-1) * (
        0.02497 * log(new_q(phk, pibh, phgkx) / last_q)
        + 0.02493 * log(last_q)
        + 1.50000 * nbs / fkbh(-1)
        + 0.04221 * dlog(fcpuxh)
        + 0.12536 * lagged_trend_change(tid, **NEW_TREND)
        + 0.00386 * s6808
        + 0.01727
    )


@pin("fit18.col6", supplied=NEW_TREND)
def column_6(fkbh, phk, pibh, phgkx, nbs, tid, fcpuxh, s6808):
    last_q = new_q(phk(-1), pibh(-1), phgkx(-1))
    return fkbh(-1) * (
        0.03000 * log(new_q(phk, pibh, phgkx) / last_q)
        + 0.03000 * log(last_q)
        + 1.60000 * nbs / fkbh(-1)
        + 0.03604 * dlog(fcpuxh)
        + 0.12259 * lagged_trend_change(tid, **NEW_TREND)
        + 0.00491 * s6808
        + 0.01742
    )


# The paper prints only the 1.78 of this variant. The test supplies column 6's values for the rest.
@pin(
    "fit18.col6.free_nbs",
    supplied=NEW_TREND | {"consumption": 0.03604, "trend": 0.12259, "step6808": 0.00491, "constant": 0.01742},
)
def column_6_with_free_nbs(fkbh, phk, pibh, phgkx, nbs, tid, fcpuxh, s6808):
    return column_6(fkbh, phk, pibh, phgkx, nbs, tid, fcpuxh, s6808) + (1.78 - 1.6) * nbs


@pin("fit18.box1.net", supplied=BOX)
def box_equation_1(h, p):
    return h(-1) * (1 + 0.03 * log(p) + 0.011)


@pin("fit18.box1.identity")
def box_equation_2(h, delta):
    return h(-1) * (dif(h) / h(-1) + delta)


@pin("fit18.box1.stock")
def box_equation_2_solved_for_the_stock(h, i, delta):
    return h(-1) * (1 + i / h(-1) - delta)


@pin("fit18.box1.gross", supplied=BOX)
def box_equation_3(h, p, delta):
    return h(-1) * (0.03 * log(p) + 0.017 + 0.43 * delta)


@pin("fit18.box1.demand", supplied=BOX)
def box_equation_4(y, h):
    return exp(3.3 * log(y / h) + 0.2)
