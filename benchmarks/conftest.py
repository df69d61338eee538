"""Benchmarks record their times, and the summary sets them against each other. None of them asserts a time."""

from pathlib import Path
from typing import NamedTuple

import pytest

DATA = Path(__file__).parents[2] / "shared" / "data"
FIGURES = {}

ENGINES = ("numpy", "native")
CREWS = ("numpy", "native on 1", "native on 2")


def beside_modelflow(model, work, engines, aim):
    """The aim is for the last engine."""
    return {
        f"{model}, {work}, {engine}, x ModelFlow jit": (
            f"modelflow {model}",
            f"{engine} {model} {work}",
            aim if engine == engines[-1] else "",
        )
        for engine in engines
    }


# what: (numerator, denominator, the aim)
RATIOS = {
    **beside_modelflow("FRB/US", "path", ("numpy", "auto"), ">= 15"),
    **beside_modelflow("Pakistan", "path", ("numpy", "auto"), ">= 40"),
    **beside_modelflow("housing", "path", ENGINES, ">= 8"),
    **beside_modelflow("housing", "frames", ENGINES, ">= 10"),
    **beside_modelflow("FRB/US", "scenario", CREWS, ">= 600"),
    **beside_modelflow("Pakistan", "scenario", CREWS, ">= 1500"),
    **beside_modelflow("housing", "scenario", CREWS, ">= 3000"),
    "FRB/US with leads, from the files, x ModelFlow": ("modelflow leads", "leads", ">= 3"),
    "the same, a further shock, x ModelFlow": ("modelflow further shock", "further shock", ">= 1"),
    "the same, per shock of 1,000, x ModelFlow": ("modelflow further shock", "one of many shocks", ">= 30"),
    "the same, fitted and with the default horizon, s": ("leads, auto", None, "< 30"),
    "Jul17x, one warm native path, x 5976288": ("released warm path", "warm path", ">= 2"),
    "simulate Jul17x with a fit, whole process, x 5976288": ("released simulate", "whole simulate", ">= 1.5"),
    "check with data, whole process, x 5976288": ("released check", "whole check", ">= 1.5"),
    "forecast to memo.xlsx, whole process, x 5976288": ("released forecast", "whole forecast", ">= 1.7"),
    "SMEC, 10,000 draws of all residuals, native on 1, x numpy": ("numpy all draws", "native on 1 all draws", ""),
    "SMEC, 10,000 draws of all residuals, native on 2, x numpy": ("numpy all draws", "native on 2 all draws", ">= 8"),
    "SMEC, 10,000 draws of one residual, native on 1, x numpy": ("numpy one draws", "native on 1 one draws", ""),
    "SMEC, 10,000 draws of one residual, native on 2, x numpy": ("numpy one draws", "native on 2 one draws", ">= 8"),
    "Jul17x, one path, native x numpy": ("numpy Jul17x path", "native Jul17x path", ">= 20"),
    "Jul17x, native start, plan and first path, s": ("native Jul17x first", None, "<= 3"),
    "10,000 small blocks over 1,000, first run, numpy": ("numpy 10000 blocks", "numpy 1000 blocks", "about 10"),
    "10,000 small blocks over 1,000, first run, native": ("native 10000 blocks", "native 1000 blocks", "about 10"),
    "read and order Jul17x, x ModelFlow": ("modelflow read", "read", ">= 3"),
    "SMEC, whole process, x ModelFlow newton": ("modelflow smec", "smec", ">= 5"),
    "1,000,000 draws over 100,000, time, numpy": ("numpy 1000000 draws", "numpy 100000 draws", "<= 11"),
    "1,000,000 draws over 100,000, time, native": ("native 1000000 draws", "native 100000 draws", "<= 11"),
    "1,000,000 draws, peak MB, numpy": ("numpy 1000000 draws MB", None, "< 1000"),
    "1,000,000 draws, peak MB, native": ("native 1000000 draws MB", None, "< 300"),
    "check of two releases, whole process, s": ("check", None, "< 3"),
    "forecast of the Danish table to a memo, whole process, s": ("forecast", None, "< 5"),
    "the ragged bank to a .docx with 2,000 draws, whole process, s": ("memo", None, "< 5"),
    "check of edited.frm against Jul17x, whole process, s": ("check edited", None, "< 3"),
    "the same with data over two years, s": ("check edited with data", None, "< 15"),
    "check of SMEC with ten experiments and the properties, s": ("check smec", None, "< 15"),
    "gaps of Jul17x, whole process, s": ("gaps", None, "< 3"),
    "check, ten times the equations, time": ("check x10", "check in process", "about 10"),
    "10,000 add-in cells in Calc over plain formulas": ("add-in cells", "plain cells", "< 100"),
    "lambdas.xlsx with the Danish table, in ironcalc, s": ("lambdas.xlsx in ironcalc", None, "< 5"),
    "ADAM_SIMULATE in Calc, 100 years, s": ("ADAM_SIMULATE", None, "< 0.05"),
}


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip("../shared/data is not there")
    return DATA


@pytest.fixture(scope="session")
def modelflow():
    return pytest.importorskip("modelclass", reason='ModelFlow is not installed: pip install ".[peers]"').model


@pytest.fixture(params=ENGINES)
def engine(request):
    return request.param


class Crew(NamedTuple):
    engine: str
    threads: int
    rounds: int

    def __str__(self):
        return self.engine if self.engine == "numpy" else f"native on {self.threads}"


@pytest.fixture(params=[Crew("numpy", 1, rounds=2), Crew("native", 1, rounds=7), Crew("native", 2, rounds=7)], ids=str)
def crew(request, monkeypatch):
    """An engine for many scenarios, and the threads that it may use."""
    monkeypatch.setattr("refimpl.solver.native.threads.cores", lambda: request.param.threads)
    return request.param


@pytest.fixture
def figures():
    return FIGURES


@pytest.fixture
def record(benchmark):
    """Times `work`, and files the median, divided by `per`, under `name`."""

    def run(name, work, rounds, per=1, warm=True):
        result = benchmark.pedantic(work, rounds=rounds, warmup_rounds=int(warm))
        FIGURES[name] = benchmark.stats["median"] / per
        return result

    run.figures = FIGURES
    return run


def pytest_terminal_summary(terminalreporter):
    terminalreporter.section("ratios")
    for what, (top, bottom, aim) in RATIOS.items():
        if top in FIGURES and (bottom is None or bottom in FIGURES):
            terminalreporter.line(f"{what:<62}{FIGURES[top] / FIGURES.get(bottom, 1):>10.4g}   {aim}")
    for what in (what for what in FIGURES if what.startswith("Panel")):
        terminalreporter.line(f"{what}, at 1, 3 and 5 years: {FIGURES[what]}")
