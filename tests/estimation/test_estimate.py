import numpy as np
import pytest
import statsmodels.api as sm
from hypothesis import given
from hypothesis import strategies as st
from statsmodels.sandbox.regression.gmm import IV2SLS
from statsmodels.stats import diagnostic, stattools

import adamref
from adamref import InputError, estimate, kvarts, stat
from refimpl.equations.declare import catalogue
from tests.support.builders import assert_close, frame

seeds = st.integers(0, 2**32)


def regression_data(seed, n=40):
    a, b, z, noise = np.random.default_rng(seed).normal(size=(4, n))
    return frame(1980, a=a + 0.5 * z, b=b, z=z, y=1 + 2 * (a + 0.5 * z) - b + noise)


@pytest.mark.parametrize("kind", ["free", "restricted"])
def test_gekkos_regression_to_every_printed_digit(cases, data, kind):
    case, restrict = cases["wage_ols"], ["b1 + b2 = 0.8", "b3 = b4"] * (kind == "restricted")
    formula = f"{case['y']} = {', '.join(case['x'][:-1])}"
    result = estimate(formula, data / "gekko" / case["data"], period="2000:2010", restrict=restrict).as_dict()
    assert list(result["coef"]) == ["dlog(pcp)", "dlog(pcp(-1))", "bul1", "bul1(-1)", "constant"]
    for key, printed in ((key, case[kind][key]) for key in ("coef", "se", "r2", "see", "dw")):
        ours = result[key].values() if isinstance(printed, list) else [result[key]]
        for value, expected in zip(ours, np.atleast_1d(printed).tolist(), strict=True):
            assert round(value, len(repr(expected).partition(".")[2])) == expected


@given(seeds)
def test_statistics_against_statsmodels(seed):
    data = regression_data(seed)
    ours, x = estimate("y = a, b", data, period="1980:2016"), sm.add_constant(data[["a", "b"]], prepend=False)
    theirs = sm.OLS(data.y[:37], x[:37]).fit()
    s, tests = ours.statistics, {name: test.value for name, test in ours.tests.items()}
    assert_close(
        [s["loglik"], s["adj_r2"], s["r2_corr"], s["dw"]],
        [theirs.llf, theirs.rsquared_adj, theirs.rsquared, stattools.durbin_watson(theirs.resid)],
    )
    assert_close(
        [tests["jb"], tests["lm1"]],
        [stattools.jarque_bera(theirs.resid)[0], diagnostic.acorr_breusch_godfrey(theirs, 1)[0]],
        1e-8,
    )
    assert_close(tests["forecast_chi2"], ((data.y - theirs.predict(x))[37:] ** 2).sum() / theirs.scale)
    dummies = sm.OLS(data.y.to_numpy(), np.column_stack([x, np.eye(40)[:, 37:]])).fit()
    assert_close(tests["chow"], dummies.f_test(np.eye(6)[3:]).fvalue, 1e-8)
    assert s["rvc"] == pytest.approx(100 * theirs.scale**0.5 / data.y[:37].mean())


@given(seeds, st.floats(-3, 3))
def test_one_restriction_links_f_t_and_lr(seed, value):
    data = regression_data(seed)
    free, held = (estimate("y = a, b", data, period="1980:2019", fix=fix) for fix in ({}, {"a": value}))
    f = held.tests["f"].value
    assert_close(f, stat.t(free.coef["a"] - value, free.se["a"]) ** 2, 1e-8)
    assert_close(held.tests["lr"].value, 40 * np.log(1 + f / 37), 1e-8)


@given(seeds)
def test_two_stage_least_squares(seed):
    data = regression_data(seed)
    ols, spanned, ours = (
        estimate("y = a, b", data, period="1980:2019", instruments=z) for z in (None, "a + b, b, z", "z, b")
    )
    assert_close(list(spanned.coef.values()), list(ols.coef.values()))
    theirs = IV2SLS(data.y, *(sm.add_constant(data[names], prepend=False) for names in (["a", "b"], ["z", "b"]))).fit()
    assert_close([list(ours.coef.values()), list(ours.se.values())], [theirs.params, theirs.bse], 1e-6)


@pytest.mark.parametrize(
    ("ends", "weights"),
    [("", [1, 3, 4, 4]), (":tail", [4, 6, 6, 4]), (":head", [1, 4, 9, 16]), (":head:tail", [2, 3, 3, 2])],
)
def test_almon_lags(ends, weights):
    data = regression_data(1)
    data["y"] = data.b + sum(w * data.a.shift(i) for i, w in enumerate(weights)) + 1e-9 * data.y
    result = estimate("y = b", data, period="1983:2019", almon=[f"a:4:2{ends}"])
    assert_close(list(result.coef.values()), [1, *weights, 0], 1e-7)
    assert result.statistics["k"] == 5 - ends.count(":")


def simulated(id, data, period):
    """Data made by the equation itself, with a little noise."""
    entry = catalogue.find(id)
    block = next(name for name, block in catalogue.BLOCKS.items() if id in block.equations)
    own = [entry.variable, *([entry.correction.longrun] if entry.correction and entry.correction.constant else [])]
    noise = np.random.default_rng(0).normal(0, 1e-8, len(data))
    data = data.assign(**{f"j{'r' * (entry.add_factor == 'JR')}{entry.variable}": noise})
    data.update(adamref.simulate(block, data, period=period, only=own, stand_in=True).levels)
    return data


@pytest.mark.parametrize(
    "id",
    [f"{v}.{e}" for v in ("dec09", "jul17x", "apr23") for e in ("phk", "fkbh")]
    + ["jul17x.wage", "apr23.wage", "fit18.table1", *(f"fit18.col{i}" for i in range(1, 7))],
)
def test_known_coefficients_are_recovered(history, id):
    data = history.assign(btyde=history.btyd.shift().bfill(), gphk=-0.0149)
    data = data.assign(phgkx=history.phk**1.3, deprate=history.nbs / 4e5, bfivbh=history.bulb / 8)
    result = estimate(
        id,
        simulated(id, data, "1968:2024"),
        period="1971:2024",
        stand_in=True,
        free="all" if "wage" not in id else (),
        allow="mixed-base-years",
    )
    shared = [name for name in result.coef if name in result.published and name not in result.split]
    assert len(shared) >= 5
    assert [result.coef[name] for name in shared] == pytest.approx(
        [result.published[name][0] for name in shared], rel=1e-3
    )
    assert result.statistics["ser"] < 1e-7


@pytest.mark.parametrize("id", ["apr23.phk", "apr23.fkbh", "dec09.phk", "jul17x.wage"])
def test_the_split_keeps_the_residuals_and_centres_the_short_run(history, tmp_path, id):
    result, name = (
        estimate(id, history, period="1972:2020", fix={"baseline_benefit": 0.5} if "wage" in id else {}),
        catalogue.find(id).variable,
    )
    data = history.drop(columns=["fkbhw", "phkw", "bulbw"])
    corrected = adamref.trend(id, data, period="1972:2020", method="mean", values=result.values).frame
    assert_close(corrected.iloc[:, -1], result.residuals.residual[:"2020"], 1e-10)
    assert_close(corrected.g, next(iter(result.split.values())))
    result.write_frml(tmp_path / "new.frm")
    later = adamref.simulate(tmp_path / "new.frm", history, period="2021:2024", fit=True).add_factors[f"jr{name}"]
    residual = later / (1 + later) * data[name] / data[name].shift() if name == "fkbh" else np.log1p(later)
    assert_close(residual["2021":], result.residuals.residual["2021":], 1e-9)


def test_the_logistic_trend_in_two_steps_and_freely(history):
    data = simulated(
        "dec09.fkbh", history.assign(fcp=history.u * np.exp(0.014956 * history.tid - 25.1489)), "1967:2024"
    )
    assert estimate("dec09.trend", data, period="1967:2006").coef == pytest.approx({"t1": 0.014956, "t2": -25.1489})
    assert estimate("dec09.fkbh", data, period="1968:2006", two_step=True).coef["b4"] == pytest.approx(
        0.234438, rel=1e-4
    )
    free = estimate("dec09.fkbh", data, period="1968:2006", free=["t1", "t2"], values={"t1": 0.02, "t2": -35.1})
    assert [free.coef["t1"], free.coef["t2"]] == pytest.approx([0.014956, -25.1489], rel=1e-3)


@pytest.mark.parametrize("id", ["kvarts.starts", "kvarts.starts.ols67", "kvarts.starts.tsls67"])
def test_kvarts_starts_are_recovered(id):
    generator, bank = (
        np.random.default_rng(0),
        adamref.baseline("kvarts", "1966:1990").drop(columns=["dkv1", "dkv2", "dkv3", "dkv4"]),
    )
    for name in ("rhtot", "pc99", "pjbol", "trbol", "blaanhus", "gift", "capba", "wba"):
        bank[name] = bank.get(name, 1) * np.exp(generator.normal(0, 0.02, len(bank)))
    model = id.replace(".starts", "")
    bank.update(adamref.simulate(model, bank, period="1966:1990").levels)
    result = estimate(id, bank, period="1968:1990")
    assert (result.statistics["k"], result.method) == (12, "2SLS" if "tsls" in id else "OLS")
    assert result.coef == pytest.approx({name: value for name, (value, _) in result.published.items()}, rel=1e-3)


def test_kvarts_price_is_recovered():
    true = {
        "gamma0": 0.2,
        "gamma1": 0.1,
        "gamma2": 0.05,
        "gamma3": 0.02,
        "c1": 0.4,
        "c2": 0.3,
        "d1": 0.01,
        "d2": 0,
        "d3": -0.01,
        "d4": 0,
    }
    x = dict(zip(("xsbol", "capba", "wba", "pjbol"), 1 + np.random.default_rng(0).normal(0, 0.03, (4, 60))))
    season = {f"dkv{i + 1}": (np.arange(60) % 4 == i) * 1.0 for i in range(4)}
    for t in range(4, 60):
        x["pjbol"][t] = kvarts.price(**x, **season, c=kvarts.PRICE.replace(**true))[t]
    assert estimate("kvarts.price", frame("1970q1", **x), period="1971:1984").coef == pytest.approx(true, abs=1e-8)


def test_the_danish_table(danish):
    capital = estimate("apr23.fkbh", danish, period="1969:2018")
    assert (round(capital.coef["gap"], 6), round(capital.coef["subsidised"], 6)) == (0.020852, 1.654379)
    assert capital.restrictions == ["retirement = -1"]
    for id in ("dec09.trend", "dec09.phk", "dec09.fkbh", "apr23.phk", *(f"fit18.col{i}" for i in range(1, 7))):
        result = estimate(id, danish, period="1974:2013", stand_in=True)
        assert result.statistics["r2"] > 0.5
        assert any("Stand-in" in note for note in result.notes) == (id[-1] in "456")


@pytest.mark.parametrize(
    ("equation", "options", "message"),
    [
        ("y = a, b", {"period": "1980:1982"}, "too short: 3 observations for 3"),
        ("y = a(-1)", {}, "gap.*a in 1979"),
        ("y = a, holed", {}, "gap.*holed in 1990"),
        ("y = a, z, b, a - 2*b", {}, r"of a, b, a - 2\*b are collinear"),
        ("y = a, 0*b", {}, r"0\*b is 0 throughout"),
        ("y = a, b", {"restrict": ["b1 = 1", "b1 = 2"]}, "contradict"),
        ("y = a, b", {"restrict": ["b1*b2 = 1"]}, "linear"),
        ("y = a, b", {"fix": {"q": 1}}, "They are: a, b, constant"),
        ("y = a, b", {"instruments": "z"}, "do not identify"),
        ("y = __import__('os')", {}, "no function"),
        ("fit18.col6", {}, "stand_in=True"),
        ("apr23.buibhx", {}, "no coefficients"),
    ],
)
def test_errors_name_their_cause(equation, options, message):
    data = regression_data(0)
    data["holed"] = data.a.mask(data.index.year == 1990)
    with pytest.raises(InputError, match=message):
        estimate(equation, data, **{"period": "1980:2019", **options})


def test_an_estimate_is_a_model(history):
    wage = estimate("apr23.wage", history, period="1972:2020", fix={"baseline_benefit": 0.5})
    assert wage.model().endogenous == ["ddloglna", "bulbw", "lna"]
    own = estimate("dlog(phk) = dif(buibhx)", history, period="1972:2020")
    run = adamref.simulate(own.model(), history, period="2021:2024", static=True)
    assert_close(np.log(run.levels.phk / history.phk["2020":"2023"].to_numpy()), own.residuals.fitted["2021":])


def test_one_start_gives_the_same_estimate_without_the_tests_that_estimate_again():
    from refimpl.estimation.estimate import estimate as core
    from refimpl.simulation.constructed.history import constructed_history

    full = core("apr23.phk", constructed_history(), period="1974:2019")
    quick = core("apr23.phk", constructed_history(), period="1974:2019", starts=False)
    assert (quick.values, quick.se, quick.statistics) == (full.values, full.se, full.statistics)
    assert full.tests.keys() - quick.tests.keys() == {"f", "lr", "chow"}


def test_on_danish_data_with_car_services_only_the_price_equation_agrees_with_apr23(data):
    def distances(id, period):
        """From the printed coefficients, in standard errors."""
        found = adamref.estimate(id, data / "denmark/annual-services.csv", period=period)
        printed = catalogue.find(id).coefficients
        return [
            abs(found.coef[name] - getattr(printed, name)) / se
            for name, se in found.se.items()
            if se and name not in ("level", "constant")
        ]

    price, capital = distances("apr23.phk", "1974:2018"), distances("apr23.fkbh", "1969:2018")
    assert len(price) == 5 and max(price) < 1
    assert sum(distance > 2 for distance in capital) == 3
