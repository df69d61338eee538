"""Whoever looks up an equation is told of the faults in its paper that touch it."""

import pytest

from refimpl.equations.declare import catalogue

TOUCHED = {
    1: "adam.logistic adam.logistic.shape dec09.trend dec09.fkbhw dec09.fkbh",  # the trend's constant
    2: "dec09.lr_price dec09.phk dec09.phk.free stat.lr",  # the LR statistic of table 2
    3: "dec09.trend_input stat.loglik",  # what the standard deviation is of
    4: "dec09.phk dec09.phk.free dec09.fkbh stat.r2",  # what R2 is
    5: "dec09.lr_capital dec09.fkbh stat.lr",  # the critical value for table 4
    6: "dec09.phk dec09.phk.free jul17x.phk",  # the sign of rho
    7: "dec09.gphk",  # undeflated consumption
    8: "dec09.phk",  # the AR bracket
    9: "dec09.trend_input dec09.fkbhw",  # wrong names
    10: "dec09.gphk dec09.const_split",  # the mean of the gap
    11: "ecm.longrun ecm.hp_correction ecm.longrun_shift apr23.fkbhw.hp apr23.phk.hp",  # the lead
    12: "apr23.phk apr23.phk.residuals apr23.phk.hp apr23.phk.kk apr23.fkbh",  # brackets
    13: "apr23.wage apr23.glna apr23.buibhx apr23.phk apr23.fkbhw.kk apr23.phk.kk",  # garbled names
    14: "jul17x.wage apr23.wage",  # d8587
    15: "jul17x.ddloglna jul17x.wage apr23.wage apr23.phk apr23.gphk apr23.hp_gphk",  # what is short run
    16: "ecm.hp_filter ecm.hp_correction ecm.longrun_shift apr23.bulbw apr23.hp_glna apr23.phk apr23.gphk "
    "apr23.hp_gphk apr23.akreal apr23.phk.kk apr23.fkbh apr23.gfkbh apr23.hp_gfkbh",  # what is not printed
    17: "fit18.col4 fit18.col5 fit18.col6 fit18.box1.net fit18.box1.gross fit18.box1.demand",  # lost symbols
    18: "fit18.col1",  # two values for lagged q
    19: "fit18.col4",  # repeated standard errors
    20: "adam.logistic fit18.col1 fit18.table1",  # the trend's midpoint
    21: "fit18.phgkx fit18.depreciation fit18.stock fit18.col3",  # two depreciation rates
    22: "jul17x.fkbh fit18.table1",  # their coefficients differ
    23: "kvarts.starts kvarts.structural",  # the sign of b1*m
    24: "kvarts.investment kvarts.investment_weights kvarts.investment_weights.quarterly",  # f10
    25: "kvarts.completions kvarts.investment",  # the sums of the weights
    26: "kvarts.starts kvarts.almon",  # the sum of the loan weights
    27: "kvarts.starts_structural kvarts.price_reaction kvarts.price kvarts.investment",  # wrong names
    28: "kvarts.starts stat.t",  # the critical value
    29: "kvarts.structural",  # b1
    30: "kvarts.real_rate kvarts.starts",  # the base of inflation
    31: "kvarts.desired_starts",  # which stock is lagged
    32: "kvarts.desired_stock kvarts.starts_structural kvarts.starts",  # the dropped constant
}


@pytest.mark.parametrize("erratum", TOUCHED)
def test_an_erratum_is_shown_where_it_matters(erratum):
    assert [id for id in TOUCHED[erratum].split() if erratum not in catalogue.find(id).errata] == []
