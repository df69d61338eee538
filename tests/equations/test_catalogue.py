import re
import subprocess
import sys

import numpy as np
import pytest

import adamref
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.catalogue import ERRATA, PROCEDURES

ENTRIES = catalogue.ENTRIES.values()


def test_every_id_of_the_specification_is_there(spec):
    ids = set(
        re.findall(
            r"\b(?:adam|dec09|ecm|apr23|fit18|kvarts|jul17x|stat)\.[a-z][\w.]*\w", (spec / "equations.md").read_text()
        )
    )
    assert len(ids) > 130
    assert ids - {*adamref.ids(), *PROCEDURES} == set()


def test_every_coefficient_is_printed_in_the_specification(spec):
    printed = np.array([float(x) for x in re.findall(r"\d+\.?\d*", (spec / "equations.md").read_text())])
    for entry in (entry for entry in ENTRIES if entry.coefficients):
        for name, c in entry.coefficients.entries.items():
            numbers = [c.value, c.se if entry.vintage != "kvarts" else None]  # KVARTS prints t-values
            assert all(abs(x) in printed for x in numbers if x is not None), (entry.id, name)


def test_every_entry_is_documented():
    assert all(entry.summary and (not entry.coefficients or entry.coefficients.source) for entry in ENTRIES)
    assert {n for entry in ENTRIES for n in entry.errata} == set(ERRATA) == set(range(1, 33))


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("refimpl.equations.declare.catalogue", "pandas scipy click refimpl.graph refimpl.errors"),
        ("refimpl.cli", "pandas scipy statsmodels matplotlib xlwings"),
        ("xl_addin.worksheet.functions", "pandas scipy statsmodels matplotlib"),
    ],
)
def test_imports_stay_light(module, unwanted):
    loaded = subprocess.check_output([sys.executable, "-c", f"import sys, {module}; print(*sys.modules)"], text=True)
    assert set(loaded.split()) & set(unwanted.split()) == set()
