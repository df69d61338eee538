"""An estimate's model file gives what the estimate gives, whatever long-run level the databank holds."""

import numpy as np
import pytest

import adamref
from refimpl.equations.declare import catalogue
from refimpl.formats.sources import as_bank, refuse_other_correction
from tests.support.builders import assert_close

SAMPLE = "1974:2015"
IDS = [f"{vintage}.{name}" for vintage in ("apr23", "jul17x") for name in ("phk", "fkbh", "wage")]


@pytest.mark.parametrize("id", [*IDS, "dec09.phk", "dec09.fkbh"])
def test_the_file_and_the_estimate_agree(history, tmp_path, id):
    held = {"baseline_benefit": 0.5} if "wage" in id else {}
    estimate = adamref.estimate(id, history, period=SAMPLE, fix=held)
    estimate.write_frml(path := tmp_path / "new.frm")
    name, solved = catalogue.find(id).variable, estimate.model().endogenous
    block = id if "wage" in id else id.partition(".")[0]
    levels = ["fkbhw", "phkw", "bulbw"]
    stale = history.assign(**{level: history[level] * 1.1 for level in levels}, gphk=0.05, gfkbh=0.05, glna=0.05)
    for bank in (history, history.drop(columns=levels), stale, stale.assign(**{f"jr{name}": 0.01})):
        expected = adamref.simulate(block, bank, period="2016:2024", only=solved, estimates=estimate)[name]
        assert_close(adamref.simulate(path, bank, period="2016:2024")[name], expected, 1e-9)


@pytest.mark.parametrize("id", ["apr23.phk", "apr23.phk.hp", "dec09.phk.free", "dec09.phk.restricted"])
def test_its_first_year_is_the_regressions_fitted_value(history, id):
    stale = history.assign(fkbhw=history.fkbhw * 1.1, hp_gphk=-0.02)
    estimate = adamref.estimate(id, stale, period=SAMPLE)
    phk = adamref.simulate(estimate.model(), stale, period="2016", only="phk").levels.phk
    assert_close(np.log(phk / history.phk["2015"]), estimate.residuals.fitted["2016"])


def test_the_file_is_refused_beside_a_trend_correction(history, tmp_path):
    adamref.estimate("apr23.phk", history, period=SAMPLE).write_frml(tmp_path / "new.frm")
    model = adamref.load_model(tmp_path / "new.frm")
    refuse_other_correction(model, as_bank(history.assign(jrfkbhw=0, jrphk=0.01)))
    corrected = adamref.trend("apr23.phk", history, period=SAMPLE).forecast("2024", steady=0)
    with pytest.raises(adamref.InputError, match="jrfkbhw"):
        refuse_other_correction(model, as_bank(corrected))
