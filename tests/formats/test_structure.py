"""No value moves to another name or period. Each constructed table is written with / between its lines."""

import contextlib

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adamref
from adamref import InputError
from tests.formats.test_tables import assert_same, workbook
from tests.support.builders import frame


@pytest.mark.parametrize(
    "text",
    [
        "year,a/2020,1/2021,2//year,b/2022,3/2023,4",
        ",a/2020,1/2021,2/,b/2022,3/2023,4",
        "year,a,b/2020,1,2/2021,2,3//year,c/2022,3/2023,4",
        "year,a,b/2020,1,2/2021,2,3/Wages,b,a/2022,3,4",
        "year,a,b/2020,1,2/2021,2,3/year,a,c/2020,3,4",
        "year,a,,year,b/2020,1,,2010,3/2021,2,,2011,4",
        "year,a,år,b/2020,1,2021,3/2021,2,2022,4",
        "year,a,,Wages,b/2020,1,,2010,3/2021,2,,2015,4",
        "Prices,a,Wages,b/2020,1,2018,3/2021,2,2019,4/2022,2,2020,5",
        ",a,,b,c/2020,1,2010,3,3/2021,2,2011,4,4/,,2012,5,5",
        "a,year,b,year/1,2020,3,2010/2,2021,4,2011",
        "t,a,when,b/2020q1,1,2020q2,3/2020q2,2,2020q3,4",
        "year,a,date,b/2020,1,2010-01-01,3/2021,2,2011-01-01,4",
        "year,a,år,b/2020,1,2010,3/2021,2,2011,4/2022,2,212,4/2023,2,2013,4",
        "year,a,forecast_year,b/2020,1,2010,3/2021,2,2015,4/2022,2,2020,5",
        "year,a,regnskabsår,b/2020,1,2017,3/2021,2,2010,4",
        "year,a,prognose,b/2020,1,2010,3/2021,2,2013,4/2022,2,2020,5",
        "year,a,prognose,b/2020,1,2030,3/2021,2,,",
        ",a,Wages,b/2020,1,2010,3/2021,2,2015,4/2022,2,2020,5",
        "2019,7/year,a/2020,1/2021,2",
    ],
)
def test_a_second_table_is_refused(table, text):
    with pytest.raises(InputError, match="one table a sheet"):
        table(text)


@pytest.mark.parametrize(
    "text",
    [
        "year,value,which/2020,1,a/2021,2,b",
        "year,series,price/2020,a,1/2021,b,2",
        "country,year,x,y/DK,2020,1,2/SE,2021,2,3",
        "year,price,city/2020,1,a/2021,1,a/2022,2,b/2023,2,b",
        "year,kommune,value/2020,101,1/2021,147,2",
    ],
)
def test_what_may_be_long_form_is_not_spliced(table, text):
    with pytest.raises(InputError, match="several series") as refusal:
        table(text)
    assert "duplicates" not in str(refusal.value)


@pytest.mark.parametrize(
    "text",
    [
        "year,a,b/index,mio,pct/2020,1,3/2021,2,4",
        ",a,b/,index,pct/2020,1,3/2021,2,4",
        ",index,mio/,a,b/2020,1,3/2021,2,4",
        "period,a,b/year,index,mio/2020,1,3/2021,2,4",
        ",a,b/unit,bushels,tonnes/2020,1,3/2021,2,4",
        "year,a,b/,bushels,tonnes/2020,1,3/2021,2,4",
        "Prices,wages,rates/year,a,b/2020,1,3/2021,2,4",
        "year,a,b/2020,1,3/year,A,B/2021,2,4",
        "year,a,b/,mio,pct/2020,1,3/year,a,b/,mio,pct/2021,2,4",
        "year,a,b/2020,1,3/Forecast/2021,2,4",
        "year,tid,a,b/2020,2020,1,3/2021,2021,2,4",
        "year,date,a,b/2020,2020-12-31,1,3/2021,2021-12-31,2,4",
        "year,a,,nbs,b/2020,1,,1718,3/2021,2,,2500,4",
        ",a,,,b/2020,1,,2020,3/2021,2,,2021,4",
        ",year,a,b/0,2020,1,3/1,2021,2,4",
        "country,year,a,b/DK,2020,1,3/DK,2021,2,4",
        ",year,a,b/Actual,2020,1,3/Forecast,2021,2,4",
        "year,a,b,note/2020,1,3,*/2021,2,4,1)",
        "nbs,year,a,b/2000,2020,1,3/1718,2021,2,4",
    ],
)
def test_units_titles_and_remarks_leave_the_values_in_place(table, text):
    assert_same(table(text)[["a", "b"]], frame(2020, a=[1, 2], b=[3, 4]))


def test_years_with_thousands_separators(read):
    with pytest.raises(InputError, match="second table"):
        read("år;a;år;b\n2.020;1,5;2.010;3\n2.021;2;2.011;4\n")
    cells = [["year", "a"], ["2\xa0020", "4\xa0000,5"]]
    assert_same(read(workbook(cells), "b.xlsx"), frame(2020, a=[4000.5]))


def test_known_names_win_over_unknown_units(table):
    assert list(table(",phk,fkbh/,bushels,tonnes/2020,1,3")) == ["phk", "fkbh"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (",a,b/,bushels,tonnes/2020,1,3", "could be"),
        ("year,House price/,bushels/2020,1", "could be"),
        ("period,a,yy,b/2020,1,2010,3/2021,2,2011,4", "second table"),
        ("year,a/Denmark/2020,1/Sweden/2021,2", "second table"),
        ("year,a,b/2020,1,2/20x1,5,M/2022,1,2", "is no period"),
        ("year,a/2010-11,1/2011-12,2", "split year"),
        ("year,a/2020,1/#REF!,2", "period cannot be read"),
        ("year,a,#REF!/2020,1,2", "name cannot be read"),
        ("year,a,yy,b/2020,1,2010,3/2021,2,2013,4/2022,2,2021,4", "second table"),
        ("year,a,when,b/2020,1,2010-03-31,3/2021,2,2010-06-30,4", "second table"),
        ("year,a/2020,5/2020,6/2021,7/2021,8", "tells them apart"),
        ("year,a/2020,5/2020,6/2020,7", "tells them apart"),
        ("t,a/2020H1,5/2020H2,6", "'2020H1' is no period"),
        (",x,y,z,w/name,a,a,b,c/2020,1,2,3,4", "own name|could be"),
    ],
)
def test_what_is_ambiguous_is_named(table, text, message):
    with pytest.raises(InputError, match=message) as refusal:
        table(text)
    assert "duplicates" not in str(refusal.value)


@pytest.mark.parametrize(
    "text",
    [
        "rate,x/2.082,1.5/2.083,1.7",
        "rate,x/2.082,1/2.083,2",
        "when,rate,x/first,2.082,1/second,1.975,2",
        "when,nbs,x/first,1718,1/second,2023,2",
        "1718,1/2023,2",
        "nbs,x/1718,1/2023,2",
    ],
)
def test_a_value_is_never_taken_for_a_period(table, text):
    with pytest.raises(InputError, match="no table found"):
        table(text)


@pytest.mark.parametrize("name", ["oecd-property-tax.csv", "statbank-long-FOLK1A.csv"])
@pytest.mark.parametrize("duplicates", [None, "first"])
def test_no_flag_makes_one_series_of_a_real_long_download(data, name, duplicates):
    lines = len((data / "downloads" / name).read_text(encoding="utf-8").splitlines()) - 1
    assert adamref.read_bank(data / "downloads" / name, duplicates=duplicates).count().sum() == lines


@pytest.mark.parametrize("text", ["t,x\n2020,1\n2020,2\n", "t,x,x\n2020,1,2\n"])
def test_dropping_a_duplicate_is_said(read, text):
    found = read(text, duplicates="last")
    assert found.x.tolist() == [2] and "only the last is kept" in found.attrs["notes"][0]


@pytest.mark.parametrize(
    "text",
    [
        't,x,note\n2020,1,"open\n2021,2,\n2022,3,\n',
        't,x,note\n2020,1,"open\n2021,2,\n2022,3,"closed"\n',
        't;x;note\n2020;1;"open\n2021;2;5" pipe\n',
        ',2020,2021\nx,1,2\n"y,3,4\nz,5,6\n',
        ',2020\nx,1\n"y,3',
        ',2020\nx,1\n"y,3\n"z",4\n',
        't,x\n2020,1\n"2021,2',
        't,x\n2020,"1.2',
        pytest.param('t,x,note\n2020,1,"open\n' + "2021,2,\n" * 20_000, id="long"),
    ],
)
def test_an_unclosed_quote_is_refused(read, text):
    with pytest.raises(InputError, match=r"line [23]: a quote opens here"):
        read(text)


def test_a_note_may_have_line_breaks(read):
    text = 't,x,note\n2020,1,"Revised\nin May, 2021"\n2021,2,\n"Source: our own'
    assert_same(read(text), frame(2020, x=[1, 2]))


def test_a_decimal_comma_that_fills_an_empty_cell(read):
    with pytest.raises(InputError, match="line 3: 4 cells"):
        read("t,x,y\n2020,1,\n2021,1,5,\n")


CELLS = ["", "year", "a", "b", "name", "value", "pct", "2020", "2021", "2.020", "2020q1", "202001", "1", "1,5", "M"]
CELLS += ["#REF!", '"', "31.12.2020", "2020-01-01", "=", "²", "٢٠٢٠", "1e999"]
CELLS += ["quarter", "Q1", "kommune", "101", "2020:1", "Jan 2020", "2020-01-02", "1 p", "Units: -", "flag"]


@settings(max_examples=1000)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=5), max_size=6), st.sampled_from(",; "))
def test_fuzzing_yields_only_input_errors(read, rows, separator):
    with contextlib.suppress(InputError):
        assert not read("\n".join(map(separator.join, rows))).empty
