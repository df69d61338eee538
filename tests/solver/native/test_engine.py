"""The native engine as a user meets it: the choice, threads and chunks, Ctrl-C, and what it hands over."""

import _thread
import math
import pickle
import re
import subprocess
import sys

import numpy as np
import pytest

import adamref
from adamref import DataWarning, InputError, Shock, Simulator, SolveError
from refimpl.solver.native import machine, many, program, threads
from refimpl.solver.native.ir import Module
from refimpl.solver.native.kernel import kernel
from refimpl.solver.rescue import Rescuer
from tests.support.builders import assert_close, frame, model

WITHOUT_LLVMLITE = """
import sys
sys.modules["llvmlite"] = None
import adamref

options = {"period": "2025:2026"}
print(adamref.Simulator("apr23", **options).stochastic(10).solved_by)
sys.modules["refimpl.solver.backends"].NATIVE_START = 0
print(adamref.simulate("apr23", **options).solved_by)
try:
    adamref.simulate("apr23", engine="native", **options)
except adamref.InputError as error:
    print(error)
"""


def housing(engine):
    return Simulator("apr23", period="2025:2044", engine=engine)


@pytest.fixture
def no_hand_over(monkeypatch):
    monkeypatch.setattr(Rescuer, "solve", lambda *_: pytest.fail("the Python solver was needed"))


def test_auto_takes_the_native_engine_only_for_a_large_job():
    simulator = Simulator("apr23", period="2025:2124")
    assert simulator.run("iwbz+0.01").solved_by == "numpy"
    assert simulator.run_many(Shock("iwbz", "+", [0, 0.01])).solved_by == "numpy"
    assert simulator.stochastic(100, keep="phk").solved_by == "numpy"
    assert simulator.bound.backend_for(100_000).name == "native"


def test_an_unknown_engine_is_refused():
    with pytest.raises(InputError, match="no engine 'fast'; choose auto, numpy or native"):
        housing("fast")


def test_everything_works_without_llvmlite_unless_it_is_asked_for():
    small, large, refusal = subprocess.check_output([sys.executable, "-c", WITHOUT_LLVMLITE], text=True).splitlines()
    assert small == large == "numpy"
    assert "needs the extra [fast]" in refusal and "engine='numpy'" in refusal


@pytest.mark.parametrize(
    "command",
    [
        "simulate apr23 --period 2025:2027 --shock iwbz+0.01",
        "simulate apr23 --period 2025:2027 --draws 20",
        "benchmark apr23 --period 2025:2027 --scenarios 20",
        "experiment kvarts",
        "experiment depreciation --stand-in --period 2025:2027",
        "forecast apr23 --data bank.csv --until 2027 --calibrate published --draws 20",
        "backtest apr23 --data bank.csv --origins 2018:2020 --horizon 2 --calibrate published",
        "decompose apr23 phk --data bank.csv --period 2018:2020 --calibrate published",
        "check apr23.frm --against apr23.frm --data bank.csv --only phk,fkbhw,fkbh",
    ],
)
def test_each_command_runs_on_the_engine_that_it_names(command, run, history, monkeypatch):
    adamref.write_bank(history, "bank.csv")
    run("export", "apr23", "--out", "apr23.frm")
    calls, solve_periods = [], kernel().solve_periods
    monkeypatch.setattr(kernel(), "solve_periods", lambda *arguments: calls.append(1) or solve_periods(*arguments))
    for engine in ("numpy", "native"):
        said = run(*command.split(), "--engine", engine).stderr
        assert re.findall(r"Solved by the (\w+) engine", said) == [engine]
        assert bool(calls) == (engine == "native")


def test_a_seed_gives_the_same_draws_on_both_engines(no_hand_over):
    options = {"seed": 3, "shocks": "iwbz+0.01", "show": "diff", "keep": "phk", "quantiles": [0, 1]}
    fans = [housing(engine).stochastic(50, **options) for engine in ("native", "numpy")]
    assert [fan.solved_by for fan in fans] == ["native", "numpy"]
    assert_close(fans[0].bands["phk"], fans[1].bands["phk"], 1e-8)


def test_no_digit_depends_on_threads_or_chunks_or_on_compiling_the_model(monkeypatch):
    """Some draws are solved together, some alone, some in Python, and some not at all."""
    economy = model("_S e = 0", "y = y + log(y) - e - 0.1*log(w)", "w = 0.5*w(-1) + 0.5*(y + 1.5 + e/2)**0.5")
    simulator = Simulator(
        economy, frame(2000, 6, e=0, y=1, w=1), period="2001:2005", engine="native", allow="failed-draws"
    )
    bands = []
    for cores, chunk, fused_from in [(1, 10_000, math.inf), (1, 1, 0), (2, 16, 0), (3, 40, math.inf)]:
        monkeypatch.setattr(threads, "cores", lambda cores=cores: cores)
        monkeypatch.setattr(many, "FUSED_FROM", fused_from)
        with pytest.warns(DataWarning, match="draws fail"):
            fan = simulator.stochastic(101, sd={"e": 1.4}, chunk=chunk, quantiles=np.linspace(0, 1, 101))
        bands.append(fan.frame.to_numpy().tolist())
    assert bands[1:] == bands[:-1]


def test_ctrl_c_stops_a_long_period_at_the_next_piece(monkeypatch):
    calls, solve_packs = [], kernel().solve_packs

    def interrupted(*arguments):
        calls.append(arguments)
        if len(calls) == 3:
            _thread.interrupt_main()
        return solve_packs(*arguments)

    simulator = housing("native")
    monkeypatch.setattr(threads, "cores", lambda: 2)
    monkeypatch.setattr(kernel(), "solve_packs", interrupted)
    with pytest.raises(KeyboardInterrupt):
        simulator.stochastic(200_000, keep="phk", chunk=16)
    assert len(calls) < 200_000 / 16 / 2
    assert simulator.stochastic(20, keep="phk").failed == 0


def test_no_name_of_the_users_reaches_the_generated_code(monkeypatch):
    texts, as_text = [], Module.__str__
    monkeypatch.setattr(Module, "__str__", lambda module: texts.append(as_text(module)) or texts[-1])
    monkeypatch.setattr(many, "FUSED_FROM", 0)
    secretive = model("secret = 0.125*secret*hidden/(1 + hidden) + hidden")
    simulator = Simulator(secretive, frame(2000, 3, secret=1, hidden=1), period="2002", engine="native")
    assert_close(simulator.run_many(Shock("hidden", "*", [1, 3]))["secret"].ravel(), [16 / 15, 96 / 29])
    assert "fmul" in texts[-1] and not re.search("secret|hidden", "".join(texts))


def test_the_plainest_processor_gives_the_same_run(monkeypatch, no_hand_over):
    shock = Shock("iwbz", "+", np.linspace(-0.01, 0.02, 40))
    expected = housing("numpy").run_many(shock)["phk"]
    plain = machine.host()._replace(name="generic", features="")
    monkeypatch.setattr(machine, "host", lambda: plain)
    monkeypatch.setattr(many, "FUSED_FROM", 0)
    assert_close(housing("native").run_many(shock)["phk"], expected, 1e-8)


def test_a_simulator_pickles_with_its_engine():
    simulator = housing("native")
    expected = simulator.run("iwbz+0.01")["phk"]
    again = pickle.loads(pickle.dumps(simulator)).run("iwbz+0.01")
    assert (again.solved_by, again["phk"].tolist()) == ("native", expected.tolist())


@pytest.mark.parametrize(
    "options", [{"static": True}, {"fit": True}, {"fit": True, "exogenize": "fkbh"}, {"paper": True, "fit": True}]
)
def test_static_and_fitted_runs_and_targets_agree(options, history, no_hand_over):
    simulators = [Simulator("apr23", history, period="2010:2020", engine=e, **options) for e in ("native", "numpy")]
    ours, theirs = (simulator.run("cpuxh*1.01@2012:", {"phk*1.02@2015:": "jrphk"}).levels for simulator in simulators)
    assert_close(ours, theirs, 1e-8)


@pytest.mark.parametrize(
    ("file", "bank", "shock"),
    [
        ("smec-f19/smec.frm", "smec-f19/bank.csv", Shock("tg", "+", [0, 0.005, 0.01])),
        ("modelflow/frbus-2023.pcim", "modelflow/frbus-2023.pcim", Shock("rffintay_aerr", "+", [0, 0.1, 0.2])),
        ("modelflow/pakistan-2025.pcim", "modelflow/pakistan-2025.pcim", Shock("wldfcrude_petro", "+", [0, 1, 2])),
    ],
)
def test_real_models_need_no_help_and_their_scenarios_share_a_jacobian(data, file, bank, shock, monkeypatch):
    simulator = Simulator(data / file, data / bank, period="2020:2023", engine="native")
    last = Shock(shock.name, "+", shock.value[-1])
    expected = Simulator(simulator.model, simulator.bound.inputs.bank, period="2020:2023", engine="numpy").run(last)
    alone, solve_packs = [], kernel().solve_packs
    monkeypatch.setattr(kernel(), "solve_packs", lambda *arguments: alone.append(solve_packs(*arguments)) or 0)
    monkeypatch.setattr(Rescuer, "solve", None)
    run, crowd = simulator.run(last), simulator.run_many(shock)
    for name in simulator.model.endogenous:
        assert_close([run[name], crowd[name][-1]], expected[name], 1e-6)
    assert alone and not any(alone)


def test_a_hard_block_that_all_scenarios_share_is_handed_over_once(monkeypatch):
    """The first guess is outside the domain of the log, and only the Python solver has others."""
    calls, solve = [], Rescuer.solve
    monkeypatch.setattr(Rescuer, "solve", lambda *arguments: calls.append(1) or solve(*arguments))
    economy = model("w = w + log(w) - 2", "y = x*log(w)")
    simulator = Simulator(economy, frame(2000, 3, w=-1, x=1), period="2002", engine="native")
    assert_close(simulator.run_many(Shock("x", "*", np.arange(50)))["y"].ravel(), 2 * np.arange(50))
    assert len(calls) == 1


def test_a_root_at_a_kink_needs_no_help(no_hand_over):
    kinked = model("y = x + 3*abs(y - v)", "v = x - abs(y - v)")
    simulator = Simulator(kinked, frame(2000, 3, y=1, v=1, x=1), period="2002", engine="native")
    assert_close(simulator.run_many(Shock("x", "*", [1, 1]))["y"], 1)


def test_a_fitted_run_stays_on_the_branch_of_its_data(no_hand_over):
    """The roots are x and 3x. The data leap from one to the other, and no guess from the past would follow."""
    data = frame(2000, x=1, y=[1, 1, 1, 3, 3, 1])
    simulator = Simulator(model("_GJ_ y = y + (y - x)*(y - 3*x)"), data, period="2002:2005", fit=True, engine="native")
    expected = 1.01 * data.y.iloc[2:]
    assert_close(simulator.run("x*1.01")["y"], expected, 1e-8)
    assert_close(simulator.run_many(Shock("x", "*", [1, 1.01]))["y"][-1], expected, 1e-8)


@pytest.mark.parametrize("partner", [[], ["v = 0.5*v + 0.5*x*x + 1e-9*(y - y(-1))"]])
def test_each_scenario_finds_the_root_on_its_own_side(partner):
    """The roots are x and 1.2x. From 1, Newton's method goes to the one on that side of 1.1x, whoever leads."""
    x = np.linspace(0.75, 1.1, 500)
    economy = model("y = y + (y - x)*(y - 1.2*x)" + " + 1e-30*v" * bool(partner), *partner)
    simulator = Simulator(economy, frame(2000, 3, y=1, v=1, x=1), period="2002", engine="native")
    clear = abs(1.1 * x - 1) > 0.002
    for order in (x[clear], np.roll(x[clear], 200)):
        found = simulator.run_many(Shock("x", "=", order))["y"].ravel()
        assert_close(found, np.where(1.1 * order > 1, order, 1.2 * order), 1e-8)


def test_a_step_that_cancels_out_of_a_block_must_still_be_defined_at_the_root():
    economy = model("y = 0.5*y + x + log(y - 1.9) - log(y - 1.9)")
    simulator = Simulator(economy, frame(2000, 3, y=2, x=1), period="2002", engine="native")
    with pytest.raises(SolveError, match="2002"):
        simulator.run("x=0.9")
    with pytest.raises(SolveError, match="2002, scenario 3"):
        simulator.run_many(Shock("x", "=", [1, 1, 0.9]))


def test_scenarios_of_one_unknown_are_solved_together(monkeypatch):
    data = frame(2000, 4, y=10, x=1)
    simulator = Simulator(model("y = 0.9*y + x"), data, period="2001:2003", engine="native")
    alone, solve_packs = [], kernel().solve_packs
    monkeypatch.setattr(kernel(), "solve_packs", lambda *arguments: alone.append(solve_packs(*arguments)) or 0)
    shifts = np.linspace(0, 0.01, 40)
    assert_close(simulator.run_many(Shock("x", "+", shifts))["y"][:, -1], 10 + 10 * shifts)
    assert alone and not any(alone)


def test_a_model_is_assembled_once_for_all_its_runs(monkeypatch):
    simulator = housing("native")
    first = simulator.run("iwbz+0.01")["phk"]
    monkeypatch.setattr(program, "_assembled", lambda *_: pytest.fail("it was assembled again"))
    assert (simulator.run("iwbz+0.02")["phk"] < first).all()
