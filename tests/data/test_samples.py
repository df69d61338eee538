"""The sample of a mean or an HP trend is the same in cells, in `eval` and in `evaluate`, and each says which."""

import shutil
from pathlib import Path

import numpy as np
import pytest
from statsmodels.tsa.filters.hp_filter import hpfilter

import adamref
from adamref import DataWarning, InputError
from tests.support.builders import frame
from tests.xl_addin.test_functions import sheet, table_of


def wage_terms(data):
    """Apr23's wage growth less its short-run terms, as the paper prints them: what trends, and what does not."""
    growth = np.log(data.lna).diff()
    trending = growth - 0.3 * np.log(np.sqrt(data.pcpn * data.pyfbx)).diff()
    return trending, 0.22965 * growth.diff().shift() - 0.39865 * data.bulb.diff()


def mean_over(data, first, last):
    trending, cyclical = wage_terms(data)
    return (trending - cyclical)[str(first) : str(last)].mean(skipna=False)


def test_the_danish_table(danish, danish_file, run):
    assert sheet("GLNA", table_of(danish), 2018) == [[pytest.approx(0.0290, abs=5e-5)]]
    assert sheet("GLNA", table_of(danish), 2018, None, 1969, 2018) == [[pytest.approx(0.0493, abs=5e-5)]]
    result = run("eval", "apr23.glna", "--data", danish_file)
    assert "0.0290" in result.stdout
    assert "averaged over 1983:2018" in result.stderr


@pytest.mark.parametrize(
    ("name", "vintage", "sample"),
    [
        ("GLNA", "apr23", "1983:2019"),
        ("GPHK", "apr23", "1974:2019"),
        ("GFKBH", "apr23", "1969:2019"),
        ("GPHK", "dec09", "1973:2006"),
        ("HP_GLNA", "apr23", "1969:2024"),
        ("HP_GPHK", "apr23", "1967:2024"),
        ("HP_GFKBH", "apr23", "1967:2024"),
    ],
)
def test_each_default(history, name, vintage, sample):
    id, table = f"{vintage}.{name}", table_of(history)
    default, asked = adamref.evaluate(id, history), adamref.evaluate(id, history, period=sample)
    expected = [[asked.loc["2000"].item()]]
    assert default.attrs["sample"] == asked.attrs["sample"] == sample
    assert [[default.loc["2000"].item()]] == expected
    assert sheet(name, table, 2000, vintage) == expected
    assert sheet(name, table, 2000, vintage, *sample.split(":")) == expected
    assert f"over {sample}" in sheet("ADAM_WHY", name, table, 2000, vintage)[0][0]


@pytest.mark.parametrize(
    ("years", "ends", "sample"),
    [
        (("1966", "2024"), (None, None), (1983, 2019)),
        (("1990", "2010"), (None, None), (1993, 2010)),  # the lags take three years
        (("1966", "1982"), (None, None), (1969, 1982)),
        (("2017", "2024"), (None, None), (2020, 2024)),  # the years in the paper's sample serve as lags only
        (("1966", "2024"), (1975, 2000), (1975, 2000)),
        (("1966", "2024"), (1990, None), (1990, 2019)),
        (("1966", "2024"), (None, 2000), (1983, 2000)),
        (("1966", "2024"), (2020, None), (2020, 2024)),
        (("1966", "2024"), (None, 1980), (1969, 1980)),
    ],
)
def test_the_mean_against_the_papers_formula(history, years, ends, sample):
    data = history[years[0] : years[1]]
    assert sheet("GLNA", table_of(data), years[1], None, *ends) == [[pytest.approx(mean_over(data, *sample))]]


def test_a_table_outside_the_papers_sample_is_told_of(history):
    data, words = history[:"1982"], "1969:1982: the whole table, since it has no part in the paper's sample, 1983:2019"
    assert words in sheet("ADAM_WHY", "GLNA", table_of(data), 1980)[0][0]
    with pytest.warns(DataWarning, match=words):
        adamref.evaluate("apr23.glna", data)


def test_a_short_sample_is_told_of(history):
    with pytest.warns(DataWarning, match="averaged over 2018: .*short sample"):
        adamref.evaluate("apr23.glna", history, period="2018")


def test_a_gap_matters_only_inside_the_sample(history):
    def with_gap(year):
        return history.assign(bulb=history.bulb.mask(history.index.year == year))

    assert adamref.evaluate("apr23.glna", with_gap(1975)).glna.iloc[0] == pytest.approx(mean_over(history, 1983, 2019))
    for year in (1983, 2000, 2019):
        with pytest.raises(InputError, match=f"for {year}, which is in the sample"):
            adamref.evaluate("apr23.glna", with_gap(year))


def test_the_filters_ends_against_statsmodels(history):
    trending, cyclical = (terms["1990":"2010"] for terms in wage_terms(history))
    expected = hpfilter(trending.to_numpy(), 100)[1] - cyclical.mean()
    column = [row[0] for row in sheet("HP_GLNA", table_of(history), None, None, 1990, 2010)]
    assert column[24:45] == pytest.approx(expected)
    assert set(column[:24] + column[45:]) == {"#N/A"}


@pytest.mark.parametrize(
    ("ends", "error", "words"),
    [
        ((2000, 1990), "#VALUE!", "after its last"),
        ((1900, 1990), "#N/A", "first lies outside the table"),
        ((1990, 2030), "#N/A", "last lies outside the table"),
        ((1966, 1990), "#VALUE!", "cannot be computed for 1966"),
        (([[None]], 1990), "#VALUE!", "first must be one period"),
        (("1990:2000", None), "#VALUE!", "first must be one period"),
        (([[1990.0], [1991.0]], None), "#VALUE!", "first must be one cell"),
    ],
)
def test_bad_ends(history, ends, error, words):
    arguments = (table_of(history), 2018, None, *ends)
    assert sheet("GLNA", *arguments) == [[error]]
    assert words in sheet("ADAM_WHY", "GLNA", *arguments)[0][0]


@pytest.mark.parametrize("name", ["table_means.ods", "table_means.calc.xlsx"])
def test_calls_saved_with_the_first_release_calculate_in_calc(calc, name, tmp_path):
    """Calc saved these under the released add-in, with a constructed table for 2000:2024."""
    calc.open(shutil.copy(Path(__file__).parents[1] / "released" / name, tmp_path))  # Calc leaves locks behind
    header, *rows = calc.read("", "A1:E26")
    data = frame(2000, **dict(zip(header, zip(*rows))))
    calc.recalculate()
    mean, with_vintage, without_vintage, of_ranges = (row[0] for row in calc.read("", "G1:G4"))
    assert mean == pytest.approx(mean_over(data, 2003, 2019))
    assert [with_vintage, without_vintage, of_ranges] == pytest.approx([0.0247065625, 0.0247065625, 0.0281308010])
    assert calc.value('=GLNA(A1:E26;2018;"apr23";2003;2024)') == pytest.approx(0.0281308010)
    assert calc.value("=GLNA(A1:E26;2018;;;2015)") == pytest.approx(mean_over(data, 2003, 2015))
    assert calc.value("=GLNA(A1:E26;2018;;Z99;2015)") == {"error": "#VALUE!"}
