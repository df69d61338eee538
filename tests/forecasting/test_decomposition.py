import numpy as np
import pandas as pd
import pytest

import adamref

PERIOD = "2060:2070"


def simulated(vintage, shocks, run):
    """A still economy, in which only the shocks move anything."""
    flags = [word for shock in shocks for word in ("--shock", shock)]
    run("simulate", vintage, "--period", PERIOD, "--growth", 0, "--inflation", 0, *flags, "--bank-out", "bank.csv")
    return adamref.read_bank("bank.csv")[: PERIOD[-4:]]


@pytest.mark.parametrize("vintage", ["apr23", "dec09"])
@pytest.mark.parametrize(
    ("shock", "driver"),
    [
        ("iwbz+1pp@2062:", "rates"),
        ("cpuxh grows 2%", "income"),
        ("tssyej*1.5", "taxes"),
        ("tsuih=20%", "taxes"),
        ("pibh+10%", "building_costs"),
        ("nbs*3", "supply"),
        ("jrfkbh+0.002", "supply"),
        ("jrphk+0.05@2061", "unexplained"),
    ],
)
def test_one_known_driver_gets_all_of_it(run, vintage, shock, driver):
    bank = simulated(vintage, [shock], run)
    parts = adamref.decompose(vintage, "phk", bank, period=PERIOD, calibrate="published").frame
    change = 100 * np.log(bank.phk["2060":] / bank.phk["2059"])
    assert np.abs(change).max() > 0.5
    np.testing.assert_allclose(parts.total, change, atol=1e-9)
    np.testing.assert_allclose(parts[driver], change, atol=1e-6)


@pytest.mark.parametrize(("shock", "driver"), [("iwbz+1pp@2062:", "rates"), ("cpuxh+2%@2062:", "income")])
def test_data_that_identify_little_do_not_mislead_the_calibration(run, shock, driver):
    parts = adamref.decompose("apr23", "phk", simulated("apr23", [shock], run), period=PERIOD).frame
    np.testing.assert_allclose(parts[driver], parts.total, atol=1e-4)


def test_the_parts_add_up_to_the_data(danish):
    parts = adamref.decompose("apr23", "phk/pcpuxh", danish, period="1995:2018").frame
    real = danish.phk / danish.pcpuxh
    np.testing.assert_allclose(parts.total, 100 * np.log(real["1995":] / real["1994"]))
    np.testing.assert_allclose(parts.drop(columns="total").sum(axis=1), parts.total, atol=1e-8)
    assert list(parts)[-3:] == ["momentum", "unexplained", "total"]


def test_consumption_drove_the_boom(danish):
    parts = adamref.decompose("apr23", "phk", danish, period="2004:2007").frame
    assert parts.income.is_monotonic_increasing
    assert parts.income.iloc[-1] > 20


def test_a_log_linear_model_has_a_closed_form(small_model):
    model = small_model("_SJRD log(y) = 0.5*log(y(-1)) + 2*log(a) - log(b1) - log(b2)")
    a, b1, b2 = np.exp([[0, 0.1, 0.1], [0, 0, 0.03], [0, 0.02, 0.02]])
    data = pd.DataFrame(
        {"y": np.exp([0.4, 0.4, 0.3]), "a": a, "b1": b1, "b2": b2}, pd.period_range("2000", periods=3, freq="Y")
    )
    parts = adamref.decompose(model, "y", data, period="2001:2002", drivers={"Costs": "b*"}).frame
    expected = {"costs": [-2, -6], "other": [20, 30], "momentum": [-20, -30], "unexplained": [2, -4], "total": [0, -10]}
    assert list(parts) == list(expected)
    np.testing.assert_allclose(parts, pd.DataFrame(expected), atol=0.01)


def test_what_two_drivers_do_together_is_shared(small_model):
    """From 0 to 12: a*b is all interplay. The series is not positive, so it is split in its own unit."""
    data = pd.DataFrame({"y": [0.0, 12], "a": [0.0, 3], "b": [0.0, 4]}, pd.period_range("2000", periods=2, freq="Y"))
    result = adamref.decompose(small_model("_I y = a*b"), "y", data, period="2001")
    assert result.frame.iloc[0].to_dict() == pytest.approx(
        {"a": 6, "b": 6, "momentum": 0, "unexplained": 0, "total": 12}
    )
    assert "its own unit" in result.summary()


def test_a_scenario_is_split_by_its_shocks(danish):
    shocks = ["iwbz+2pp", "tsuih=25%@2022:", "fkbh+1%@2025:"]
    parts = adamref.decompose("apr23", "phk", danish, period="2019:2028", shocks=shocks).frame
    runs = adamref.forecast("apr23", danish, until=2028, scenarios={"all": shocks, "rates": shocks[0]})
    np.testing.assert_allclose(parts.total, 100 * np.log(runs["all:phk"] / runs["phk"]), atol=1e-7)
    np.testing.assert_allclose(parts[shocks].sum(axis=1), parts.total, atol=1e-8)
    np.testing.assert_allclose(parts[shocks[0]][:3], 100 * np.log(runs["rates:phk"] / runs["phk"])[:3], atol=1e-7)
    assert not parts[shocks[1]][:3].any()


def test_a_whole_model_by_named_groups(data):
    files = data / "smec-f19/smec.frm", "phk", data / "smec-f19/bank.csv"
    with pytest.raises(adamref.InputError, match="too many for a column each"):
        adamref.decompose(*files, period="2016:2018")
    parts = adamref.decompose(*files, period="2016:2018", drivers={"rates": "iw*"}).frame
    phk = adamref.read_bank(files[2]).phk
    np.testing.assert_allclose(parts.drop(columns="total").sum(axis=1), 100 * np.log(phk["2016":"2018"] / phk["2015"]))
    assert (parts.rates > 0).all()  # they fell


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"period": "1966:1980"}, "counted from the period before"),
        ({"period": "1968:1980"}, "needs values of"),
        ({"assume": "iwbz=3%"}, "Assumptions shape a forecast"),
        ({"series": "fk*"}, "one series"),
        ({"drivers": {"total": "pibh"}}, "cannot be called total"),
        ({"drivers": {"a": "pibh", "b": "p*"}}, "pibh is in two drivers"),
        ({"drivers": {"a": "pibh"}, "shocks": "pibh+1%"}, "not both"),
    ],
)
def test_bad_choices_are_refused(danish, options, message):
    with pytest.raises(adamref.InputError, match=message):
        adamref.decompose("apr23", data=danish, **{"series": "phk", "period": "2000:2005", **options})


def test_too_little_history_is_named_as_the_cause(danish):
    with pytest.raises(adamref.MissingDataError, match=r"needs values of .*buibhx in 2013"):
        adamref.decompose("apr23", "phk", danish["2012":].drop(columns="buibhx"), period="2015:2018")


def test_constants_that_do_not_suit_are_warned_of(danish):
    with pytest.warns(adamref.DataWarning, match="constants do not suit"):
        adamref.decompose("dec09", "phk", danish, period="2012:2018", calibrate="published")


def test_only_periods_past_the_data_are_called_a_forecast(danish):
    assert adamref.decompose("apr23", "phk", danish, period="2016:2018").warnings == []
    assert adamref.decompose("apr23", "phk", danish, period="2016:2020").warnings == [
        "2019:2020 is a forecast, not history."
    ]


def test_a_scenario_from_zero_is_split_in_its_own_unit(small_model):
    data = pd.DataFrame({"y": [0.0, 0], "a": [0.0, 0]}, pd.period_range("2000", periods=2, freq="Y"))
    assert adamref.decompose(small_model("_I y = 2*a"), "y", data, period="2001", shocks="a+3").frame.total.item() == 6
