"""Benchmarks record their times, and the summary sets them against each other. None of them asserts a time."""

from pathlib import Path

import pytest

DATA = Path(__file__).parents[2] / "shared" / "data"
FIGURES = {}

# what: (numerator, denominator, the aim)
RATIOS = {
    "housing, 10,000 scenarios, per scenario, x ModelFlow jit": ("modelflow path", "scenario", ">= 1000"),
    "housing, one path, x ModelFlow jit": ("modelflow path", "path", ">= 8"),
    "housing, one path from a frame in one call, x ModelFlow jit": ("modelflow path", "path from frame", ""),
    "read and order Jul17x, x ModelFlow": ("modelflow read", "read", ">= 3"),
    "SMEC, whole process, x ModelFlow newton": ("modelflow smec", "smec", ">= 5"),
    "1,000,000 draws over 100,000, time": ("1000000 draws", "100000 draws", "<= 11"),
    "1,000,000 draws, peak MB": ("1000000 draws MB", None, "< 1000"),
    "a long download of 1,000,000 values, CPU s": ("long 1000000", None, "< 10"),
    "a long download of 1,000,000 values, peak MB": ("long 1000000 MB", None, "< 1000"),
    "long download, ten times the values, time": ("long 1000000", "long 100000", "about 10"),
    "check of two releases, whole process, s": ("check", None, "< 3"),
    "forecast of the Danish table to a memo, whole process, s": ("forecast", None, "< 5"),
    "check of edited.frm against Jul17x, whole process, s": ("check edited", None, "< 3"),
    "the same with data over two years, s": ("check edited with data", None, "< 15"),
    "check, ten times the equations, time": ("check x10", "check in process", "about 10"),
    "10,000 add-in cells in Calc over plain formulas": ("add-in cells", "plain cells", "< 100"),
    "ADAM_SIMULATE in Calc, 100 years, s": ("ADAM_SIMULATE", None, "< 0.05"),
}


@pytest.fixture(scope="session")
def data():
    if not DATA.is_dir():
        pytest.skip("../shared/data is not there")
    return DATA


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
