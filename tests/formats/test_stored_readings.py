"""Every outside table gives what release 5976288 gave: the same names, labels, periods and values.

stored_readings.json holds a digest of each reading, and none of the data.
"""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest

from refimpl.formats.banks.reading import read_as_given
from refimpl.formats.options import ReadOptions

STORED = json.loads(Path(__file__).with_name("stored_readings.json").read_text())


def digest(parts):
    return hashlib.sha256(json.dumps(list(parts)).encode()).hexdigest()[:12]


def summary(bank):
    return {
        "span": str(bank.span),
        "series": len(bank.series),
        "names": digest(bank.spelling[name] for name in bank.series),
        "labels": digest(bank.described(name) for name in bank.series),
        "values": digest(np.asarray(values).tolist() for values in bank.series.values()),
        "unreadable": len(bank.problems),
    }


def reading(path):
    return [summary(bank) for bank in read_as_given(path, ReadOptions()).values()]


@pytest.mark.parametrize("name", STORED)
def test_a_table_gives_what_it_gave(data, name):
    assert reading(data / name) == STORED[name]
