"""Recipes. The small tables are constructed, and written with / between their lines."""

import contextlib
import json
import re
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adamref
from adamref import InputError
from refimpl.banking.template import LEADS, TABLES
from tests.support.findings import codes, refused, warned

OLD = "t,x,y/2018,1,5/2019,2,6/2020,4,7"
NEW = "t,v/2019,10/2020,30/2021,60"
START = 'base = "old.csv"\n[series.x]\nfile = "new.csv"\n'


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("", [np.nan, 10, 30, 60]),
        ("splice = 2019", [1, 2, 6, 12]),
        ("splice = 2020", [1, 2, 4, 8]),
        ('splice = "2019:2020"', [1, 2, 4, 9]),
        ('splice = 2020\nsplice_by = "difference"\nscale = 0.1', [1, 2, 4, 7]),
        ('splice = 2018\nsplice_by = "level"\nscale = 0.1', [1, 1, 3, 6]),
        ('splice = 2019\nonto = "y"', [5, 6, 18, 36]),
        ("splice = 2020\nrebase = 2019", [0.5, 1, 2, 4]),
    ],
)
def test_steps(recipe, lines, expected):
    made = adamref.bank(recipe(START + lines, old=OLD, new=NEW)).frame
    np.testing.assert_allclose(made["x"], expected)
    np.testing.assert_array_equal(made["y"], [5, 6, 7, np.nan])


def test_formulas_in_any_order_and_series_that_only_help(recipe):
    text = 'base = "old.csv"\n[series.y]\nformula = "y + V(-1)/X"\n[series.v]\nfile = "new.csv"\nkeep = false\n'
    made = adamref.bank(recipe(text + '[series.z]\nformula = "log(x - 1)"', old=OLD, new=NEW))
    assert list(made.frame) == ["x", "y", "z"]
    np.testing.assert_array_equal(made.frame["y"], [np.nan, np.nan, 9.5])
    assert warned(made.notes) == {"no-finite-value"}


def test_a_forgotten_scale_is_refused_and_dropped_values_are_noted(recipe, run):
    path = recipe(START + 'scale = 100\nsplice = 2019\nsplice_by = "difference"', old=OLD, new=NEW)
    assert refused(adamref.bank, path, out="bank.csv") == "splice-scale"
    assert not Path("bank.csv").exists()
    with pytest.warns(adamref.DataWarning):
        notes = adamref.bank(path, allow="splice-scale").notes
    assert (codes(notes), warned(notes)) == ({"splice-scale", "old-values-unused"}, {"splice-scale"})
    assert "Warning" in run("bank", path, "--allow", "splice-scale").stderr


@pytest.mark.parametrize("formula", ["exp(-x^2)", "2*-x**2", "x^2^3"])
def test_a_power_with_two_readings_asks_for_brackets(recipe, formula):
    with pytest.raises(adamref.InputError, match=r"line 3: .*Add brackets"):
        adamref.bank(recipe(f'base = "old.csv"\n[series.z]\nformula = "{formula}"', old=OLD))


def test_what_the_readers_found_is_among_the_notes(recipe):
    days = "date,v/" + "/".join(f"2021-01-{day:02},1" for day in range(1, 32))
    for text in ('[series.v]\nfile = "days.csv"', 'base = "days.csv"\n[series.w]\nformula = "v"'):
        with pytest.warns(adamref.DataWarning):
            assert warned(adamref.bank(recipe(text, days=days)).notes) == {"daily-means"}


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("anual = 1", "line 4: 'anual' means nothing here. Did you mean annual"),
        ("annual = mean", "line 4: 'annual = mean' is not TOML"),
        ('\n\nannual = "avg"', "line 6: annual must be one of mean, sum"),
        ("scale = 0,01", "line 4"),
        ("scale = nan", "line 4: scale must be a number"),
        ('sheet = "C:\\Users"', "line 4: .* write / for"),
        ('formula = "y"', "line 4: x has both a file and a formula"),
        ('onto = "y"', "line 4: onto has no meaning without splice"),
        ("splice = 2018", "line 4: the new series has no value in 2018, but in 2019:2021"),
        ("splice = 2021", "line 4: the old series has no value in 2021"),
        ('splice = 2019\nonto = "yy"', "line 5: neither the recipe nor its base has a series yy"),
        ("scale = -1\nsplice = 2019", "line 5: .*difference"),
        ("scale = 100\nrebase = 2020", "line 4: rebase makes the series 1"),
        ('[series.z]\nfile = "data\\new.csv"', "line 5: file has a .* Write / instead"),
        ('[series.z]\nformula = "max(x,1,3)"', "line 5: .* write a decimal point"),
        ("rebase = 2010", "line 4: x has no value in 2010"),
        ('select = "w"', "line 4: .* no series whose labels hold 'w'"),
        ('[series.X]\nformula = "1"', "line 4: X is given twice"),
        ('[series."a b"]', "line 4: 'a b' is no name"),
        ('[series.z]\nfile = "old.csv"', "line 4: z could be any of 2 series. Select one of: 'x'; 'y'"),
        ('[series.z]\nfile = "lost.csv"', "line 5: lost.csv"),
        ('[series.z]\nfile = "q.csv"', "line 4: z is quarterly, but the bank is annual. Add annual"),
        ('[series.z]\nfile = "q.csv"\nannual = "sum"', "line 4: z has no value for a whole year"),
        ('[series.z]\nfile = "dk.csv"', 'line 4: .* Say decimal = "point" or decimal = "comma"'),
        ('[series.z]\ntable = "../x"', "line 5: .* no id of a StatBank table"),
        ('[series.a]\nformula = "b"\n[series.b]\nformula = "a"', "made of each other"),
        ("[series.z]\nformula = \"__import__('os').mkdir('ran')\"", "line 5: "),
    ],
)
def test_a_bad_recipe_names_its_line(recipe, lines, message):
    path = recipe(START + lines, old=OLD, new=NEW, q="t,v/2020q1,1", dk="t;v/2020;1.234")
    with pytest.raises(InputError, match=message):
        adamref.bank(path, out="bank.csv")
    assert not Path("bank.csv").exists() and not Path("ran").exists()


def test_an_input_is_not_overwritten(recipe, run):
    assert "overwritten" in run("bank", recipe(START, old=OLD, new=NEW), "--out", "old.csv", status=2).stderr


KEYS = ["file", "formula", "select", "annual", "scale", "splice", "onto", "splice_by", "rebase", "keep", "frequency"]
VALUES = ['"new.csv"', '"x"', '"y/0"', '"mean"', '"level"', "2019", '"2019q1"', "1e299", "false", "[]", "{}", '"q"']
LINES = st.builds("{} = {}".format, st.sampled_from(KEYS), st.sampled_from(VALUES)) | st.just("[series.y]")


@settings(max_examples=300)
@given(st.booleans(), st.lists(LINES, max_size=3))
def test_fuzzing_yields_only_input_errors(recipe, has_base, lines):
    start = START if has_base else START.partition("\n")[2]
    with contextlib.suppress(InputError):
        assert adamref.bank(recipe(start + "\n".join(lines), old=OLD, new=NEW), out="bank.csv").summary()


@pytest.fixture
def ragged(recipe, run, data):
    downloads = (data / "downloads").as_posix()
    text = f"""
base = "{(data / "denmark/annual.csv").as_posix()}"
[series.phk]
file = "{downloads}/statbank-long-EJ121.csv"
select = "One-family houses"
annual = "mean"
splice = 2018
[series.iwb30]
file = "{downloads}/statbank-long-DNRNURI.csv"
annual = "mean"
scale = 0.01
splice = 2018
splice_by = "difference"
[series.pibh]
file = "{downloads}/statbank-BYG42.xlsx"
annual = "mean"
splice = 2018
"""
    return run("bank", recipe(text), "--out", "bank.xlsx").stdout


def test_real_house_prices_are_spliced_on(ragged, danish):
    bank = adamref.read_bank("bank.xlsx")
    assert bank["phk"]["2025"] == pytest.approx(1.561882, abs=5e-7)
    pd.testing.assert_frame_equal(bank[:"2018"], danish, rtol=1e-14)
    assert [bank[name].last_valid_index().year for name in ("phk", "iwb30", "pibh", "cpuxh")] == [
        2025,
        2025,
        2023,
        2018,
    ]
    notes = "\n".join(row[0] for row in openpyxl.load_workbook("bank.xlsx")["Notes"].values)
    for account in (ragged, notes):
        assert "Left out as incomplete: 2026 of phk" in account and "The splice of pibh" in account
        assert "statbank-long-EJ121.csv; All Denmark | One-family houses" in account


def test_a_forecast_on_the_ragged_bank_keeps_the_observed_prices(ragged, run):
    result = run("forecast", "apr23", "--data", "bank.xlsx", "--until", 2030, "--out", "forecast.csv")
    forecast, bank = adamref.read_bank("forecast.csv")["phk"], adamref.read_bank("bank.xlsx")["phk"]
    np.testing.assert_allclose(forecast["2018":"2025"], bank["2018":"2025"], rtol=1e-9)
    assert forecast["2026":"2030"].notna().sum() == 5
    assert "cpuxh after 2018" in result.stderr


@pytest.mark.parametrize("vintage", ["apr23", "jul17x", "dec09", "apr23.wage"])
def test_a_template_has_all_that_a_forecast_needs(recipe, run, danish, vintage):
    run("bank", "--template", vintage, "--out", "t.toml")
    text = Path("t.toml").read_text(encoding="utf-8")
    names = [name.lower() for name in re.findall(r"\[series\.(\w+)]", text)]
    adamref.write_bank(danish[[name for name in names if name in danish]], "just.csv")
    run("forecast", vintage, "--data", "just.csv", "--until", 2022)
    assert "would overwrite" in run("bank", "--template", vintage, "--out", "t.toml", status=2).stderr


def test_the_templates_tables_are_in_statbanks_list(data):
    real = json.loads((data / "downloads/statbank-api/tables-extract.json").read_text(encoding="utf-8"))
    titles = {table["id"]: " ".join(table["text"].split()) for table in real}
    assert all(title in titles[table] for table, title in TABLES.items())
    assert {table for lead in LEADS.values() for table in lead.tables} == TABLES.keys()


@pytest.mark.parametrize("name", [name for name, lead in LEADS.items() if lead.tried])
def test_what_the_template_calls_tried_runs_on_a_real_download(recipe, data, danish, name):
    lead = LEADS[name]
    path = min((data / "downloads").glob(f"statbank-*{lead.tables[0]}.*"), key=str)
    rebase = "rebase = 2010" if name in ("phk", "pibh") else ""
    made = adamref.bank(recipe(f'[series.{name}]\nfile = "{path.as_posix()}"\n{lead.tried}\n{rebase}')).frame[name]
    both = pd.concat([made, danish[name]], axis=1).dropna().mean()
    if name.startswith("iwb"):  # the Danish table has the bond rate, to which borrowers add fees
        assert 0 < both.iloc[0] - both.iloc[1] < 0.02
    else:
        assert 2 / 3 < both.iloc[0] / both.iloc[1] < 3 / 2  # they are proxies, but in the right unit


def test_a_databank_gives_the_series_of_the_same_name(recipe):
    assert adamref.bank(recipe('[series.Y]\nfile = "old.csv"', old=OLD)).frame["y"].tolist() == [5, 6, 7]
    with pytest.raises(InputError, match="'five' is not a number"):
        adamref.bank(recipe('[series.y]\nfile = "old.csv"', old="t,x,y/2018,1,five/2019,2,six"))


def test_a_series_that_only_helps_is_not_given_as_the_origin_of_the_bases(recipe):
    made = adamref.bank(recipe(START + "keep = false", old=OLD, new=NEW))
    assert made.frame["x"].tolist() == [1, 2, 4]
    assert re.search(r"x +2018:2020 +old.csv", str(made.summary()))


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ('[series.x]\nbase = "old.csv"', "Move it to the top"),
        ('file = "new.csv"', "Move it below"),
        ('[x]\nfile = "new.csv"', "Write [series.x]"),
        ("[series.x]\nfile = “new.csv”", "straight quotes"),
        (START + "scale = 0,01", "decimal point"),
        (START + "annual = mean", "need quotes"),
        (START + "splice = 2019:2020", "need quotes"),
    ],
)
def test_a_slip_gets_its_remedy(recipe, text, advice):
    with pytest.raises(InputError, match=re.escape(advice)):
        adamref.bank(recipe(text, old=OLD, new=NEW))
