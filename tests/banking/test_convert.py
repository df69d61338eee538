"""Selecting series, and making longer periods. Tables without a file's name are constructed."""

import pickle
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest

import adamref
from adamref import InputError
from refimpl.formats.sources import as_bank


@pytest.fixture
def people(data):
    return data / "downloads/statbank-long-FOLK1A.csv"


@pytest.mark.parametrize(
    ("texts", "sexes"),
    [
        (["Men"], ["Men"]),
        (["men", "all denm"], ["Men"]),
        (["wom"], ["Women"]),
        (["me"], ["Men"]),
        (["Total"], ["Men", "Women", "Total"]),
        (["Total", "Total"], ["Total"]),
        (["KØN=Total"], ["Total"]),
    ],
)
def test_a_whole_label_wins_over_a_part(people, tmp_path, texts, sexes):
    made = adamref.convert(people, tmp_path / "out.csv", select=texts)
    assert [origin.label.split(" | ")[1] for origin in made.origins] == sexes


@pytest.mark.parametrize(
    ("text", "other", "meant"),
    [
        ("Men", "Women", "Men, total"),
        ("5 years", "15 years", "Aged 5 years"),
        ("Group 1", "Group 10", "Group 1, total"),
        ("employed", "Unemployed", "Employed persons"),
        ("seasonally adjusted", "Not seasonally adjusted", "Index, seasonally adjusted"),
        ("sæsonkorrigeret", "Ikke-sæsonkorrigeret", "Sæsonkorrigeret indeks"),
        ("energy", "CPI excl. energy", "CPI of energy"),
    ],
)
def test_a_part_of_a_label_never_fetches_its_opposite(tmp_path, text, other, meant):
    def selected(*labels):
        rows = [f"{label};{year};{i}" for i, label in enumerate(labels) for year in (2020, 2021)]
        (tmp_path / "in.csv").write_text("\n".join(["X;TID;INDHOLD", *rows]), encoding="utf-8")
        return [
            origin.label for origin in adamref.convert(tmp_path / "in.csv", tmp_path / "o.csv", select=[text]).origins
        ]

    assert selected(other, meant) == [meant]
    with pytest.raises(adamref.InputError, match=f"'{other}'"):
        selected(other, "Total")


def test_a_sum_of_days_says_how_it_counts_a_gap(tmp_path):
    lines = [f"{day:%Y-%m-%d},1\n" for day in pd.date_range("2021-01-01", "2021-12-31").delete([160, 161])]
    (tmp_path / "d.csv").write_text("".join(["date,x\n", *lines]))
    made = adamref.convert(tmp_path / "d.csv", tmp_path / "a.csv", annual="sum")
    assert made.frame["x"].tolist() == [363]
    assert "counts as 0" in made.notes[0]


def test_a_text_that_no_label_holds(run, people):
    assert (
        "There are: 'Men'; 'Women'; 'Total'" in run("convert", people, "o.csv", "--select", "Kvinder", status=2).stderr
    )
    assert not Path("o.csv").exists()


@pytest.mark.parametrize(("method", "value"), [("mean", 3), ("sum", 12), ("last", 6), ("first", 1)])
def test_only_complete_years_are_kept(run, method, value):
    Path("q.csv").write_text("t,x\n2019q4,9\n2020q1,1\n2020q2,2\n2020q3,3\n2020q4,6\n2021q1,9\n2021q2,\n2021q4,9\n")
    assert "incomplete: 2019, 2021 of x" in run("convert", "q.csv", "a.csv", "--annual", method).stderr
    assert Path("a.csv").read_text() == f"period,x\n2020,{value}.0\n"


def test_a_year_of_real_days(data, tmp_path):
    path = data / "downloads/statbank-DNRENTD.xlsx"
    table = pd.read_excel(path, engine="openpyxl")
    expected = table["OBS.VALUE"].groupby(table["DATE"].str[:4]).mean()["2005":"2023"]
    made = adamref.convert(path, tmp_path / "out.csv", annual="mean")
    np.testing.assert_allclose(made.frame["obs.value"], expected, rtol=1e-13)
    assert made.notes == ["Left out as incomplete: 2004, 2024 of OBS.VALUE."]


def test_a_month_without_days_spoils_its_year_and_weeks_do_not(tmp_path):
    days = pd.date_range("2020-01-03", "2021-12-31", freq="W-FRI")
    lines = [f"{day:%Y-%m-%d},1\n" for day in days if (day.year, day.month) != (2021, 6)]
    (tmp_path / "w.csv").write_text("".join(["date,x\n", *lines]))
    assert adamref.convert(tmp_path / "w.csv", tmp_path / "a.csv", annual="sum").frame["x"].tolist() == [52]


def test_a_workbook_and_gekkos_bank_keep_label_unit_and_source(run, data):
    source = data / "downloads/statbank-EJ66.xlsx"
    said = run("convert", source, "o.xlsx", "--select", "Hele landet", "--select", "Indeks").stderr
    assert "Prisindeks for ejendomssalg (2006=100)" in said and "Unit: Indeks" in said
    assert "unit: Indeks" in openpyxl.load_workbook("o.xlsx")["Notes"]["A3"].value
    assert list(adamref.read_bank("o.xlsx")) == ["enfamiliehuse | indeks | hele landet"]
    run("convert", source, "o.gbk")
    label = as_bank("o.gbk").labels["enfamiliehuse_indeks_landsdel_byen_koebenhavn"]
    assert label.startswith("Enfamiliehuse | Indeks | Landsdel Byen København; Indeks; Prisindeks")


def test_a_whole_label_serves_in_map(people):
    assert as_bank(people, {"u": "Women"}).values("u")[0] == 2763125
    with pytest.raises(InputError, match=r"several series .* 'Men'; 'Women'"):
        as_bank(people, {"u": "All Denmark"})


def test_the_result(people, tmp_path):
    made = pickle.loads(pickle.dumps(adamref.convert(people, tmp_path / "o.csv", annual="first")))
    assert repr(made) == "<Databank of 3 series, 2008:2025>"
    assert "2008:2025" in made.summary() and "<table>" in made._repr_html_()
    with pytest.raises(InputError, match="overwritten"):
        adamref.convert(tmp_path / "o.csv", tmp_path / "o.csv")


def test_a_slower_series_on_a_faster_ones_dates(run):
    """Constructed, as FRED lays out several series. One with a gap shows no frequency of its own."""
    lines = [f"2020-{m:02}-01,{m if m % 3 == 1 else ''},{m},{m if m in (1, 4, 10) else ''}" for m in range(1, 13)]
    Path("fred.csv").write_text("\n".join(["DATE,GDP,RATE,GAPS", *lines]))
    said = run("convert", "fred.csv", "out.csv", "--annual", "sum").output
    assert Path("out.csv").read_text().split() == ["period,GDP,RATE,GAPS", "2020,22.0,78.0,"]
    assert "Taken to be quarterly, from the spacing of the values: GDP." in said
    assert "Left out as incomplete: 2020 of GAPS." in said


@pytest.mark.parametrize(("days", "kept"), [((1, 1, 1), True), ((31, 29, 31), True), ((5, 20, 3), False)])
def test_a_monthly_series_among_days(run, days, kept):
    own = {pd.Timestamp(2020, month, day): month for month, day in enumerate(days, 1)}
    lines = [f"{day:%Y-%m-%d},4,{own.get(day, '')}" for day in pd.date_range("2020-01-01", "2020-03-31")]
    Path("fred.csv").write_text("\n".join(["DATE,RATE,PRICE", *lines]))
    run("convert", "fred.csv", "out.csv", "--quarterly", "mean")
    assert Path("out.csv").read_text().split()[1] == ("2020q1,4.0,2.0" if kept else "2020q1,4.0,")


def test_a_note_calls_a_series_what_the_output_does(run):
    Path("long.csv").write_text(
        "KIND;TID;INDHOLD\n" + "".join(f"Rate;{2020 + q // 4}K{q % 4 + 1};1\n" for q in range(5))
    )
    assert "Left out as incomplete: 2021 of Rate." in run("convert", "long.csv", "out.csv", "--annual", "mean").output


def test_labels_beside_the_names_are_told_and_kept(tmp_path):
    (source := tmp_path / "in.csv").write_text(
        "Country Name,Country Code,Indicator Name,2020\nDenmark,DNK,Inflation (%),0.4\nSweden,SWE,Inflation (%),0.5"
    )
    made = adamref.convert(source, tmp_path / "out.csv")
    assert list(made.frame) == ["dnk", "swe"]
    assert made.notes == ["Of all the series: Inflation (%)."]
    assert made.origins[1].label == "SWE | Sweden | Inflation (%)"


def test_eurostats_title_and_unit_are_kept(tmp_path):
    (source := tmp_path / "in.csv").write_text(
        "Dataset: ,House prices,\nUnit of measure,,Index\n\nTIME,2020,2021\nGEO (Labels),,\nDenmark,1,2"
    )
    assert adamref.convert(source, tmp_path / "out.csv").notes == ["Source: House prices.", "Unit: Index."]
