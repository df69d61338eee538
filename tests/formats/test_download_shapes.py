"""Shapes of download in which a value could pass for a period, or a label reach too far. All are constructed."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adamref import DataWarning, InputError
from tests.formats.test_labels import TWO, values

pytestmark = pytest.mark.filterwarnings("error")
CAPTION = "Dwellings\nEnhed: Antal\n"
like_years = st.integers(1600, 2500)


@given(st.lists(like_years, min_size=2, max_size=4))
def test_one_period_without_a_header(read, counts):
    text = "".join(f'"Town {i}";"2010";{count}\n' for i, count in enumerate(counts))
    assert values(read(text)) == {f"town {i}": {"2010": count} for i, count in enumerate(counts)}


def test_two_columns_of_years_without_a_header_are_refused(read):
    text = "".join(f"Flats;{year};{built};{year - built}\n" for year in (2020, 2021) for built in (2015, 2016, 2017))
    with pytest.raises(InputError, match=r"cell B1 .* taken for labels, and the column with 2015 for the time"):
        read(text)
    assert values(read(f"use;time;built;value\n{text}"))["flats | built=2015"] == {"2020": 5, "2021": 6}


@pytest.mark.parametrize("counts", [(2018, 2019, 2050, 2070), (2345, 2456, 2567, 2568), (2100, 2099, 2001, 1950)])
def test_counts_near_2000_are_no_second_table(read, counts):
    row = ";".join(map(str, counts))
    groups = f"East\n;Houses;{row}\n;Flats;1;2;3;4\nWest\n;Houses;5;6;7;8\n;Flats;{row}"
    found = read(f"{CAPTION};;2015K1;2015K2;2015K3;2015K4\n{groups}")
    assert tuple(found["east | houses"]) == tuple(found["west | flats"]) == counts


@pytest.mark.parametrize(
    "text",
    [
        ",,Index,,,Change,/,a,b,c,a,b,c/2020,1,2,3,4,5,6/2021,1,2,3,4,5,6",
        ",,,Index,,,Change/,a,b,c,a,b,c/2020,1,2,3,4,5,6/2021,1,2,3,4,5,6",
        ",,Index,,,Change,/,2020,2021,2022,2020,2021,2022/dk,1,2,3,4,5,6",
    ],
)
def test_an_outer_label_that_is_not_at_the_start_of_its_group(table, text):
    with pytest.raises(InputError, match="'Index' seems to stand in the middle of what it labels"):
        table(text)


def test_a_total_after_the_last_group_is_refused(read):
    with pytest.raises(InputError, match=r"cell F2 .* 'I alt' is taken to belong to 'Women'"):
        read(",Men,,Women,,\n,a,b,a,b,I alt\n2020,1,2,3,4,10\n2021,5,6,7,8,26")
    assert read(",Men,,Women,\n,a,Total,a,Total\n2020,1,2,3,4\n2021,5,6,7,8")["women | total"].tolist() == [4, 8]


@pytest.mark.parametrize(
    "text",
    [
        "Title\n;;2020;2021\nCurrent\n;gdp;1;2\n;cons;3;4\nChained\n;gdp;5;6\n;inv;7;8",
        f"{CAPTION};2020;2021\nCurrent;;\ngdp;1;2\ncons;3;4\nChained;;\ngdp;5;6\ninv;7;8",
    ],
)
def test_groups_that_share_only_some_names(read, text):
    found = {name: column.iloc[0] for name, column in read(text).items()}
    assert found == {"current | gdp": 1, "current | cons": 3, "chained | gdp": 5, "chained | inv": 7}


@pytest.mark.parametrize(
    "text",
    [
        f"{CAPTION};2020;2021\nincome;1;2\nother;3;4\nspending;5;6\nother;7;8",
        ";2020;2021\nCurrent;;\nother;1;2\ncons;3;4\nChained;;\nother;5;6\ninv;7;8",
    ],
)
def test_different_series_of_one_name_get_no_advice_to_drop_one(read, text):
    with pytest.raises(InputError, match=r"other occurs twice or more, .* Give each its own name[.]$"):
        read(text)


def test_years_of_construction_among_the_labels(read):
    found = read(f"{CAPTION};2020;2021\nBefore 2015;11;12\n2015;21;22\n2016;31;32\nUnknown;41;42")
    assert found.iloc[0].to_dict() == {"before 2015": 11, "2015": 21, "2016": 31, "unknown": 41}


def test_periods_along_both_sides(read):
    with pytest.raises(InputError, match="Periods stand along both sides"):
        read(f"{CAPTION};2015;2016\n2020;10;11\n2021;12;13")
    assert read(f"{CAPTION};built 2015;built 2016\n2020;10;11\n2021;12;13")["built 2016"].tolist() == [11, 13]


def test_the_ecb_writes_each_day_twice(read):
    lines = [f"2020-01-{day:02},{day:02} Jan 2020,{day}" for day in range(1, 32)]
    with pytest.warns(DataWarning, match="means of months|as text"):
        assert values(read("\n".join(["DATE,TIME PERIOD,rate", *lines]))) == {"rate": {"2020-01": 16}}
    with pytest.raises(InputError, match="second table"):
        read("\n".join(["DATE,TIME PERIOD,rate", *lines]).replace("Jan", "Mar"))


BY_YEAR_BUILT = ";;2008;2009\nDenmark;2021;24000;17000\n;2022;24001;17001\n"


@pytest.mark.parametrize(
    "text",
    [
        f"Boliger efter område, tid og opførelsesår\nEnhed: Antal\n{BY_YEAR_BUILT}",
        "Dwellings by time and year built\nUnits: Number\n;;2008;2009\nDenmark;2021;24000;17000",
        "area;year;2008;2009\nDenmark;2021;24000;17000\nDenmark;2022;24001;17001",
    ],
)
def test_the_time_among_the_labels_is_refused(read, text):
    with pytest.raises(InputError, match="these seem to be the time"):
        read(text)


def test_years_on_both_sides_are_refused_unless_the_title_tells(read):
    with pytest.raises(InputError, match=r"cell B4 .* these are taken for labels"):
        read(CAPTION + BY_YEAR_BUILT)
    found = read(f"Boliger efter område, opførelsesår og tid\nEnhed: Antal\n{BY_YEAR_BUILT}")
    assert values(found)["denmark | 2022"] == {"2008": 24001, "2009": 17001}


SDMX = "VALUE:Value,TIME_PERIOD: Time,OBS_VALUE:Observation Value\n"
FOOTER = "\n\nKontakt:\n+47 409 02 345\n\nBasisperiode\nIndeks:\n2015\n"


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("VALUE,TIME_PERIOD,OBS_VALUE\nN,2020,1\nN,2021,2\nR,2020,3\nR,2021,4", ["n", "r"]),
        (f"{SDMX}N: Nominal,2020,1\nN: Nominal,2021,2\nR: Real,2020,3\nR: Real,2021,4", ["n: nominal", "r: real"]),
        ("Country,2020 [YR2020],2021 [YR2021],2022 [YR2022]\nDK,1,2,no data\nSE,3,4,..", ["dk", "se"]),
        ("area;2020 Persons;2021 Persons\nOslo;1;2\nBergen;3;4", ["oslo", "bergen"]),
        ("area;2020 a;2020 b;2021 a;2021 b\nOslo;1;3;2;4", ["a | oslo", "b | oslo"]),
        (";101;147\n2020;1;3\n2021;2;4", ["101", "147"]),
        (f"{CAPTION};2020;2021\n101;1;2\n147;3;4", ["101", "147"]),
        ("2020;Aarhus;1\n2020;Odense;3\n2021;Aarhus;2\n2021;Odense;4", ["aarhus", "odense"]),
        ("2020;Aarhus;1\n;Odense;3\n2021;Aarhus;2\n;Odense;4", ["aarhus", "odense"]),
        (f"{CAPTION};;2020;2021\n;;2020;2021\n000;DK;1;2\n084;East;3;4", ["dk", "east"]),
        ("DATE,TIME PERIOD,a,b\n2020-12-31,2020Dec,1,3\n2021-12-31,2021Dec,2,4", ["a", "b"]),
        (f";a;b\n2020;1;3\n2021;2;4{FOOTER}", ["a", "b"]),
        (f";;2020;2021\nOslo;all;1;2\nBergen;all;3;4{FOOTER}", ["oslo", "bergen"]),
    ],
)
def test_the_shapes_of_other_offices(read, text, names):
    found = read(text)
    assert values(found) == dict(zip(names, TWO))
    assert str(found.index[0]) == "2020"


def test_a_code_for_the_period_tells_no_series_apart(read):
    lines = (f"{land},{year},YR{year},{x}" for land, year, x in zip("aabb", [2020, 2021] * 2, range(1, 5)))
    with pytest.warns(DataWarning, match="as remarks: Time Code"):
        assert list(values(read("\n".join(["Country,Time,Time Code,gdp", *lines]))).values()) == TWO


@pytest.mark.parametrize(("heading", "old", "new"), [("name", "a", "b"), ("unit", "y2015", "y2020"), ("code", 7, 8)])
def test_a_series_that_takes_over_from_another_is_not_joined_to_it(read, heading, old, new):
    lines = [f"east,{old},2020,1", f"west,{old},2020,2", f"east,{new},2021,3", f"west,{new},2021,4"]
    found = values(read("\n".join([f"region,{heading},year,value", *lines])))
    assert sorted(found.values(), key=str) == [{"2020": 1}, {"2020": 2}, {"2021": 3}, {"2021": 4}]


def test_the_column_that_is_called_year_is_the_time(read):
    found = read("region,year,number\n101,2020,2010\n147,2020,2011\n101,2021,2012\n147,2021,2013")
    assert values(found)["region=147 | number"] == {"2020": 2011, "2021": 2013}


@pytest.mark.parametrize("turned", [False, True])
def test_the_years_after_many_series(read, turned):
    columns = [[f"x{i}", i, i + 0.5] for i in range(40)] + [["year", 2020, 2021]]
    rows = columns if turned else zip(*columns)
    assert values(read("\n".join(",".join(map(str, row)) for row in rows)))["x39"] == {"2020": 39, "2021": 39.5}


def test_quarters_that_are_written_as_their_last_month(read):
    text = "period,a\n2020-09,1\n2020-12,2\n2021-03,3"
    assert values(read(text, frequency=4)) == {"a": {"2020Q3": 1, "2020Q4": 2, "2021Q1": 3}}
    with pytest.raises(InputError, match="holds monthly series"):
        read(text.replace("2020-09", "2020-11"), frequency=4)
