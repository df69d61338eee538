"""Every real download converts, and equals a reading that is written here for that file alone."""

import itertools
import json
import re

import numpy as np
import pandas as pd
import pytest

import adamref


def period(text):
    return pd.Period(str(text).replace("K", "Q").replace("M", "-"))


def long_form(path, time="TID", value="INDHOLD"):
    table = pd.read_csv(path, dtype=str, keep_default_na=False)
    labels = table.iloc[:, : list(table).index(time)].map(str.strip).agg(" | ".join, axis=1)
    return zip(labels, map(period, table[time]), table[value])


def sheet(path):
    return pd.read_excel(path, header=None, engine="openpyxl")


def statbank_wide(path):
    table = sheet(path)
    start = table.iloc[2].first_valid_index()
    body = table.iloc[3:].dropna(subset=start)
    for labels, cells in zip(body.iloc[:, :start].ffill().to_numpy(), body.iloc[:, start:].to_numpy()):
        name = " | ".join(" ".join(label.split()) for label in labels)
        yield from ((name, period(time), x) for time, x in zip(times(table, start), cells))


def times(table, start):
    return [str(time).removesuffix(".0") for time in table.iloc[2, start:]]


def nan1(path):
    table = sheet(path)
    for row in table.iloc[3:].dropna(subset=1).to_numpy():
        yield from ((f"{row[0]} | {unit}", period(int(row[1])), x) for unit, x in zip(table.iloc[2, 2:], row[2:]))


def daily(path):
    table = sheet(path).iloc[1:]
    days = pd.Series(table[1].to_numpy(float), pd.to_datetime(table[0], format="%YM%mD%d"))
    return (("OBS.VALUE", month, x) for month, x in days.groupby(days.index.to_period("M")).mean().items())


def ecb(path):
    _, keys, names, _, *rows = (line.rstrip(";").split(",") for line in path.read_text().splitlines())
    for row in rows:
        month = pd.to_datetime(row[0], format="%Y%b").to_period("M")
        yield from ((f"{keys[j]} | {names[j]}", month, row[j]) for j in (1, 2))


def mortgage(path):
    for year, quarter, *rates in sheet(path).iloc[1:].to_numpy():
        yield from ((name, period(f"{year}Q{quarter}"), x) for name, x in zip(("lend_rate", "mort_rate"), rates))


def prices(path):
    return (("value", period(time), x) for time, x in pd.read_csv(path, sep=";", header=None).to_numpy())


def starts(path):
    dataset = json.loads(path.read_text(encoding="utf-8"))["dataset"]
    labels = [dataset["dimension"][name]["category"]["label"].values() for name in ("Region", "ContentsCode", "Tid")]
    for (region, content, time), x in zip(itertools.product(*labels), dataset["value"], strict=True):
        yield f"{region} | {' '.join(content.split())}", period(time), x


def labour_force(path):
    head, data = path.read_text(encoding="latin-1").split("DATA=")
    *labels, _ = (re.findall('"(.*?)"', values) for values in re.findall(r"VALUES\(.*?\)=(.*?);", head, re.DOTALL))
    cells = itertools.product(*labels, pd.period_range("2005Q1", "2011Q2", freq="Q"))
    return ((" | ".join(cell[:-1]), cell[-1], x.strip('"')) for cell, x in zip(cells, data.split(), strict=True))


READINGS = {
    "ecb-housing-loans.csv": ecb,
    "finansdanmark-BM011.xlsx": statbank_wide,
    "ine-EPA.px": labour_force,
    "oecd-property-tax.csv": lambda path: long_form(path, "TIME", "Value"),
    "ssb-mortgage.xlsx": mortgage,
    "ssb-starts.json": starts,
    "statbank-AULAAR.xlsx": statbank_wide,
    "statbank-BYG42.xlsx": statbank_wide,
    "statbank-DNRENTD.xlsx": daily,
    "statbank-EJ66.xlsx": statbank_wide,
    "statbank-NAN1.xlsx": nan1,
    "statbank-PRIS113.csv": prices,
    **{f"statbank-long-{table}.csv": long_form for table in ("DNRNURI", "EJ121", "FOLK1A", "NAN1")},
}


def test_no_download_is_left_untried(data):
    assert {path.name for path in (data / "downloads").glob("*.*")} == {*READINGS, "SOURCES.tsv"}


@pytest.mark.parametrize("name", READINGS)
def test_a_download_equals_an_independent_reading(data, run, name):
    cells = READINGS[name](data / "downloads" / name)
    expected = {
        (label, time): float(x) for label, time, x in cells if x is not None and x == x and x not in (".", "..")
    }
    run("convert", data / "downloads" / name, "out.csv")
    written = pd.read_csv("out.csv", index_col=0)
    written.index = [period(str(time).upper()) for time in written.index]
    found = {(label, time): x for label in written for time, x in written[label].dropna().items()}
    assert found.keys() == expected.keys()
    np.testing.assert_allclose([found[key] for key in expected], list(expected.values()), rtol=1e-14)
    assert adamref.read_bank("out.csv").count().sum() == len(expected)


@pytest.mark.parametrize(
    ("name", "unit", "source"),
    [
        ("finansdanmark-BM011.xlsx", "Kr. pr. m2", "Ejendomspriser på boligmarkedet"),
        ("ine-EPA.px", "Miles de personas", "Instituto Nacional de Estadistica"),
        ("ssb-starts.json", "dwellings", "Statistics Norway"),
        ("ecb-housing-loans.csv", "Millions of Euro", "Balance Sheet Items"),
    ],
)
def test_a_series_keeps_its_unit_and_source(data, name, unit, source):
    first = next(iter(adamref.read_bank(data / "downloads" / name).attrs["about"].values()))
    assert first.unit == unit and source in first.source
