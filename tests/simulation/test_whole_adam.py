"""All 4,124 equations of Jul17x, fitted to an invented bank over ten years."""

import re

import numpy as np
import pytest

import adamref
from adamref import DataWarning, SolveError
from refimpl.formats.models.frm import parse_frm

STATEMENT = re.compile(r"frml\s*(?:<[^>]*>|\w+)\s*(\w+)\s*=([^$]*)\$")
SERIES = re.compile(r"(?<![\w.])(?!(?:log|exp)\b)([a-z_]\w*)(?:\((-\d)\))?")
# Near 0, as a change in these stocks. On this bank, their chain indices multiply rounding by five a year.
STOCKS = {"finb1": "fknb1", "fin": "fkn", "in": "fkn"}


@pytest.fixture(scope="module")
def bank(data):
    return adamref.read_bank(data / "adam-jul17/invented-bank.csv")


@pytest.fixture(scope="module")
def shocked(jul17x_file, bank):
    with pytest.warns(DataWarning) as caught:
        run = adamref.simulate(jul17x_file, bank, period="2020:2029", fit=True, shocks="tg+0.01")
    assert not any("reproduces" in str(warning.message) for warning in caught)
    return run


def test_unshocked_it_returns_the_bank(shocked, bank):
    ours = shocked.unshocked
    given = bank.loc[ours.index]
    sizes = 1 + given[[STOCKS.get(name, name) for name in ours]].abs().to_numpy()
    assert ours.shape == (10, 4124)
    assert ((ours - given[ours.columns]).abs().to_numpy() / sizes).max() < 1e-7


def test_shocked_it_satisfies_the_files_own_text(shocked, jul17x_file):
    """Python reads each equation, so neither our parser nor our solver is the judge."""
    rows = shocked.path.bound.setup.rows

    def series(name, shift=0):
        return np.nan_to_num(shocked.path.solved[name][rows.start + shift : rows.stop + shift])

    misses = []
    for name, right in STATEMENT.findall(jul17x_file.read_text().lower()):
        code = SERIES.sub(lambda match: f"series('{match[1]}', {match[2] or 0})", " ".join(right.split()))
        value = eval(code, {"series": series, "log": np.log, "exp": np.exp})
        if (
            f"residual.{name}" in shocked.path.solved
        ):  # the bank's own miss, which the fit carries inside the add-factor
            has_jr = shocked.path.bound.model.relations[name].add_factor == "JR"
            value = value + series(f"residual.{name}") * (1 + series(f"jr{name}") if has_jr else 1)
        misses.append(np.abs(value - series(name)) / (1 + np.abs(series(name))))
    assert len(misses) == 4124 and np.max(misses) < 1e-9
    assert np.abs(shocked.select("pcp", "pct").pcp).min() > 0.1  # the shock did something


def test_a_redundant_pair_is_found_in_its_block_of_1700(jul17x_file, bank):
    text = jul17x_file.read_text() + "FRML I TG = TGX - 0.000001*FY $ FRML I TGX = TG + 0.000001*FY $"
    given = bank.copy().assign(tgx=bank.tg + 1e-6 * bank.fy)
    with pytest.raises(SolveError, match="are redundant") as caught:
        adamref.simulate(parse_frm(text), given, period="2020", fit=True)
    assert caught.value.note.names == ("tg", "tgx")
