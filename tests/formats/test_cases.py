"""Tables that were once misread, and the property that keeps their kind away: a name changes no value."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import adamref
from refimpl.formats.tables import words

NAN = np.nan
TIME_WORDS = words.PERIOD_WORDS | words.QUARTER_WORDS | words.MONTH_WORDS | words.DAY_WORDS
TELLING_NAMES = sorted((words.TEXT_WORDS | words.CODE_WORDS | words.TECHNICAL_WORDS | words.VALUE_WORDS) - TIME_WORDS)


@pytest.fixture(scope="module")
def folder(data):
    return data.with_name("cases")


@pytest.mark.parametrize(
    ("file", "count", "name", "first", "values"),
    [
        ("country-code.csv", 3, "dnk", "2018", [2.0, 1.5, -2.4, 6.8]),
        ("late-series.csv", 3, "price", "2019", [125, 133, 131]),
        ("code-word.csv", 3, "industry", "2019", [243, 239, 235]),
        ("double-dash.xls", 2, "balance", "2020", [NAN, NAN, 3.41]),
        ("note-in-parts.px", 2, "north", "2020", [1.5, 2.5, 3.5]),
        ("month-first.csv", 1, "x", "2021-10", [1.5, 2.5, 3.5, 4.5]),
        ("decimal-years.csv", 1, "x", "2021-02", [2.5, 3.5, 4.5, 5.5]),
        ("row-numbers.csv", 4, "houses | north", "2020Q1", [58.2, 60.2, 62.7]),
    ],
)
def test_it_is_read(folder, file, count, name, first, values):
    found = adamref.read_bank(folder / file)
    assert len(found.columns) == count and not found.attrs["notes"]
    np.testing.assert_array_equal(found[name][first:], values)


@pytest.mark.parametrize(
    ("file", "place"),
    [
        ("serial-dates.csv", "serial numbers"),
        ("stray-comma.csv", "line 3"),
        ("subtitles.csv", "A5"),
        ("second-table.csv", "C2"),
        ("mixed-per-cent.csv", "B3"),
    ],
)
def test_it_is_refused(folder, file, place):
    with pytest.raises(adamref.InputError, match=place):
        adamref.read_bank(folder / file)


cells = st.sampled_from(["", "0", "1", "7", "101", "147", "2.5", "-3.25"])


@settings(max_examples=400)
@given(
    name=st.sampled_from(TELLING_NAMES),
    columns=st.lists(st.lists(cells, min_size=4, max_size=4).filter(any), min_size=3, max_size=3),
    position=st.integers(0, 2),
    turned=st.booleans(),
    groups=st.sampled_from([None, ["east", "east", "west", "west"]]),
)
def test_renaming_a_series_changes_no_value(read, name, columns, position, turned, groups):
    def values(names):
        periods = [["place", *groups], ["year", "2020", "2021", "2020", "2021"]] if groups else [["year", *"0123"]]
        lines = [[f"202{cell}" if len(cell) == 1 else cell for cell in line] for line in periods]
        lines += [[own, *column] for own, column in zip(names, columns)]
        rows = lines if turned and not groups else zip(*lines)
        return read("\n".join(map(",".join, rows))).to_numpy()

    plain = ["alpha", "beta", "gamma"]
    if groups and name in words.VALUE_WORDS:  # that says that the other columns hold labels
        return
    np.testing.assert_array_equal(values([*plain[:position], name, *plain[position + 1 :]]), values(plain))


PX = 'CHARSET="ANSI";\nCODEPAGE="{}";\nSTUB="by";HEADING="t";VALUES("by")="Łódź";VALUES("t")="a","b","c";{}DATA=1 2 3;'


@pytest.mark.parametrize("saved_as", ["iso-8859-2", "utf-8"])
@pytest.mark.parametrize("times", ['TLIST(Q1),"20204","20211","20212"', 'TLIST(Q1, "20204"-"20212")'])
def test_pc_axis_states_its_encoding_and_its_periods(read, saved_as, times):
    found = read(PX.format("iso-8859-2", f'TIMEVAL("t")={times};').encode(saved_as), "t.px")
    assert {str(period): value for period, value in found["łódź"].items()} == {"2020Q4": 1, "2021Q1": 2, "2021Q2": 3}
