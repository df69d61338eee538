"""Long form, several rows of labels, and periods as downloads write them. All tables are constructed."""

import numpy as np
import pandas as pd
import pytest

from adamref import DataWarning, InputError
from refimpl.formats.sources import as_bank
from refimpl.formats.tables.splitting import TALL
from tests.formats.test_tables import assert_same
from tests.support.builders import frame
from tests.support.findings import codes


def values(found):
    return {name: {str(period): value for period, value in found[name].dropna().items()} for name in found}


TWO = [{"2020": 1, "2021": 2}, {"2020": 3, "2021": 4}]


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("name,year,value/a,2020,1/b,2020,3/a,2021,2/b,2021,4", ["a", "b"]),
        ("land,name,year,value/DK,a,2020,1/DK,b,2020,3/DK,a,2021,2/DK,b,2021,4", ["a", "b"]),
        ("year,kommune,value/2020,101,1/2020,147,3/2021,101,2/2021,147,4", ["kommune=101", "kommune=147"]),
        ("year,xyz,value/2020,101,1/2020,147,3/2021,101,2/2021,147,4", ["xyz=101", "xyz=147"]),
        ("year,xyz,p/2020,101,1/2020,147,3/2021,101,2/2021,147,4", ["xyz=101 | p", "xyz=147 | p"]),
        ("nr,by,tid,indhold/1,A,2020,1/1,A,2021,2/2,B,2020,3/2,B,2021,4", ["nr=1 | a", "nr=2 | b"]),
        (",k,year,value/0,M,2020,1/1,M,2021,2/2,K,2020,3/3,K,2021,4", ["m", "k"]),
        ("k,tid,indhold/0 år,2020,1/0 år,2021,2/1,2020,3/1,2021,4", ["0 år", "k=1"]),
        ("bygget,tid,indhold/1990,2020,1/1990,2021,2/1991,2020,3/1991,2021,4", ["bygget=1990", "bygget=1991"]),
        ("k,year,x/a,2020,1/,2021,2/b,2020,3/,2021,4", ["a | x", "b | x"]),
        (",,x/a/,2020,1/,2021,2/b/,2020,3/,2021,4", ["a | x", "b | x"]),
        ("year,value,sex/2020,1,M/2021,2,M/2020,3,K/2021,4,K", ["m", "k"]),
        (",,x/2020/,Men,1/,Women,3/2021/,Men,2/,Women,4", ["men | x", "women | x"]),
        ("Men,2020,1/Men,2021,2/Women,2020,3/Women,2021,4", ["men", "women"]),
        (",Men,,Women,/,,a,,a/2020,,1,,3/2021,,2,,4", ["men | a", "women | a"]),
        (",Flats,/,Men,Women/2020,1,3/2021,2,4", ["men", "women"]),
        (",Flats,Houses/,All ages,All ages/2020,1,3/2021,2,4", ["flats", "houses"]),
        (",101,147/,Town a,Town b/2020,1,3/2021,2,4", ["town a", "town b"]),
        ("navn,Town a,Town b/kode,101,147/2020,1,3/2021,2,4", ["town a", "town b"]),
        ("kommune,101,147/2020,1,3/2021,2,4", ["kommune=101", "kommune=147"]),
        (",,x/2020,Men,1/,Women,3/2021,Men,2/,Women,4", ["men | x", "women | x"]),
        ("year,Apr 2023,Oct 2023/2020,1,3/2021,2,4", ["apr 2023", "oct 2023"]),
    ],
)
def test_two_series(table, text, names):
    assert values(table(text)) == dict(zip(names, TWO))


@pytest.mark.parametrize(
    "text",
    [
        ",DK,,SE,/,Men,Women,Men,Women/2020,1,2,3,4",
        ",DK,,,SE,,/,,Men,Women,,Men,Women/2020,,1,2,,3,4",
    ],
)
def test_an_outer_label_is_written_once(table, text):
    names = ["dk | men", "dk | women", "se | men", "se | women"]
    assert table(text).iloc[0].to_dict() == dict(zip(names, [1, 2, 3, 4]))


def test_codes_tell_series_apart_where_no_period_recurs(table):
    found = table("year,kommune,value/2020,101,1/2021,101,2/2022,147,3")
    assert values(found) == {"kommune=101": TWO[0], "kommune=147": {"2022": 3}}


def test_a_dummy_beside_a_column_called_value_stays_a_series(table):
    assert list(table("year,d,value/2020,0,1/2021,0,2/2022,1,3/2023,1,3")) == ["d", "value"]


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("year,quarter,x/2020,4,1/2021,1,2/2021,2,3", "2020q4"),
        ("kvartal,år,x/K4,2020,1/K1,2021,2/K2,2021,3", "2020q4"),
        (",,x/2020,Q4,1/2021,Q1,2/,Q2,3", "2020q4"),
        ("year,month,x/2020,12,1/2021,1,2/2021,2,3", "2020-12"),
        (",,x/2020,Dec,1/2021,Jan,2/,Feb,3", "2020-12"),
        ("t,x/2020:4,1/2021:1,2/2021:2,3", "2020q4"),
        ("t,x/2020:12,1/2021:01,2/2021:02,3", "2020-12"),
        ("t,x/2020Dec,1/2021Jan,2/2021Feb,3", "2020-12"),
        ("t,x/Dec 2020,1/January 2021,2/feb. 2021,3", "2020-12"),
        ("t,x/2020TIV,1/2021T1,2/2021 Q2,3", "2020q4"),
    ],
)
def test_spellings_of_periods(table, text, first):
    assert values(table(text)) == {"x": {str(pd.Period(first) + i): i + 1 for i in range(3)}}


def test_a_colon_may_be_a_quarter_or_a_month(read):
    with pytest.raises(InputError, match="quarter or a month"):
        read("t,x\n2020:1,1\n2020:2,2\n")
    assert_same(read("t,x\n2020:1,1\n2020:2,2\n", frequency=4), frame("2020q1", x=[1, 2]))


def test_a_quarter_does_not_take_the_year_before(table):
    with pytest.raises(InputError):
        table("year,quarter,x/2020,4,1/,1,2/2021,2,3")


def test_eurostat_as_tsv(read):
    text = "freq,geo\\TIME_PERIOD\t2020 \t2021 \t2022 \t2023 \nA,DK\t133.2 p\t: \t: c\t5 be\nA,SE\t1 \t. \t2 \t3 \n"
    with pytest.warns(DataWarning, match="flags .* b, e, p"):
        found = read(text)
    assert values(found) == {"a,dk": {"2020": 133.2, "2023": 5}, "a,se": {"2020": 1, "2022": 2, "2023": 3}}


SDMX = """\
DATAFLOW,LAST UPDATE,freq,unit,geo,TIME_PERIOD,Time period,OBS_VALUE,OBS_FLAG,UNIT_MULT,BASE_PER,TITLE
X:HPI(1.0),01/02/24 11:00:00,A,I15,DK,2020,2020,1.5,,0,2015,Prices
X:HPI(1.0),01/02/24 11:00:00,A,I15,DK,2021,2021,2.5,p,0,2015,Prices
X:HPI(1.0),01/02/24 11:00:00,Q,I15,DK,2020-Q1,Q1-2020,3,,0,2015,Prices
X:HPI(1.0),01/02/24 11:00:00,Q,I15,DK,2020-Q2,Q2-2020,4,,0,2015,Prices
"""


def test_sdmx_with_flags_attributes_and_two_frequencies(read):
    with pytest.raises(InputError, match="annual and quarterly"):
        read(SDMX)
    with pytest.warns(DataWarning, match="as remarks: OBS_FLAG"):
        assert values(read(SDMX, frequency=1)) == {"a | i15 | dk": {"2020": 1.5, "2021": 2.5}}
    assert values(read(SDMX, frequency=4)) == {"q | i15 | dk": {"2020Q1": 3, "2020Q2": 4}}


def test_in_long_form_a_bad_cell_spoils_only_its_series(tmp_path):
    (tmp_path / "b.csv").write_text("name,year,value\na,2020,1\nb,2020,x\na,2021,2\nb,2021,4\n")
    bank = as_bank(tmp_path / "b.csv")
    assert bank.values("a").tolist() == [1, 2]
    with pytest.raises(InputError, match="cell C3"):
        bank.values("b")


def test_long_form_with_a_label_too_few(read):
    text = "name,year,value,note\n" + "".join(
        f"{n},{y},{y + i},{i}x\n" for n in "ab" for y in (2020, 2021) for i in (0, 1)
    )
    with pytest.raises(InputError, match="several series") as refusal:
        read(text)
    assert "duplicates" not in str(refusal.value)


@pytest.mark.parametrize("spelling", ["%Y-%m-%d", "%d.%m.%Y", "%YM%mD%d", "%Y,%m,%d"])
def test_days_become_whole_months(read, spelling):
    days = pd.bdate_range("2020-01-15", "2020-04-28")
    heading = "year,month,day" if "," in spelling else "date"
    text = f"{heading},x\n" + "".join(f"{day.strftime(spelling)},{day.day}\n" for day in days)
    found = read(text)
    assert codes(found.attrs["notes"]) == {"daily-means", "incomplete-periods"}
    assert values(found) == {"x": {f"2020-0{m}": np.mean(days[days.month == m].day) for m in (2, 3)}}


@pytest.mark.parametrize("last", ['"b, c",2021,"7,5"', '"b,\nc",2021,"7,5"'])
def test_a_tall_download(read, last):
    lines = [f"n{i // 100},{1900 + i % 100},{i}\n" for i in range(TALL)]
    found = read("".join(["k,tid,indhold\n", *lines, last]))
    assert (found["n150"]["1950"], found["b, c"]["2021"], found.count().sum()) == (15_050, 7.5, TALL + 1)


def test_one_series_with_no_name(table, read):
    assert values(table("2019,../2020,1/2021,2")) == {"value": TWO[0]}
    with pytest.warns(DataWarning, match="beside 2019 are taken for names"):
        read("2019,about 3\n2020,1\n2021,2\n2022,3\n")


def test_whole_numbers_as_pandas_writes_them(read):
    assert values(read("year,quarter,x\n2020.0,3.0,1\n2020.0,4.0,2\n")) == {"x": {"2020Q3": 1, "2020Q4": 2}}


@pytest.mark.parametrize(
    ("text", "names"),
    [
        (
            '"DK";"Men";"2020";1\n"DK";"Men";"2021";2\n"DK";"Women";"2020";3\n"DK";"Women";"2021";4',
            ["dk | men", "dk | women"],
        ),
        ("KILDE;TID;INDHOLD\nVind;2020;1\nVind;2021;2\nSol;2020;3\nSol;2021;4", ["vind", "sol"]),
        (
            "By age and time\nUnits: -\n,,2020,2021\nBuilt,1990,1,2\n,1991,3,4",
            ["built | 1990", "built | 1991"],
        ),
        ("Title\nUnits: -\n,,2020,2021\n,,-,-\nH,C,1,2\nF,C,3,4", ["h", "f"]),
        ("region;Index 2020;Index 2021\nOslo;1;2\nBergen;3;4", ["oslo", "bergen"]),
        ("region;A 2020;A 2021;B 2020;B 2021\nOslo;1;2;3;4", ["a | oslo", "b | oslo"]),
        ("Frequency,,Annual\nTIME,2020,,2021,\nGEO (Labels),,,,\nDK,1,b,2,p\nSE,3,e,4,", ["dk", "se"]),
    ],
)
def test_other_exports(read, text, names):
    assert values(read(text)) == dict(zip(names, TWO))


def test_year_and_month_need_not_be_neighbours(read):
    assert values(read("year,k,month,value\n2020,a,1,1\n2020,b,1,2\n")) == {"a": {"2020-01": 1}, "b": {"2020-01": 2}}
