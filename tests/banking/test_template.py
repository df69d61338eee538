"""The ready recipe, against a stand-in on loopback that has StatBank's codes and constructed figures."""

import itertools
import json

import numpy as np
import pytest

import adamref
from tests.support.builders import assert_close

YEARS = [str(year) for year in range(2000, 2025)]
QUARTERS = [f"{year}K{i}" for year in (*YEARS, "2025") for i in range(1, 5)][:-2]
MONTHS = [f"{year}M{i:02}" for year in (*YEARS, "2025") for i in range(1, 13)][:-4]
CHOICES = {
    "DATA": "AL51EFFR",
    "INDSEK": "1400",
    "VALUTA": "Z01",
    "RENTFIX": "ALLE",
    "LOBETID1": "ALLE",
    "LAANSTR": "ALLE",
}
PRICES = {"PRISENHED": ["V", "LAN"], "Tid": YEARS}
TABLES = {
    "EJ56": {"EJENDOMSKATE": ["Enfamiliehuse", "Sommerhuse"], "TAL": ["100", "210"], "Tid": QUARTERS},
    "DNRNURI": {**{name: [code, "other"] for name, code in CHOICES.items()}, "Tid": MONTHS},
    "NAHC021": {"FORMAAAL": ["CPT", "CPD", "CPH"], **PRICES},
    "NAHK": {"AKTIV": ["N111", "N112"], "BEHOLD": ["LEG", "LEN", "P51G", "P51C"], **PRICES},
}


def figures(history, table, chosen):
    if table in ("EJ56", "DNRNURI"):
        yearly, parts = (history.phk, 4) if table == "EJ56" else (history.iwb30, 12)
        return 100 * np.repeat([*yearly, yearly.iloc[-1]], parts)[: len(TABLES[table]["Tid"])]
    volumes = {"CPT": 1.25 * history.fcpuxh, "CPD": 0.25 * history.fcpuxh, "P51G": history.fibh, "LEG": history.fkbh}
    volumes |= {"LEN": history.fknbh, "P51C": history.bfinvbh * history.fknbh}
    prices = history.pibh if table == "NAHK" else history.pcpuxh
    return volumes[chosen.get("BEHOLD") or chosen["FORMAAAL"]] * (prices if chosen["PRISENHED"] == "V" else 1)


@pytest.fixture
def statbank(server, tmp_path, monkeypatch):
    from refimpl.simulation.constructed.history import constructed_history

    monkeypatch.chdir(tmp_path)
    history = constructed_history().frame()["2000":"2024"]

    def answer(handler):
        endpoint, request = server.requests[-1]
        table = TABLES[request["table"]]
        variables = [
            {"id": name, "text": name, "time": name == "Tid", "values": [{"id": x, "text": x} for x in own]}
            for name, own in table.items()
        ]
        reply = {"id": request["table"], "variables": variables}
        if endpoint == "data":
            asked = {
                each["code"]: table["Tid"] if each["code"] == "Tid" else each["values"] for each in request["variables"]
            }
            dimension = {
                name: {
                    "label": name,
                    "category": {"index": dict(zip(own, itertools.count())), "label": dict(zip(own, own))},
                }
                for name, own in asked.items()
            }
            dimension |= {"id": list(asked), "size": [*map(len, asked.values())], "role": {"time": ["Tid"]}}
            values = figures(history, request["table"], {name: own[0] for name, own in asked.items()})
            reply = {"dataset": {"dimension": dimension, "value": list(values)}}
        handler.answer(200, json.dumps(reply).encode())

    server.faults = [answer] * 50
    return history


@pytest.mark.parametrize("vintage", ["apr23", "jul17x", "dec09"])
def test_the_template_runs_unedited_all_the_way_to_a_forecast(statbank, vintage):
    adamref.bank(template=vintage, out="recipe.toml")
    made = adamref.bank("recipe.toml", out="bank.csv", recent_out="recent.csv").frame
    assert_close(
        made[["iwbz", "fcpuxh", "pcpuxh", "fibh", "pibh", "fkbh"]],
        statbank[["iwb30", "fcpuxh", "pcpuxh", "fibh", "pibh", "fkbh"]],
    )
    assert_close(made.phk, statbank.phk / statbank.phk["2020"])
    recent = adamref.read_bank("recent.csv")
    assert (str(recent.index[0]), str(recent.index[-1]), list(recent)) == ("2024Q1", "2025Q2", ["phk", "iwbz"])
    result = adamref.forecast(vintage, "bank.csv", until=2030, basic=True, recent="recent.csv")
    assert str(result.span) == "2025:2030" and result.projection.history.passed["phk"] == 0.5


@pytest.mark.parametrize(("by", "expected"), [("difference", [3, 4, 6]), ("ratio", [2, 4, 6])])
def test_a_splice_can_keep_the_new_sources_level(recipe, by, expected):
    text = f'base = "old.csv"\n[series.r]\nfile = "new.csv"\nsplice = 2001\nsplice_by = "{by}"\nsplice_level = "new"'
    assert_close(adamref.bank(recipe(text, old="year,r/2000,1/2001,2", new="year,r/2001,4/2002,6")).frame.r, expected)
