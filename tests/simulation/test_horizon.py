"""Models that look ahead, with terminal values that the user chose: what is warned of, and what is refused."""

import pickle
import re
import warnings

import numpy as np
import pytest

import adamref
from adamref import InputError, MissingDataError, Simulator
from tests.support.builders import assert_close, frame, model

PRICE = "_S p = 0.9*p(+1) + d"
STEADY = frame(2000, 202, p=10, d=1, x=1)


def run_of(equations, last, shocks=(), data=STEADY, terminal="bank", **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        run = adamref.simulate(
            model(*equations), data, period=f"2001:{last}", shocks=shocks, terminal=terminal, **options
        )
    assert [str(warning.message) for warning in caught] == list(run.doubts)
    return run


@pytest.mark.parametrize("last", [2001, 2002, 2010, 2060])
def test_a_lasting_shock_outlives_the_banks_terminal_values(last):
    (doubt,) = run_of([PRICE], last, "d+1").doubts
    assert doubt.code == "horizon"


def test_a_long_run_says_where_the_terminal_values_begin_to_tell():
    run = run_of([PRICE], 2150, "d+1")
    first_wrong = 2001 + np.argmax(run["p"] < 19.9)  # the endless sum is 20, and the effect 10
    (said,) = re.findall(r"From about (\d+) on, the effects on p", " ".join(run.notes))
    assert abs(int(said) - first_wrong) <= 1
    assert not run.doubts


@pytest.mark.parametrize(
    ("shocks", "options"),
    [
        ((), {}),
        ("d+1@2003", {}),
        ("d+1@2009", {}),
        ("d+1@2003:", {"terminal": "level"}),
        ("d+1@2005", {"surprise": True}),
    ],
)
def test_an_exact_answer_gets_no_doubt(shocks, options):
    assert not any("From about" in note for note in run_of([PRICE], 2010, shocks, **options).notes)


@pytest.mark.parametrize("terminal", ["level", "growth"])
@pytest.mark.parametrize("shock", ["d+1@2001:2005", "d+1@2001:2008", "d+1 1 1 1 1 0"])
def test_a_rule_carries_on_a_shock_that_stops_after_the_run(shock, terminal):
    run = run_of([PRICE], 2005, shock, terminal=terminal)
    assert_close(run["p"], 20)  # where the sum of the dividends starts below 16
    (doubt,) = run.doubts
    assert (doubt.code, list(doubt.names)) == ("horizon", ["d"])


@pytest.mark.parametrize(("periods", "is_doubted"), [("2001:2002", True), ("2001:", False)])
def test_a_rule_carries_on_a_target_that_stops_with_the_run(periods, is_doubted):
    run = run_of([PRICE], 2002, targets={f"p+1@{periods}": "d"}, terminal="level")
    assert any(doubt.code == "horizon" for doubt in run.doubts) == is_doubted


def test_a_bank_on_its_growth_path_gets_no_doubt():
    d = 1.05 ** np.arange(102)
    assert not run_of([PRICE], 2100, data=frame(2000, d=d, p=d / (1 - 0.9 * 1.05))).doubts


@pytest.mark.parametrize(
    ("data", "terminal"), [(STEADY.assign(p=3), "bank"), (STEADY.assign(d=1.03 ** np.arange(202)), "level")]
)
def test_terminal_values_that_do_not_suit_the_unshocked_run(data, terminal):
    (doubt,) = run_of([PRICE], 2020, data=data, terminal=terminal).doubts
    assert "the levels of p" in doubt


def test_a_slow_effect_has_not_settled_when_the_rule_takes_over():
    equations = ["p = 0.9*p(+1) + x", "x = 0.9*x(-1) + 0.1*d"]
    assert "the effects on p" in run_of(equations, 2012, "d+0.001", terminal="level").doubts[0]
    assert not run_of(equations, 2100, "d+0.001", terminal="level").doubts


@pytest.mark.parametrize("slope", ["1.1", "1", "(-1.2)"])
def test_many_stable_solutions_are_warned_of(slope):
    assert "may not be unique" in run_of([f"p = {slope}*p(+1) + d"], 2030).doubts[0]


@pytest.mark.parametrize(("rule", "is_unique"), [(0.8, False), (1.5, True)])
def test_the_taylor_principle(rule, is_unique):
    equations = ["y = y(+1) - (i - q(+1)) + d", "q = 0.99*q(+1) + 0.1*y", f"i = {rule}*q"]
    run = run_of(equations, 2060, "d=0.01@2001", frame(2000, 62, d=0, y=0, q=0))
    assert any("may not be unique" in doubt for doubt in run.doubts) != is_unique


def test_no_stable_solution_is_warned_of():
    assert "not stable" in run_of(["p = 0.5*p(+1) + x", "x = 1.3*x(-1) + d"], 2030).doubts[0]
    assert not run_of(["p = 0.5*p(+1) + x", "x = 1.05*x(-1)"], 2150, terminal="growth").doubts


def test_missing_terminal_values_are_asked_for():
    with pytest.raises(MissingDataError, match=r"p in 2011 \(.*terminal='level'") as caught:
        run_of([PRICE], 2010, data=STEADY[:"2010"])
    assert caught.value.gaps == {"p": ["2011"]}


def test_bad_options():
    with pytest.raises(InputError, match="choose auto, bank, level or growth"):
        run_of([PRICE], 2010, terminal="flat")
    with pytest.raises(InputError, match="Leave out static"):
        run_of([PRICE], 2010, static=True)
    many = [f"v{i} = 0.5*v{i}(+1)" for i in range(300)]
    with pytest.raises(InputError, match="limit of 250,000"):
        run_of(many, 2834, terminal="level")


def test_a_run_pickles():
    run = run_of([PRICE], 2010, "d+1", terminal="level")
    assert_close(pickle.loads(pickle.dumps(run)).diff.p, 10)


@pytest.mark.parametrize(
    "job",
    [
        lambda ahead: Simulator(ahead, STEADY, period="2001:2010").stochastic(10),
        lambda ahead: Simulator(ahead, STEADY, period="2001:2010").run().write_gekko("for_gekko"),
        lambda ahead: adamref.forecast(ahead, STEADY, until=2210),
        lambda ahead: adamref.backtest(ahead, STEADY, origins="2100:2101", horizon=2, series="p"),
        lambda ahead: adamref.decompose(ahead, "p", STEADY, period="2001:2010"),
    ],
)
def test_jobs_that_take_one_period_at_a_time_refuse(job, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=r"The equation for p has the lead p\(\+1\)"):
        job(model(PRICE))
    assert not list(tmp_path.iterdir())


def test_the_command_line(run, tmp_path):
    for name, slope in (("old", 0.9), ("new", 0.8)):
        (tmp_path / f"{name}.frm").write_text(f"FRML _S p = {slope}*p(+1) + d $")
    adamref.write_bank(STEADY, tmp_path / "bank.csv")
    common = ["--data", "bank.csv", "--period", "2001:2003", "--shock", "d+1@2002:"]
    surprised = run("simulate", "old.frm", *common, "--terminal", "level", "--surprise")
    assert surprised.stdout.split()[3::2] == ["10", "20", "20"]
    assert run("simulate", "old.frm", *common, "--terminal", "bank").stderr.count("--terminal auto") == 1
    assert run("simulate", "old.frm", *common).stdout.split()[3::2] == ["19", "20", "20"]


def test_a_short_run_on_a_slowly_fading_driver():
    equations = ["p = 0.99*p(+1) + e", "e = 0.99*e(-1) + d"]
    run = run_of(equations, 2005, "d+0.01@2001", frame(2000, 7, p=10_000, e=100, d=1), terminal="level")
    assert run["p"][0] - 10_000 > 1.5 * 0.01 / (1 - 0.99**2)  # far from the closed form
    assert any("horizon is too short" in doubt for doubt in run.doubts)


def test_a_fit_is_not_blamed_for_the_terminal_rule():
    data = frame(2000, p=[3, 3.1, 3.2, 3.3, 3.4, 3.5], d=1)
    run = run_of(["_SJ_ p = 0.5*p(+1) + d"], 2004, data=data, fit=True, terminal="level")
    assert_close(run["p"], [3.1, 3.2, 3.3, 3.4])


def test_an_instrument_that_runs_away_within_four_periods():
    data = frame(2000, 7, y=2.002, g=1)
    with pytest.warns(adamref.DataWarning, match="not stable: .* in g"):
        Simulator(model("y = 0.5*y(-1) + g(-1) + 0.05*g"), data, period="2001:2004").run((), {"y+1": "g"})


def test_a_run_without_a_root_is_given_up_when_no_step_helps():
    with pytest.raises(InputError, match="no step brings it closer"):
        run_of(["p = p + abs(p - 3) + 1 + 0*p(+1)"], 2004)


def test_a_target_is_judged_by_its_own_size():
    """The instrument triples each year, and its rounding soon swamps the target."""
    simulator = Simulator(model("y = x + 3*x(-1)"), frame(2000, 41, x=1, y=4), period="2001:2040")
    with pytest.raises(adamref.SolveError):
        simulator.run((), {"y+0.1": "x"})
