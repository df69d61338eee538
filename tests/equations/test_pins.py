"""Every id of the catalogue gives what its paper says. The papers' side is in the folder `pins`."""

import importlib
from pathlib import Path

import numpy as np
import pytest

from refimpl.equations.declare.catalogue import ENTRIES
from refimpl.equations.declare.coefficients import Coefficient
from tests.equations.pins.by_hand import CASES
from tests.equations.pins.harness import BY_PERIOD, BY_SAMPLE, by_period, inputs, invented
from tests.equations.pins.tables import PRINTED_SERIES, TABLES
from tests.support.builders import assert_close

for module in sorted(Path(__file__).with_name("pins").glob("*.py")):
    importlib.import_module(f"tests.equations.pins.{module.stem}")

TABLE_OF = {id: table for ids, table in TABLES.items() for id in ids.split()}
TOLERANCE = 1e-11  # far below the last printed digit of any coefficient


def call(id, supplied, **settings):
    entry = ENTRIES[id]
    if entry.coefficients:
        settings["c"] = entry.coefficients.replace(**supplied)
    return entry.function(**{name: np.array(invented(name)) for name in entry.inputs}, **settings)


def test_every_id_has_a_pin():
    assert ENTRIES.keys() == {*BY_PERIOD, *BY_SAMPLE, *CASES}, "pins/harness.py says how to add one"


def test_every_set_of_coefficients_has_a_table():
    assert {id for id, entry in ENTRIES.items() if entry.coefficients} == TABLE_OF.keys(), "see pins/tables.py"


@pytest.mark.parametrize("id", BY_PERIOD)
def test_period_by_period(id):
    pin = BY_PERIOD[id]
    assert set(ENTRIES[id].inputs) == set(inputs(pin.formula, **pin.constants))
    ours, papers = call(id, pin.supplied), by_period(pin.formula, **pin.constants)
    if isinstance(ours, tuple):
        assert ours._fields == tuple(papers[0])
        papers = [[period[part] for period in papers] for part in ours._fields]
    assert_close(ours, papers, TOLERANCE)


@pytest.mark.parametrize("id", BY_SAMPLE)
def test_over_a_sample(id):
    pin, sample = BY_SAMPLE[id], slice(5, 13)
    assert_close(call(id, pin.supplied), pin.formula(None), TOLERANCE)
    assert_close(call(id, pin.supplied, sample=sample), pin.formula(sample), TOLERANCE)


@pytest.mark.parametrize("id", CASES)
def test_by_hand(id):
    entry = ENTRIES[id]
    for expected, arguments, digits in CASES[id]:
        if "c" in arguments:
            arguments = arguments | {"c": entry.coefficients.replace(**arguments["c"])}
        ours = entry.function(**arguments)
        if hasattr(ours, "df"):
            ours = [ours.value, *ours.df]
        assert np.size(ours) == np.size(expected)
        if isinstance(expected, dict):
            assert ours == expected
        elif digits:
            assert np.abs(np.subtract(ours, expected)).max() <= 0.5 * 10**-digits
        else:
            assert_close(ours, expected, TOLERANCE)


def as_coefficient(printed):
    match printed:
        case (value, str(status)):
            return Coefficient(value, status=status)
        case (value, standard_error):
            return Coefficient(value, standard_error)
    return Coefficient(printed)


@pytest.mark.parametrize("id", TABLE_OF)
def test_coefficients_standard_errors_sample_and_fit(id):
    ours, table = ENTRIES[id].coefficients, TABLE_OF[id]
    assert dict(ours.entries) == {name: as_coefficient(printed) for name, printed in table.coefficients.items()}
    assert ours.sample == table.sample
    assert dict(ours.statistics) == table.statistics


def test_series_with_a_printed_value():
    assert {id: entry.printed for id, entry in ENTRIES.items() if entry.printed} == PRINTED_SERIES
