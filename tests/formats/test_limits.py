"""A small file that would fill the memory is refused before it does."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

from adamref import InputError
from refimpl.formats.banks import gbk
from refimpl.formats.sources import as_bank
from tests.formats.test_gekko_banks import HEADER, members
from tests.formats.test_unreadable import with_cell

SERIES = 3000  # over 18,012 months they would take 432 MB
NAMES = [f"x{i}" for i in range(SERIES)]


def refusal_takes_little_memory(action):
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="limit"):
            action()
        return tracemalloc.get_traced_memory()[1] < 60e6
    finally:
        tracemalloc.stop()


FILES = {
    "wide.csv": lambda: f"t,{','.join(NAMES)}\n1500m1{',1' * SERIES}\n3000m12{',1' * SERIES}\n",
    "tall.prn": lambda: "name 1500m1 3000m12\n" + "".join(f"{name} 1 1\n" for name in NAMES),
    "lines.csv": lambda: "\n" * 10_000_000,
    "lines.tsd": lambda: "\n" * 10_000_000,
    "commas.csv": lambda: "," * 10_000_000,
    "apart.tsd": lambda: "".join(
        f"{name}\n{HEADER}{f'{1500 + i // 2}0101' * 2}M  0\n 1.00000000E+00\n" for i, name in enumerate(NAMES)
    ),
    "far.xlsx": lambda: with_cell('<c t="n" r="XFD1000000"><v>1</v></c>'),
    "array.xlsx": lambda: with_cell('<c r="B3"><f t="array" ref="B3:XFD1000000">1</f></c>'),
}


@pytest.mark.parametrize("name", FILES)
def test_files(read, name):
    content = FILES[name]()
    assert refusal_takes_little_memory(lambda: read(content, name))


def test_a_frame():
    data = pd.DataFrame(np.ones((2, SERIES)), ["1500m1", "3000m12"], NAMES)
    assert refusal_takes_little_memory(lambda: as_bank(data))


def test_a_databank_of_endless_entries(monkeypatch):
    monkeypatch.setattr(gbk, "MAX_FIELDS", 1000)
    content = members("1.2", "databank.data", b"\x0a\x00" * 1_000_000)
    assert refusal_takes_little_memory(lambda: gbk.parse_gbk(content, "b.gbk"))
