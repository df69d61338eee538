"""An estimate goes back only into the equation and the series that it was made on. The data are constructed."""

import numpy as np
import pytest

import adamref
from tests.support.builders import assert_close, frame, model

pytestmark = pytest.mark.filterwarnings("ignore::adamref.DataWarning")
SAMPLE, GAP = "1972:2019", "- 0.25678*(log(c(-1)) - log(cw(-1)))"


def consumption(gap=GAP, longrun="0.85432*log(x) + kc"):
    return model(f"_DJRD log(cw) = {longrun}", f"_SJRD dlog(c) = 0.41234*dlog(x) + gc {gap}")


@pytest.fixture(scope="module")
def bank():
    noise = np.random.default_rng(0).normal(0, 0.02, (2, 50))
    x = np.exp(np.cumsum(0.02 + noise[0]))
    return frame(1970, x=x, c=x**0.9 * np.exp(0.2 + noise[1]), cw=x**0.85432 * np.exp(0.3), kc=0.3, gc=0.005)


@pytest.mark.parametrize(
    "other",
    [
        consumption("+ 0.25678*(log(cw(-1)) - log(c(-1)))"),
        consumption("+ 0.25678*(log(c(-1)) - log(cw(-1)))"),
        consumption(GAP.replace("(-1)", "(-2)")),
        consumption(longrun="0.85432*log(x) - kc"),
    ],
)
def test_the_same_digits_in_another_equation_are_refused(bank, other):
    estimate = adamref.estimate(consumption(), bank, only="c", period=SAMPLE).as_dict()
    run = adamref.simulate(consumption(), bank, period="1980:2019", estimates=estimate, shocks="x*1.01")
    assert_close(run.pct.c.iloc[-1], 100 * (1.01**0.85432 - 1), 1e-6)
    with pytest.raises(adamref.InputError):
        adamref.simulate(other, bank, period="1980:2019", estimates=estimate)


@pytest.mark.parametrize(
    "job", [["estimate", "--only", "c"], ["trend", "--method", "hp"], ["simulate", "--shock", "kc+0.1"]]
)
def test_a_written_bank_has_new_values_under_a_mapped_name_too(bank, run, tmp_path, job):
    (tmp_path / "m.frm").write_text(
        f"FRML _DJRD log(cw) = 0.85432*log(x) + kc $ FRML _SJRD dlog(c) = 0.41234*dlog(x) + gc {GAP} $"
    )
    adamref.write_bank(bank.rename(columns={"kc": "own"}), "old.csv")
    run(job[0], "m.frm", *job[1:], "--data", "old.csv", "--map", "kc=own", "--period", SAMPLE, "--bank-out", "new.csv")
    new = adamref.read_bank("new.csv")["1972":"2019"]
    assert_close(new.own, new.kc)
    assert (new.own != 0.3).all()


def test_a_mapped_series_that_the_model_reads_stays(run, tmp_path):
    (tmp_path / "m.frm").write_text("FRML _I y = a + b $")
    adamref.write_bank(frame(2000, 2, b=1), "old.csv")
    run(
        "simulate",
        "m.frm",
        "--data",
        "old.csv",
        "--map",
        "a=b",
        "--period",
        2001,
        "--shock",
        "a+1",
        "--bank-out",
        "n.csv",
    )
    assert_close(adamref.read_bank("n.csv")[["a", "b", "y"]].iloc[-1], [2, 1, 3])


def test_a_named_gap_that_is_multiplied_out_takes_the_actual_level_too(bank):
    spread = consumption("- 0.25678*log(c(-1)) + 0.25678*log(cw(-1))")
    found = adamref.gaps(spread, bank, period=SAMPLE, override={"c.gap": "cw"}).equations["c"]
    assert_close([found["gap"], found["last"]], [-0.25678, np.log(bank.c / bank.cw).iloc[-1]])


def test_what_only_looks_like_a_gap_is_none():
    assert not adamref.gaps(model(f"pch(c) = 100*(exp(0.4*dlog(x) {GAP}) - 1)", "cw = x")).equations
    with pytest.raises(adamref.InputError):
        adamref.gaps(model("log(c) = (1 - 0.25)*log(c(-1)) + 0.25*log(cw(-1))", "cw = x"), override={"c.gap": "cw"})
