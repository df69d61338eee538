"""The Danish table as an economist would complete and extend it by hand, to simulate Apr23 from 2019."""

import pandas as pd

HELD = ("bfinvbh", "bfivbh", "bobl30", "iwb30", "iwbflx", "iwbid", "nbs", "tsuih", "kphgk", "tssyej")
GROWTH = {"cpuxh": 1.015 * 1.02, "spzejh": 1.035, "yrphs": 1.035, "pcpuxh": 1.02, "pibh": 1.02, "pknbh": 1.02}


def extended(danish):
    bank = danish.reindex(pd.period_range("1966", "2028", freq="Y"))
    bank = bank.assign(bobl=1, boblannu=1, nhla=30, nhlo=30, kphv=1, kssyej=1, kpfibh=1, kpfkbh=1)
    bank["pknbh"] = bank.pibh
    bank["kphgk"] = bank.phgk / bank.phk
    bank["fknbhl"] = bank.fknbh - bank.fknbhe
    bank["tssyej"] = bank.ssyej / bank.fknbhe.shift() / bank.phk.rolling(2).mean()
    for name, factor in (dict.fromkeys(HELD, 1.0) | GROWTH).items():
        bank.loc["2019":, name] = [bank.loc["2018", name] * factor**years for years in range(1, 11)]
    return bank
