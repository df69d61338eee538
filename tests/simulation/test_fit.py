"""A fitted run returns the data, whatever the equations read of each other's add-factors."""

import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adamref
from adamref import DataWarning, Shock, Simulator, simulate
from tests.support.builders import assert_close, frame, model

NAN = np.nan


def fitted(equations, data, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return simulate(model(*equations), data, period=f"2001:{data.index[-1]}", fit=True, **options)


def test_an_add_factor_that_another_equation_reads():
    run = fitted(["_GJD am = am(-1)", "_GJD ax = ax(-1) - jdam"], frame(2000, am=[1, 2], ax=[5, 4]))
    assert run.levels.iloc[0].tolist() == [2, 4]
    assert run.add_factors[["jdam", "jdax"]].iloc[0].tolist() == [1, 0]


def test_an_add_factor_that_its_own_equation_reads():
    run = fitted(["_GJR y = x*(1+jry)"], frame(2000, 2, y=4, x=1))
    assert run["y"] == pytest.approx(4) and run.add_factors.jry.iloc[0] == pytest.approx(1)


@pytest.mark.parametrize("static", [False, True])
@pytest.mark.parametrize(
    "equations",
    [
        ["_GJ_ a = x + 0.5*ja(-1)", "_GJ_ b = a"],
        ["_GJ_ a = x + jrb(-1)", "_GJR b = a + ja"],
        ["_GJ_ a = x + 0.5*jb", "_GJ_ b = a - 0.5*ja"],
        ["_GJ_D a = x", "_GJ_ b = za + za(-1)"],
        ["_GJ_ a = x", "hole = a + 2*ja", "_GJ_ b = hole"],
        ["_GJ_ a = x + loop", "loop = 0.5*hole + a/10", "hole = 0.5*loop + 1", "_GJ_ b = hole(-1)"],
        ["_GJ_ a = x + k(-1)", "Y k = 3*a", "_GJ_ b = k"],
        ["_GJ_ a = x", "T t = 2*a + ja", "_GJ_ b = t(-1)"],
    ],
)
def test_entangled_add_factors(equations, static):
    data = frame(2000, a=[1, 3, 2, 5], b=[2, 1, 7, 4], x=1, k=1, za=1, t=[1, *[NAN] * 3], hole=[1, *[NAN] * 3])
    if static:
        data = data.fillna({"t": 1}) if "t(-1)" in equations[-1] else data
        equations = [e for e in equations if not e.startswith("T")]
        equations = [e.replace("hole(-1)", "hole") for e in equations]
    run = fitted(equations, data, static=static)
    assert_close(run.levels[["a", "b"]], data[["a", "b"]][1:], 1e-9)


def test_a_year_without_data_is_bridged():
    data = frame(2000, y=[1, 3, NAN, 9, NAN])
    assert fitted(["_GJ_ y = y(-1) + 1"], data)["y"].tolist() == [3, 4, 9, 10]


@pytest.mark.parametrize(
    ("equations", "series"),
    [
        (["_GJR y = x - 1"], {"y": 2}),
        (["_GJR y = x*(1+jry)"], {"y": -4}),
        (["y = x*1e-9"], {"y": 2e-9}),
        (["_GJR y = x", "_GJ_ ry = x"], {"y": 2, "ry": 5}),
    ],
)
def test_what_no_add_factor_can_mend_is_carried_and_said(equations, series):
    with pytest.warns(DataWarning, match="do not satisfy the equations for y"):
        run = simulate(model(*equations), frame(2000, 3, x=1, **series), period="2001:2002", fit=True)
    for name, value in series.items():
        assert run[name] == pytest.approx(value, rel=1e-12, abs=0)


def test_a_fitted_run_stays_on_the_root_that_the_data_have():
    """The roots are x and 3x, and the data leap from the one to the other."""
    simulator = Simulator(
        model("y = y + (y - x)*(y - 3*x)"), frame(2000, y=[1, 1, 3, 3], x=1), period="2001:2003", fit=True
    )
    assert simulator.run()["y"].tolist() == [1, 3, 3]
    assert simulator.run("x*1.01")["y"] == pytest.approx([1.01, 3.03, 3.03])
    assert_close(simulator.run_many(Shock("x", "*", [1, 1.01]))["y"], [[1, 3, 3], [1.01, 3.03, 3.03]], 1e-9)


def test_the_reversed_add_factors_reproduce_a_run_with_a_switch():
    chain = model("_GJDD am = am(-1)", "_GJD ax = ax(-1) - jdam")
    data = frame(2000, 3, am=1, ax=5)
    held = simulate(chain, data, period="2001:2002", shocks=["dam=1", "zam=3"])
    again = simulate(chain, data.join(held.add_factors), period="2001:2002")
    assert again.levels.to_dict("list") == {"am": [3, 3], "ax": [5, 5]}


@given(st.integers(0, 2**32))
def test_random_models_return_their_data(seed):
    generator = np.random.default_rng(seed)
    codes = dict(zip("abcd", generator.choice(["J_", "JD", "JR"], 4)))
    readable = [*codes, *(f"{code.strip('_').lower()}{name}" for name, code in codes.items())]

    def term():
        return f"{generator.uniform(0.01, 0.1):.2f}*{generator.choice(readable)}{generator.choice(['', '(-1)'])}"

    equations = [f"_G{code} {name} = 1 + {term()} + {term()}" for name, code in codes.items()]
    data = frame(2000, **{name: generator.uniform(1, 2, 5) for name in codes})
    data.iloc[1:] = data.iloc[1:].mask(generator.random((4, 4)) < 0.2)
    levels = fitted(equations, data).levels
    assert_close(levels.where(data[1:].notna()), data[1:], 1e-9)


def test_the_whole_of_adam_returns_its_bank(data):
    folder = data / "adam-jul17"
    with pytest.warns(DataWarning) as caught:
        run = simulate(folder / "jul17x.frm", folder / "invented-bank.csv", period="2020:2023", fit=True)
    assert not any("reproduces" in str(warning.message) for warning in caught)
    bank = run.path.bound.inputs.bank.over(run.path.bound.span, run.names).frame()
    assert_close(run.levels, bank, 1e-7)  # some series are 0, as differences of terms near a million


def test_the_fits_own_residuals_are_not_listed_as_held_fixed(tmp_path):
    (path := tmp_path / "m.frm").write_text("FRML _I y = x; FRML _I x = z;")
    (data := tmp_path / "d.csv").write_text("year,y,x,z\n2020,3,1,1\n")
    assert "Held fixed: x." in adamref.simulate(path, data, period="2020", fit=True, exogenize="x").notes
