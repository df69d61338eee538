"""gaps, trend and estimate on real model files. The right answers were computed with pandas and statsmodels."""

import json
import re
from pathlib import Path

import numpy as np
import pytest

import adamref
from refimpl.formats.models.frm import parse_frm
from tests.support.builders import assert_close
from tests.support.findings import codes

pytestmark = pytest.mark.filterwarnings("ignore::adamref.DataWarning")
HISTORY = "1975:2018"


@pytest.fixture(scope="module")
def smec(data):
    return data / "smec-f19/smec.frm", adamref.read_bank(data / "smec-f19/bank.csv")


@pytest.mark.parametrize(
    ("file", "count", "with_g"),
    [
        ("smec-f19/smec.frm", 22, 17),
        ("adam-jul17/jul17x.frm", 74, 72),
        ("modelflow/pakistan-2025.pcim", 38, 0),
        ("modelflow/indonesia-2025.pcim", 35, 0),
    ],
)
def test_the_error_correction_equations(data, file, count, with_g):
    found = adamref.gaps(data / file).equations
    assert len(found) == count
    assert sum(facts["correction"] == f"g{name}" for name, facts in found.items()) == with_g


@pytest.mark.parametrize("file", ["smec-f19/smec.frm", "adam-jul17/jul17x.frm"])
def test_the_same_are_found_under_scrambled_names(data, file):
    model = adamref.load_model(data / file)
    order = np.random.default_rng(1).permutation(sorted(model.variables - {"pch"}))
    new = {name: f"v{i}" for i, name in enumerate(order)}
    text = (data / file).read_text("latin-1").lower().partition("varlist$")[0]
    scrambled = parse_frm(re.sub(r"\b[a-z]\w*", lambda name: new.get(name[0], name[0]), text))
    found, before = adamref.gaps(scrambled).equations, adamref.gaps(model).equations
    expected = {new[name]: (x["gap"], new.get(x["correction"]), new.get(x["longrun"])) for name, x in before.items()}
    assert {name: (x["gap"], x["correction"], x["longrun"]) for name, x in found.items()} == expected


def test_the_parts_and_the_drift(smec, run):
    from statsmodels.tsa.stattools import adfuller

    model, bank = smec
    printed = run(
        "gaps", model, "--data", model.with_name("bank.csv"), "--period", HISTORY, "--json", "--chart", "g.png"
    )
    found = json.loads(printed.stdout)["equations"]
    fcp, gap = found["fcp"], np.log(bank.fcp / bank.fydl / bank.bfcpw)["1975":"2018"]
    assert [fcp[key] for key in ("gap", "correction", "longrun", "constant")] == [-0.30668, "gfcp", "bfcpw", "kbfcpw"]
    assert_close([fcp["last"], fcp["mean"]], [gap.iloc[-1], gap.mean()])
    assert_close(fcp["unit_root_p"], adfuller(gap, result_object=True).pvalue, 1e-8)
    corrected = adamref.trend(model, bank, period=HISTORY, only="fcp").bank
    assert_close(fcp["hp"]["last"], np.log(corrected.fcp / corrected.fydl / corrected.bfcpw)["2018"])
    pulls = [facts["pull"] for facts in found.values()]
    assert pulls == sorted(pulls, reverse=True) and Path("g.png").stat().st_size


def test_overrides(smec):
    found = adamref.gaps(
        smec[0], override={"lnap.gap": "byw1pb", "fkmt.gap": "none", "fcp.correction": "none"}
    ).equations
    assert (found["lnap"]["gap"], "fkmt" in found, found["fcp"]["correction"]) == (-0.275272, False, None)
    for wrong in ({"fcp.longrun": "phk"}, {"fcp.correction": "q"}, {"fcp.speed": "x"}, {"fy.gap": "phk"}):
        with pytest.raises(adamref.InputError):
            adamref.gaps(smec[0], override=wrong)


def test_the_corrections(smec):
    mean, hp = (adamref.trend(*smec, period=HISTORY, method=method) for method in ("mean", "hp"))
    assert_close(mean.bank.loc["2000", ["gfcp", "gphk"]], [0.00796914, 0.0361978], 5e-8)
    assert_close(
        hp.bank.loc[["2000", "2018"], ["gfcp", "gphk"]], [[0.0087669, 0.0420308], [0.00899069, -0.0196949]], 5e-8
    )
    assert_close(hp.bank.loc["2017", ["kbfcpw", "kbfkbhw"]], [0.0728179, 1.108797], 5e-7)
    assert len(hp.equations) == 16 and "lnap" in hp.left_out


@pytest.mark.parametrize("period", ["2010:2018", "2020:2025"])
def test_corrected_smec_simulates_as_before(smec, period):
    corrected = adamref.trend(*smec, period=HISTORY)
    before, after = (adamref.simulate(smec[0], bank, period=period).levels for bank in (smec[1], corrected.bank))
    longrun = [facts["longrun"] for facts in adamref.gaps(smec[0], only=corrected.equations).equations.values()]
    assert_close(after.drop(columns=longrun), before.drop(columns=longrun), 1e-9)
    assert (after.bfcpw != before.bfcpw).all()


def test_the_way_into_a_forecast(smec):
    model, bank = smec
    corrected = adamref.trend(model, bank, period=HISTORY, only="phk")
    ahead = corrected.forecast("2025", steady=0.03, transition=2)
    assert_close(ahead.gphk["2018":"2021"], [-0.0196949, (0.03 - 0.0196949) / 2, 0.03, 0.03], 1e-7)
    assert_close(ahead.kbfkbhw["2018":], 1.108797, 1e-6)
    logs = np.log(bank[["phk", "q", "fkbh"]].assign(cost=1 + bank.ucost + bank.dprbh - bank.gpcpe)).diff()
    terms = logs.phk - 3.23685 * logs.q + 3.06451 * logs.cost - 0.36172 * logs.fkbh.shift()
    assert_close(corrected.forecast("2025").gphk["2025"], terms["2025"])
    paths = [
        adamref.simulate(model, x, period="2020:2025")["phk"]
        for x in (bank, ahead, corrected.forecast("2025", constant="estimated"))
    ]
    assert_close(paths[2], paths[0], 1e-9)
    assert abs(paths[1][-1] / paths[0][-1] - 1) > 0.01


@pytest.mark.parametrize("name", ["lnap", "fkmt", "fy", "nosuch"])
def test_what_cannot_be_corrected_is_an_error_if_it_is_named(smec, name, tmp_path):
    with pytest.raises(adamref.InputError, match=name):
        adamref.trend(*smec, period=HISTORY, only=["fcp", name], bank_out=tmp_path / "new.csv")
    assert not list(tmp_path.iterdir())


def test_a_vintage_is_corrected_as_its_catalogue_equation(history):
    whole = adamref.trend("apr23", history, period="1974:2019", only="phk").bank
    own = adamref.trend("apr23.phk", history, period="1974:2019").frame
    assert_close(whole.loc["1974":"2019", ["gphk", "fkbhw"]], own[["g", "longrun"]])


def test_an_ar_term_that_does_not_lag_its_correction_takes_only_a_mean(history):
    assert "phk" in adamref.trend("jul17x", history, period="1975:2019", method="mean").equations
    assert "phk" in adamref.trend("jul17x", history, period="1975:2019", method="hp").left_out


@pytest.mark.parametrize(
    ("file", "bank", "only", "period", "expected"),
    [
        ("smec-f19/smec.frm", "smec-f19/bank.csv", "fkmt", "1968:2015", [0.367437, 0.638906, 0.00791145, -0.091624]),
        (
            "smec-f19/smec.frm",
            "smec-f19/bank.csv",
            "phk bfkbhw",
            "1972:2017",
            [3.237098, -3.05705, 0.355607, -0.486806, -4.06022],
        ),
        (
            "adam-jul17/jul17x.frm",
            "denmark/annual.csv",
            "phk fkbhw",
            "1974:2017",
            [1.06902, -5.95801, -0.834145, 0.0724579, 0.461329],
        ),
    ],
)
def test_estimates(data, file, bank, only, period, expected):
    found = adamref.estimate(data / file, data / bank, only=only, period=period)
    np.testing.assert_allclose([found.coef[f"b{i + 1}"] for i in range(len(expected))], expected, rtol=5e-6)


@pytest.mark.parametrize(
    ("file", "name", "period", "count"),
    [("indonesia-2025", "idnneexpgnfskn", "1990:2019", 3), ("pakistan-2025", "pakneexpgnfskn", "1981:2017", 5)],
)
def test_the_world_banks_own_coefficients_return(data, file, name, period, count, tmp_path):
    path = data / f"modelflow/{file}.pcim"
    found = adamref.estimate(path, path, only=name, period=period)
    free = [label for label, se in found.se.items() if se]
    assert len(free) == count
    assert_close([found.coef[label] for label in free], [found.published[label][0] for label in free], 1e-6)
    adamref.estimate(
        path,
        path,
        only=name,
        period=f"1995:{period[-4:]}",
        fix=dict.fromkeys(free[1:], 0),
        model_out=tmp_path / "new.frm",
    )
    assert set(adamref.check(tmp_path / "new.frm", path).failures) == {name, f"{name}_fitted"}


def test_hidden_ties_are_pointed_out_and_not_imposed(smec):
    found = adamref.estimate(*smec, only="peei", period="1975:2017")
    assert "hidden-tie" in codes(found.notes) and abs(sum(found.coef[f"b{i}"] for i in (1, 2, 3)) - 1) > 0.1
    tied = adamref.estimate(*smec, only="peei", period="1975:2017", restrict="b1 + b2 + b3 = 1")
    assert_close(sum(tied.coef[f"b{i}"] for i in (1, 2, 3)), 1)
    with pytest.raises(adamref.InputError, match="b3 is b4 times"):
        adamref.estimate(*smec, only="fmzsq", period="1975:2017")


def test_from_a_list_of_equations_to_a_new_release(smec, run):
    model, bank = smec[0], smec[0].with_name("bank.csv")
    Path("list.toml").write_text(
        'period = "1975:2017"\n[fkmt]\nperiod = "1968:2015"\n[PHK]\nlongrun = "bfkbhw"\n'
        '[fcp]\nfree = "b2"\n[fce]\nfix = {b1 = 2543.63}\n'
    )
    written = run(
        "estimate",
        model,
        "--data",
        bank,
        "--equations",
        "list.toml",
        "--model-out",
        "new.frm",
        "--bank-out",
        "new.csv",
        "--json",
    )
    assert re.sub(rb"[\d.]+", b"0", Path("new.frm").read_bytes()) == re.sub(rb"[\d.]+", b"0", model.read_bytes())
    assert set(adamref.check("new.frm", model).failures) == {"fkmt", "phk", "bfkbhw", "fcp", "fce", "cqo"}
    Path("all.json").write_text(written.stdout)
    by_files = adamref.simulate("new.frm", "new.csv", period="2020:2025").levels
    assert_close(adamref.simulate(model, bank, period="2020:2025", estimates="all.json").levels, by_files)
    assert_close(adamref.simulate(model, "new.csv", period="2020:2025", estimates="all.json").levels, by_files, 1e-8)
    with pytest.raises(adamref.InputError, match="another equation"):
        adamref.simulate("new.frm", bank, period="2020:2025", estimates="all.json")


def test_a_new_model_without_its_bank_is_warned_of(smec, tmp_path):
    found = adamref.estimate(*smec, only="fcp", period="1975:2017", model_out=tmp_path / "new.frm")
    assert "bank-goes-with-it" in codes(found.notes)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"only": "fy"}, "no number"),
        ({"only": "fcp phk"}, "no long-run equation"),
        ({"only": "fcp", "period": "1960:2017"}, "has a gap"),
        ({"only": ()}, "one equation at a time"),
    ],
)
def test_bad_input_writes_nothing(smec, options, cause, tmp_path):
    outputs = {"model_out": tmp_path / "new.frm", "bank_out": tmp_path / "new.csv"}
    with pytest.raises(adamref.InputError, match=cause):
        adamref.estimate(*smec, **{"period": "1975:2017", **outputs, **options})
    assert not list(tmp_path.iterdir())


def test_a_number_behind_a_factor_of_0_is_not_identified(data, danish):
    with pytest.raises(adamref.InputError, match=r"b7 .* factor of 0"):
        adamref.estimate(data / "adam-jul17/jul17x.frm", danish, only="phk fkbhw", period="1974:2017", free="b7")
