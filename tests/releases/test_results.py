import pickle
import subprocess
import sys

import pytest

from adamref import check, compare
from tests.support.builders import frame, model


@pytest.fixture(scope="module")
def result():
    return check(model("y = 2*x"), model("y = x"), data=frame(2020, x=[1], y=2), shocks="x+1")


def test_a_check_has_a_verdict_and_a_summary(result):
    assert result.verdict == "FAILED: 1 changed" and repr(result) == "<Check of the model: FAILED: 1 changed>"
    assert "coefficient on x 1 → 2" in result.summary()
    assert "<td>coefficient on x 1 → 2</td>" in result._repr_html_()


def test_results_pickle(result):
    assert pickle.loads(pickle.dumps(result)).as_dict() == result.as_dict()
    comparison = compare(frame(2020, x=[1]), frame(2020, x=[2]))
    assert pickle.loads(pickle.dumps(comparison)).as_dict() == comparison.as_dict()


def test_a_comparison_is_shown_in_short():
    many = frame(2020, **{f"x{i}": [1] for i in range(100)})
    found = compare(many.assign(own=1), 2 * many)
    assert repr(found) == "<Comparison of 100 series: 100 differ, 1 in one bank only>"
    assert "(88 more)" in found.summary() and "<table>" in found._repr_html_()
    assert "x50" in found.report() and found.report().endswith("Only in the first (1): own")
    assert compare(many, many).summary() == "100 series are in both databanks, and 0 of them differ."


def test_a_check_without_data_loads_neither_the_solver_nor_the_readers_of_banks(tmp_path):
    (path := tmp_path / "a.frm").write_text("FRML _I y = x $")
    program = "import sys, adamref; adamref.check(sys.argv[1], sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program, path], text=True).split()
    assert "refimpl.releases.check" in loaded
    assert not {
        "refimpl.solver.plan",
        "refimpl.formats.tables.text",
        "refimpl.releases.accepted.format_1",
    }.intersection(loaded)


def test_a_new_helper_that_hides_an_edit_comes_from_its_equation():
    old, new, data = model("y = x + z(-1)"), model("h = 2*z", "y = x + h(-1)"), frame(2020, 3, x=2, z=1, y=3)
    (found,) = check(new, old, data=data, period="2021:2022", shocks="z+1", watch="y").multipliers
    assert (found.old["y"][1], found.new["y"][1]) == pytest.approx((100 / 3, 200 / 3))
