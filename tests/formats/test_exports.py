"""Tables as statistical offices export them. All are constructed, and written with | between their lines."""

import pytest

from adamref import DataWarning, InputError
from tests.formats.test_labels import values


@pytest.fixture
def series(read):
    return lambda text, **options: values(read(text.replace("|", "\n"), **options))


@pytest.mark.parametrize(
    ("first", "second", "periods"),
    [
        ("2020K1 2020K1", "2020K2 2020Q2", ["2020Q1", "2020Q2"]),
        ("2020 2020", "2021 2021", ["2020", "2021"]),
        ("2020-01: 2020-01", "2020-02:2020-02", ["2020-01", "2020-02"]),
        ("2020 1)", "2021²", ["2020", "2021"]),
        ("1Q2020", "2Q2020", ["2020Q1", "2020Q2"]),
    ],
)
def test_a_period_with_its_code_or_a_footnote(series, first, second, periods):
    expected = {"a": dict(zip(periods, [1, 2])), "b": dict(zip(periods, [3, 4]))}
    assert series(f"X;TID;INDHOLD|a;{first};1|a;{second};2|b;{first};3|b;{second};4") == expected
    assert series(f";{first};{second}|a;1;2|b;3;4") == expected


@pytest.mark.parametrize(
    ("text", "frequency", "periods"),
    [
        ("2020-01-01,1|2020-07-01,2|2021-01-01,3", 4, ["2020Q1", "2020Q3", "2021Q1"]),
        ("2019-09-13,1|2020-03-20,2|2021-10-01,3", 12, ["2019-09", "2020-03", "2021-10"]),
        ("2020-03,1|2020-04,2|2021-01,3", 4, ["2020Q3", "2020Q4", "2021Q1"]),
        ("2020-03,1|2020-04,2|2021-01,3", 12, ["2020-03", "2020-04", "2021-01"]),
    ],
)
def test_periods_that_do_not_tell_their_length_need_a_frequency(series, text, frequency, periods):
    with pytest.raises(InputError, match=f"frequency={frequency}"):
        series(f"date,x|{text}")
    assert series(f"date,x|{text}", frequency=frequency) == {"x": dict(zip(periods, [1, 2, 3]))}


def test_dated_series_in_long_form_have_each_their_own_frequency(series):
    text = "s,date,value|a,2019-01-01,1|a,2020-01-01,2|a,2021-01-01,3|q,2020-01-01,4|q,2020-04-01,5|q,2020-07-01,6"
    text += "".join(f"|d,2020-01-{day:02},9" for day in range(1, 32))
    assert series(text, frequency=1) == {"a": {"2019": 1, "2020": 2, "2021": 3}}
    assert series(text, frequency=4) == {"q": {"2020Q1": 4, "2020Q2": 5, "2020Q3": 6}}


def test_years_beside_quarters(series):
    text = ",2020,2020Q3,2020Q4,2021|a,1,2,3,4"
    with pytest.raises(InputError, match="annual and quarterly"):
        series(text)
    assert series(text, frequency=1) == {"a": {"2020": 1, "2021": 4}}
    assert series(text, frequency=4) == {"a": {"2020Q3": 2, "2020Q4": 3}}


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("year,quarter,x|2020,Q3,1|,Q4,2|,Q1,3|2021,Q2,4", "to which year each quarter belongs"),
        ("year,quarter,x|2020,1,1|2020,2,2|2020,Total,3|2021,1,4", "B4.*'Total' is no quarter"),
        ("year,month,x|2019,12,1|2020,,2", "B3.* is no month"),
        ("year,note,x|2020,a,1|,b,2|2021,c,3", "A3.* is no period"),
        (",2020,2021|A,,|x,1,2|y,3,4|B,,|x,5,6|y,7,8|Total,9,9", "occurs twice"),
        ("t,x|01 Market 2020,1|01 Other 2020,2", "no table"),
        ("t,x|2008/09,1|2009/10,2", "'2008/09' is no period"),
        ("t,x|31-01-20,1|29-02-20,2", "'31-01-20' is no period"),
        ("t,x|2019-12-31 23:00,1|2020-12-31 23:00,2", "23:00' is no period"),
    ],
)
def test_a_refusal_names_its_cause(series, text, cause):
    with pytest.raises(InputError, match=cause):
        series(text)


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("X;TID;INDHOLD|1.1;2020;1|1.1;2021;2|1.10;2020;3|1.10;2021;4", ["1.1", "1.10"]),
        ("Country Name,Country Code,2020,2021|Denmark,DNK,1,2|Sweden,SWE,3,4", ["dnk", "swe"]),
    ],
)
def test_codes(series, text, names):
    assert series(text) == dict(zip(names, [{"2020": 1, "2021": 2}, {"2020": 3, "2021": 4}]))


def test_labels_that_begin_like_stages_are_not_joined(series):
    text = "X;TID;INDHOLD|Final use;2020;1|Final use;2021;2|Final demand;2022;3|Final demand;2023;4"
    assert series(text) == {"final use": {"2020": 1, "2021": 2}, "final demand": {"2022": 3, "2023": 4}}


def test_sections_in_the_column_of_names(series):
    found = series(",2020,2021|Current prices,,|GDP,1,2|Imports,3,4|Volumes,,|GDP,5,6|Imports,7,8")
    assert {name: x["2021"] for name, x in found.items()} == {
        "current prices | gdp": 2,
        "current prices | imports": 4,
        "volumes | gdp": 6,
        "volumes | imports": 8,
    }


def test_eurostats_flags_and_headings(read):
    with pytest.warns(DataWarning, match="i, n"):
        found = read("unit,geo\\time\t2020 \t2021 \nPC,DK\t0 n\t2 i\n")
    assert values(found) == {"pc,dk": {"2020": 0, "2021": 2}}
    assert "geo=DK" in found.attrs["about"]["pc,dk"].aliases
