"""No output of estimate or trend takes the place of the data, or of another output."""

import contextlib
import itertools
from pathlib import Path

import pytest

import adamref

OUTPUTS = {
    ("estimate",): {"--out": "a.csv", "--frml": "b.frm", "--chart": "c.svg"},
    ("trend", "--method", "mean"): {"--out": "a.csv", "--forecast": "b.csv", "--chart": "c.svg"},
}
CLASHES = [
    (command, first, second)
    for command, outputs in OUTPUTS.items()
    for first, second in itertools.combinations([("--data", "data.csv"), *outputs.items()], 2)
]


@pytest.mark.parametrize(("command", "first", "second"), CLASHES)
def test_one_file_under_two_names_is_refused(run, history, command, first, second):
    adamref.write_bank(history, "data.csv")
    target = Path(first[1])
    target.touch()
    before = target.read_bytes()
    with contextlib.suppress(OSError):
        Path(second[1]).symlink_to(target)
    if not Path(second[1]).exists():  # Wine reports success, and makes none
        pytest.skip("this user may not make symbolic links")
    files = itertools.chain(*dict([("--data", "data.csv"), first, second]).items())
    assert "overwritten" in run(*command, "apr23.phk", "--period", "1974:2019", *files, status=2).output
    assert target.read_bytes() == before
