"""ADAM_CHECK, ADAM_FORECAST, ADAM_DECOMPOSE, ADAM_VALUATION and ADAM_USERCOST, as every host calls them."""

import numpy as np
import pytest

import adamref
from tests.support.builders import assert_close
from tests.xl_addin.test_functions import sheet, table_of
from xl_addin.worksheet.functions import FUNCTIONS

pytestmark = pytest.mark.filterwarnings("ignore::adamref.DataWarning")


def arguments(name, **given):
    return [given.get(parameter.name) for parameter in FUNCTIONS[name].parameters]


def called(name, **given):
    return sheet(name, *arguments(name, **given))


def figures(rows):
    return np.array([[np.nan if cell == "#N/A" else cell for cell in row[1:]] for row in rows[1:]])


def under(heading, rows):
    """The texts of a list of findings or notes, each on one line again."""
    texts = []
    for own, line in rows:
        if own:
            texts.append([own, line])
        else:
            texts[-1][1] += f" {line}"
    return [text for own, text in texts if own == heading]


@pytest.fixture(scope="module")
def table(danish):
    return table_of(danish)


@pytest.mark.parametrize(
    "choices",
    [
        {"assume": "iwbz to 3% by 2023", "calibrate": "constants", "add_factors": "mean"},
        {"trend": "hp", "growth": 0.01, "inflation": 0.03, "start": 2015},
    ],
)
def test_a_forecast_takes_each_choice(danish, table, choices):
    scenarios = [["High", "iwbz+2pp"], [None, "cpuxh-1%"], [None, None]]
    cells = {"scenarios": scenarios, "series": "phk fibh", "sample_first": 1980, "settings": "iwbid=0.005"}
    rows = called("ADAM_FORECAST", model="apr23", data=table, until=2025, first=2010, **cells, **choices)
    same = {"scenarios": scenarios, "series": "phk fibh", "sample": "1980:", "values": {"iwbid": 0.005}}
    expected = adamref.forecast("apr23", danish, until=2025, **same, **choices).levels.loc["2010":]
    assert rows[0][1:] == ["phk", "fibh", "High:phk", "High:fibh"] and rows[1][0] == 2010
    assert_close(figures(rows), expected, 1e-12)


def test_a_turned_table_gives_a_turned_forecast(table):
    plain, turned = (sheet("ADAM_FORECAST", "apr23", cells, 2020) for cells in (table, list(zip(*table))))
    assert turned == [list(row) for row in zip(*plain)]


def test_a_warning_is_seen_in_the_corner_and_told_in_words(table):
    assert sheet("ADAM_FORECAST", "apr23", table, 2020)[0][0] == "period"
    given = {"model": "apr23", "data": table, "until": 2020, "calibrate": "published"}
    assert called("ADAM_FORECAST", **given)[0][0] == "period (warning: see ADAM_WHY)"
    notes = called("ADAM_FORECAST", **given, show="notes")
    (drift,) = [text for text in under("warning", notes) if "do not suit" in text]
    assert notes[1][0] == "warning" and '"constants" in the argument calibrate' in drift
    assert len(under("step", notes)) > 8 and max(len(line) for _, line in notes) <= 255
    why = sheet("ADAM_WHY", "ADAM_FORECAST", *arguments("ADAM_FORECAST", **given))[0][0]
    assert f"Warning: {drift}" in why and "Note: After 2018" in why


def test_numbers_that_are_left_out_of_the_table_are_a_warning(table):
    with_total = [*table, ["mean", *[1.0] * (len(table[0]) - 1)]]
    assert sheet("ADAM_VALUATION", "apr23", with_total)[0][0] == "period (warning: see ADAM_WHY)"
    assert "left out" in under("warning", sheet("ADAM_CHECK", with_total, "apr23"))[0]


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        ({"model": 45017}, "model must be text"),
        ({"until": [[None]]}, "until must be one period"),
        ({"until": 2010}, "the argument start"),
        ({"show": "levels"}, "show is one of"),
        ({"first": 2030}, "after the forecast's end"),
        ({"assume": 0.03}, "assume must be text"),
        ({"scenarios": "iwbz+2pp"}, "two columns"),
        ({"growth": "1,5"}, "growth must be a number"),
    ],
)
def test_a_wrong_argument_is_an_error_with_its_reason(table, wrong, words):
    assert called("ADAM_FORECAST", **{"model": "apr23", "data": table, "until": 2020} | wrong) == [["#VALUE!"]]
    assert words in sheet("ADAM_WHY")[0][0]


def test_decompose_adds_up_to_the_data(danish, table):
    given = {"model": "apr23", "series": "phk", "data": table, "first": 2000, "last": 2007}
    rows = called("ADAM_DECOMPOSE", **given, drivers="mine=iwb30; mine=iwbflx")
    change = 100 * np.log(danish.phk["2000":"2007"] / danish.phk["1999"])
    assert_close(figures(rows)[:, :-1].sum(axis=1), change, 1e-9)
    assert_close(
        figures(rows),
        adamref.decompose("apr23", "phk", danish, period="2000:2007", drivers={"mine": "iwb30 iwbflx"}).frame,
    )
    assert called("ADAM_DECOMPOSE", **given, shocks="iwbz+1pp; cpuxh+1%")[0][1:3] == ["iwbz+1pp", "cpuxh+1%"]
    assert "100 × log points" in under("note", called("ADAM_DECOMPOSE", **given, show="notes"))[0]


def test_valuation_comes_with_its_sentences(danish, table):
    expected = adamref.valuation("jul17x", danish, calibrate="constants")
    assert_close(figures(sheet("ADAM_VALUATION", "jul17x", table, None, "constants")), expected.frame)
    assert under("note", sheet("ADAM_VALUATION", "jul17x", table, "notes", "constants"))[0] == expected.sentences[0]


@pytest.mark.parametrize("vintage", ["apr23", "jul17x", "dec09", "fit18"])
def test_the_user_costs_parts_add_up(history, vintage):
    rows = sheet("ADAM_USERCOST", table_of(history), vintage)
    parts = dict(zip(rows[0][1:], figures(rows)[2:].T))
    x = history.iloc[2:]
    assert_close(parts["interest"], (1 - x.tsuih) * (x.bobl30 * x.iwb30 + (1 - x.bobl30) * x.iwbflx))
    assert_close(parts["repayment"], x.bafd / 2)
    assert_close(parts["inflation"], -x.rpibhe / 2 * (1 if vintage == "dec09" else 1 - x.bfinvbhe))
    assert ("fee" in parts) == (vintage == "apr23") and {"taxes", "depreciation"} < parts.keys()
    total = parts.pop("buibhx")
    assert_close(sum(parts.values()), total)
    assert_close(total, adamref.evaluate(f"{vintage.replace('fit18', 'jul17x')}.buibhx", history).buibhx[2:])


def test_the_user_cost_refuses_per_cent_and_a_model_without_one(history):
    assert sheet("ADAM_USERCOST", table_of(history.assign(iwb30=100 * history.iwb30))) == [["#NUM!"]]
    assert sheet("ADAM_USERCOST", table_of(history), "kvarts") == [["#VALUE!"]]


def test_check_knows_the_vintage_that_made_the_data(history):
    rows = sheet("ADAM_CHECK", table_of(history))
    assert rows[0][1].startswith("The data suit apr23") and [row[1] for row in rows[1:4]] == [1966, 2024, 2024]
    assert "suit the data too" in under("apr23", rows)[0] and "do not suit" in under("jul17x", rows)[0]


def test_check_names_what_is_missing_and_in_doubt(danish):
    def check(data):
        return sheet("ADAM_CHECK", table_of(data), "apr23")

    rows = check(danish.rename(columns={"tsuih": "tsuh"}))
    assert rows[0][1] == "No model can run on these data." and "Did you mean tsuh?" in under("missing", rows)[0]
    assert "per cent" in under("apr23", check(danish.assign(iwb30=100 * danish.iwb30)))[0]
    assert "cpuxh in 1990" in under("apr23", check(danish.assign(cpuxh=danish.cpuxh.drop("1990"))))[1]
    later = danish.copy()
    later.loc["2016":, ["phk", "fkbh"]] = np.nan
    assert [row[1] for row in check(later)[2:4]] == [2018, 2015]


def why(name, **given):
    return sheet("ADAM_WHY", name, *arguments(name, **given))[0][0]


def test_why_does_not_call_a_gap_a_failure(danish):
    assert why("ADAM_FORECAST", model="apr23", data=table_of(danish), until=2020).startswith("It does not fail. #N/A")


def test_why_advises_what_a_sheet_can_do(danish):
    def reason(table):
        return why("ADAM_FORECAST", model="apr23", data=table_of(table), until=2020)

    assert "or with a column of that name" in reason(danish.drop(columns="iwbid"))
    assert "sample_first and sample_last" in reason(danish.assign(phk=danish.phk.mask(danish.index == "2016")))
    assert "For no correction, let kpfkbh be 1." in sheet("ADAM_WHY", "FIBH", table_of(danish), 2018)[0][0]


def test_an_estimate_of_another_equation_fails(danish):
    estimate = sheet("ADAM_ESTIMATE", "apr23.phk", table_of(danish), 1974, 2018)
    corners = [
        called("ADAM_SIMULATE", model=m, first=2025, last=2026, settings=estimate)[0][0] for m in ("apr23", "jul17x")
    ]
    assert corners == ["period (constructed)", "#VALUE!"]


def test_a_forecast_takes_an_estimates_table(table):
    choices = {"data": table, "until": 2022, "series": "phk"}
    estimate = called("ADAM_ESTIMATE", equation="apr23.phk", data=table, first=1974, last=2018)
    own = figures(called("ADAM_FORECAST", model="apr23", **choices))
    assert_close(figures(called("ADAM_FORECAST", model="apr23", settings=estimate, **choices)), own, 1e-9)
    estimate = called("ADAM_ESTIMATE", equation="apr23.phk", data=table, first=1985, last=2018)
    assert abs(figures(called("ADAM_FORECAST", model="apr23", settings=estimate, **choices)) / own - 1)[-1] > 1e-3
    assert called("ADAM_FORECAST", model="jul17x", settings=estimate, **choices) == [["#VALUE!"]]
    assert "The estimate is of apr23.phk" in sheet("ADAM_WHY")[0][0]


@pytest.mark.parametrize(("name", "value"), [("iwb30", 0.66), ("iwbid", 0.8), ("iwbid", 0.15)])
def test_a_low_rate_in_per_cent_gives_no_user_cost(danish, name, value):
    assert sheet("BUIBHX", table_of(danish.assign(**{name: value})), 2018) == [["#NUM!"]]
    assert "[per-cent]" in sheet("ADAM_WHY")[0][0]


def test_why_names_the_unit_that_a_cell_refuses(danish):
    in_billions = table_of(danish.assign(ssyej=danish.ssyej / 1000))
    assert sheet("BUIBHX", in_billions, 2018) == [["#NUM!"]]
    assert "[amount-unit]" in str(sheet("ADAM_WHY", "BUIBHX", in_billions, 2018))
    assert "per cent" in str(sheet("ADAM_WHY", "BAFD_JUL17X", 1, 1, 0.66, 30, 30))


def test_a_shock_that_is_likely_in_points_fails_unless_it_is_allowed():
    def corner(shock, **more):
        return called("ADAM_SIMULATE", model="apr23", first=2025, last=2026, shocks=shock, **more)[0][0]

    assert corner("iwbz+0.25") == "#NUM!"
    assert "warning" in corner("iwbz+0.25", allow="shock-unit") and "warning" not in corner("iwbz+0.25pp")
