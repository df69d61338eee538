import numpy as np
import pytest

import adamref
from adamref import DataWarning, InputError, trend
from refimpl.equations.declare import catalogue
from tests.support.builders import assert_close
from tests.support.findings import refused, warned

PERIOD = "1972:2015"
RELATIONS = [id for id, entry in catalogue.ENTRIES.items() if entry.correction and not id.endswith((".kk", ".free"))]


@pytest.mark.parametrize(("name", "g"), [("phk", "gphk"), ("fkbh", "gfkbh"), ("wage", "glna")])
def test_it_agrees_with_the_papers_functions(danish, name, g):
    values = {"rdagp": 0, "rdagpe": 0}
    by_mean, by_hp = (trend(f"apr23.{name}", danish, period=PERIOD, method=m, values=values) for m in ("mean", "hp"))
    assert list(by_hp.frame) == ["g", "longrun", "ek", "el", "e", *["u"] * (name == "phk")]
    assert_close(by_mean.frame.g, adamref.evaluate(f"apr23.{g}", danish, period=PERIOD)[g])
    assert_close(by_hp.frame.g, adamref.evaluate(f"apr23.hp_{g}", danish, period=PERIOD)[f"hp_{g}"])
    plain = adamref.evaluate(f"apr23.{name}.residuals", danish, period=PERIOD, values=values | {g: by_hp.own_g})
    for result in (by_mean, by_hp):
        assert_close(result.frame.iloc[:, 4:], plain.iloc[:, 2:])


def test_a_residual_far_from_zero_warns_and_can_be_recentred(danish):
    with pytest.warns(DataWarning, match="recentre=True"):
        assert trend("apr23.phk", danish, period="1974:2018").mean_e == pytest.approx(0.07, abs=0.005)
    assert trend("apr23.phk", danish, period="1974:2018", recentre=True).frame.e.mean() == pytest.approx(0, abs=1e-12)


def test_the_equations_own_g(history):
    assert trend("apr23.phk", history.assign(gphk=0.01), period=PERIOD).own_g == 0.01
    assert trend("apr23.wage", history.drop(columns="glna"), period=PERIOD).own_g == 0.02875
    by_mean = trend("apr23.phk", history.drop(columns="gphk"), period=PERIOD, method="mean")
    assert by_mean.own_g == by_mean.frame.g.iloc[0]
    corrected = trend("apr23.phk", history, period=PERIOD)
    with pytest.raises(InputError, match=r"corrected already.*values=.'gphk'"):
        trend("apr23.phk", corrected.forecast(), period=PERIOD)
    assert_close(
        trend("apr23.phk", corrected.forecast(), period=PERIOD, values={"gphk": corrected.own_g}).frame, corrected.frame
    )


def test_later_years_enter_only_when_asked_for(history):
    plain = trend("apr23.phk", history, period=PERIOD).frame
    assert plain.equals(trend("apr23.phk", history[:"2015"], period=PERIOD).frame)
    for options in ({"filter_period": "1970:2024"}, {"smoothing": 10}):
        assert not np.allclose(trend("apr23.phk", history, period=PERIOD, **options).frame.g, plain.g)
    mean = trend("apr23.phk", history, period=PERIOD, method="mean", mean_period="1990:2000").frame.g
    assert_close(mean, adamref.evaluate("apr23.gphk", history, period="1990:2000").gphk.iloc[0])


def test_a_users_own_equation(history):
    short_run = "dlog(phk) = 1.55509*dlog(cpuxh/pcpuxh) - 5.69049*dif(buibhx) + dlog(pcpuxh) + 0.078022*d06"
    ours = trend("apr23.phk", history, period=PERIOD)
    own = trend(
        short_run,
        history,
        period=PERIOD,
        actual="log(fkbh)",
        longrun="log(fkbhw)",
        gap=-0.8849,
        rho=0.624105,
        g=ours.own_g,
    )
    assert_close(own.frame.assign(longrun=np.exp(own.frame.longrun)), ours.frame)


def solved(id, bank, period):
    entry = catalogue.find(id)
    block = next(name for name, block in catalogue.BLOCKS.items() if id in block.equations)
    own = [entry.variable, *[entry.correction.longrun] * bool(entry.correction.constant)]
    return adamref.simulate(block, bank, period=period, only=own)[entry.variable]


@pytest.mark.parametrize("id", RELATIONS)
def test_the_forecast_bank_reproduces_history_and_carries_on(history, id):
    data = history.drop(columns=["fkbhw", "phkw", "bulbw"])
    result = trend(id, data, period=PERIOD)
    bank = result.forecast("2024", steady=0.02, transition=5, constant="estimated")
    assert_close(solved(id, bank, PERIOD) / history[catalogue.find(id).variable]["1972":"2015"], 1, 1e-9)
    # With the estimated equation intact, the correction must not move the forecast.
    assert_close(solved(id, bank, "2016:2024") / solved(id, data, "2016:2024"), 1, 1e-9)
    assert not np.allclose(solved(id, result.forecast("2024", steady=0.02), "2016:2024"), solved(id, data, "2016:2024"))


def test_the_kept_constant_and_the_way_to_the_steady_state(history):
    result = trend("apr23.phk", history, period=PERIOD)
    steady = result.steady_g(0.015, 0.02)
    assert steady == pytest.approx(-1.55509 * np.log(1.015))
    bank = result.forecast("2030", steady=steady, transition=4)
    assert_close(bank.gphk["2015":"2019"], np.linspace(result.frame.g.iloc[-1], steady, 5))
    assert_close(bank.jrfkbhw["2016":], bank.jrfkbhw["2015"])
    assert bank.gphk["2030"] == pytest.approx(steady)


def test_the_banks_own_add_factors_are_not_replaced(history):
    with pytest.raises(InputError, match="own jrphk in 2016:2020"):
        trend("apr23.phk", history.assign(jrphk=0.01), period=PERIOD).forecast("2020", steady=0)
    once = trend("jul17x.phk", history.drop(columns="fkbhw"), period=PERIOD)
    bank = once.forecast("2020", steady=0)
    assert_close(trend("jul17x.phk", bank, period=PERIOD, g=once.own_g).forecast("2020", steady=0), bank)


OWN = {"period": PERIOD, "method": "mean", "actual": "log(fcpuxh)", "longrun": "log(lna/pcpn) + 8.1", "gap": -0.2}
SHORT_RUN = "dlog(fcpuxh) = 0.4*dlog(lna/pcpn)"


@pytest.mark.parametrize(
    "formula",
    [
        f"{SHORT_RUN} - 0.2*(log(fcpuxh(-1)) - log(lna(-1)/pcpn(-1)) - 8.1)",
        f"{SHORT_RUN} - 0.2*log(fcpuxh(-1)) + 0.19*lag(log(lna/pcpn), 1)",
        f"{SHORT_RUN} - 0.2*stored_gap(-1)",
        f"{SHORT_RUN}, -0.2*log(fcpuxh(-1)/stored_level(-1))",
        f"{SHORT_RUN} + 0.5*(dlog(fcpuxh(-1)) + 0.2*log(fcpuxh(-2)*pcpn(-2)/lna(-2)))",
        "dlog(fcpuxh) + 0.2*log(fcpuxh(-1)*pcpn(-1)/lna(-1)) = 0.4*dlog(lna/pcpn)",
    ],
)
def test_a_formula_that_still_holds_its_gap_term_is_refused(history, formula):
    level = history.lna / history.pcpn
    data = history.assign(stored_level=level, stored_gap=np.log(history.fcpuxh / level).round(6))
    with pytest.raises(InputError, match="count twice"):
        trend(formula, data, **OWN)


@pytest.mark.parametrize(
    "formula",
    [f"{SHORT_RUN} + 0.1*nbs/fcpuxh(-1) + 0.01", "log(fcpuxh) = log(fcpuxh(-1)) + 0.4*log(lna) - 0.4*log(lna(-1))"],
)
def test_other_terms_in_levels_are_no_gap(history, formula):
    assert not warned(trend(formula, history, recentre=True, **OWN).notes)


def test_what_only_looks_like_a_gap_can_be_allowed(history):
    formula = f"{SHORT_RUN} + 0.1*nbs/fcpuxh(-1) + 0.1*d06*pcpn + 1/lna"
    assert refused(trend, formula, history, **OWN) == "gap-in-formula"
    assert warned(trend(formula, history, recentre=True, allow="gap-in-formula", **OWN).notes) == {"gap-in-formula"}
