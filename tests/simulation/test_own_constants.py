"""Estimates, trend-corrected banks and fitted add-factors together: the right number, or a warning."""

import warnings

import numpy as np
import pytest

import adamref
from adamref import DataWarning
from tests.support.builders import assert_close
from tests.support.danish import extended
from tests.support.findings import refused
from tests.support.sheets import sheet, table_of

SAMPLES = {"apr23.phk": "1974:2018", "apr23.fkbh": "1969:2018"}
AHEAD = "2019:2028"
MEANS = {"gphk": -0.0144, "gfkbh": 0.00875}  # about those of the published equations on the Danish table


@pytest.fixture(scope="module")
def bank(danish):
    return extended(danish)


@pytest.fixture(scope="module")
def estimates(bank):
    return [adamref.estimate(id, bank, period=sample) for id, sample in SAMPLES.items()]


def corrected(bank, method, estimates=((), ()), recentre=True, constant="keep"):
    for (id, sample), own in zip(SAMPLES.items(), estimates):
        result = adamref.trend(id, bank, period=sample, method=method, recentre=recentre, estimates=own)
        bank = result.forecast("2028", transition=5, constant=constant, growth=0.015, inflation=0.02)
    return bank


def simulated(*arguments, **options):
    """The run, and what it warned of."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", DataWarning)
        run = adamref.simulate(*arguments, **options)
    return run, " ".join(str(warning.message) for warning in caught)


def test_estimates_on_their_own_data_give_no_warning(bank, estimates):
    run, said = simulated("apr23", bank, period=AHEAD, estimates=estimates, fit=True)
    assert not said
    assert run["fibh"][0] == pytest.approx(bank.fibh["2018"], rel=0.1)


@pytest.mark.parametrize("fit", [False, True])
@pytest.mark.parametrize("method", ["mean", "hp"])
def test_a_banks_correction_is_not_added_to_the_estimates(bank, estimates, method, fit):
    run = adamref.simulate("apr23", corrected(bank, method), period=AHEAD, estimates=estimates, fit=fit)
    assert_close(run.levels, adamref.simulate("apr23", bank, period=AHEAD, estimates=estimates).levels, 1e-9)
    assert next(note.names for note in run.notes if note.code == "set-aside") == ("gphk", "fkbhw", "jrfkbhw", "jrphk")


def test_nor_to_the_same_constants_given_as_values(bank, estimates):
    values = {name: value for estimate in estimates for name, value in estimate.values.items()}
    run = adamref.simulate("apr23", corrected(bank, "hp"), period=AHEAD, values=values)
    assert_close(run.levels, adamref.simulate("apr23", bank, period=AHEAD, estimates=estimates).levels, 1e-9)


@pytest.mark.parametrize("method", ["mean", "hp"])
def test_a_bank_that_was_corrected_with_the_estimates_keeps_its_path(bank, estimates, method):
    intact = corrected(bank, method, estimates, recentre=False, constant="estimated")
    run, said = simulated("apr23", intact, period=AHEAD, estimates=estimates)
    assert not said
    assert_close(run["gphk"], intact.gphk["2019":"2028"])
    # The long-run constant moves with the correction, so the estimated equation is what is solved.
    assert_close(run["phk"], adamref.simulate("apr23", bank, period=AHEAD, estimates=estimates)["phk"], 1e-9)


def test_a_path_that_is_replaced_and_an_add_factor_that_is_kept_are_named(bank, estimates):
    own = bank.assign(gphk=np.linspace(0, 0.01, len(bank)), jrphk=0.01)
    run, said = simulated("apr23", own, period=AHEAD, estimates=estimates)
    assert "gphk moves over 2019:2028" in said and "add-factor jrphk in the data frame is kept" in said
    assert_close(run["jrphk"], 0.01)


@pytest.mark.parametrize("id", ["apr23.phk", "jul17x.phk", "dec09.phk", "apr23.wage"])
def test_one_step_ahead_is_the_regressions_fit_though_the_bank_has_another_long_run_level(history, id):
    result = adamref.estimate(id, history, period="1974:2019")
    name = result.problem.entry.variable
    model = id if name == "lna" else id.partition(".")[0]
    run = adamref.simulate(
        model, history, period="2015", only=[name, result.problem.parts[0].variable], estimates=result
    )
    assert np.log(run[name][0] / history[name]["2014"]) == pytest.approx(result.residuals.fitted["2015"], abs=1e-10)


def test_an_estimate_of_another_variant_or_given_twice(history):
    result = adamref.estimate("apr23.phk.kk", history.assign(buibhxkk=history.buibhx), period="1974:2019")
    with pytest.raises(adamref.InputError, match=r"apr23\.phk\.kk"):
        adamref.simulate("apr23", period="2025", estimates=result)
    with pytest.raises(adamref.InputError, match="several estimates"):
        adamref.simulate("apr23.kk", period="2025", estimates=[result, result])


def test_a_jump_where_the_data_end_is_warned_of(bank):
    run, said = simulated("apr23", corrected(bank, "mean"), period=AHEAD)
    assert run["fibh"][0] / bank.fibh["2018"] == pytest.approx(1.25, abs=0.005)
    assert "jumps in 2019: fibh by +25%" in said and "jrfkbh = -0.00252" in said
    carried = corrected(bank, "mean")
    carried.loc["2019":, "jrfkbh"] = -0.00252
    assert not simulated("apr23", carried, period=AHEAD)[1]


def test_fit_does_not_hide_the_drift_in_any_front_end(run, bank):
    drift = "only where there are data"
    result, said = simulated("apr23", bank, period=AHEAD, values=MEANS, fit=True)
    assert drift in said and any(drift in note for note in result.notes)

    adamref.write_bank(bank.assign(**MEANS), "bank.csv")
    printed = run("simulate", "apr23", "--data", "bank.csv", "--period", AHEAD, "--fit", "--out", "out.csv").stderr
    assert printed.count(drift) == 2 and "`adamref forecast`" in printed  # once for each equation

    arguments = ("apr23", 2019, 2028, None, table_of(bank.assign(**MEANS)))
    assert sheet("ADAM_SIMULATE", *arguments)[0][0] == "period (warning: see ADAM_WHY)"
    assert drift in sheet("ADAM_WHY", "ADAM_SIMULATE", *arguments)[0][0]


def test_within_the_data_a_fitted_run_does_not_drift(bank):
    _, said = simulated("apr23", bank, period="2010:2018", values=MEANS, fit=True)
    assert not said
    assert sheet("ADAM_SIMULATE", "apr23", 2010, 2018, None, table_of(bank.assign(**MEANS)))[0][0] == "period"


@pytest.mark.parametrize("choice", [{"only": "phk"}, {"only": "phk,fkbhw"}])
def test_a_level_that_is_not_solved_has_the_estimates_constant(danish, choice):
    estimate = adamref.estimate("apr23.phk", danish, period="1974:2018")
    run, said = simulated("apr23", danish, period="2016", estimates=estimate, **choice)
    assert_close(np.log(run["phk"][0] / danish.phk["2015"]), estimate.residuals.fitted["2016"], 1e-10)
    assert not said


@pytest.mark.parametrize("choice", [{"only": "phk"}, {"exogenize": "fkbhw"}])
def test_a_stored_level_that_is_not_solved_is_refused(history, choice):
    estimate = adamref.estimate("apr23.phk", history, period="1975:2015")
    assert refused(adamref.simulate, "apr23", history, period="2016", estimates=estimate, **choice) == "other-constants"
    assert "another constant" not in simulated("apr23", history, period="2016", **choice)[1]


def test_an_estimates_file_spares_a_databank(history, tmp_path):
    estimate = adamref.estimate("apr23.phk", history, period="1975:2015")
    (bank := tmp_path / "bank.csv").write_text("kept")
    for write in (estimate.write_frml, lambda path: adamref.export("apr23", path)):
        with pytest.raises(adamref.InputError, match="is a databank, and would be overwritten"):
            write(bank)
    assert bank.read_text() == "kept"
