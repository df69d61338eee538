"""Looking inside a model. The small ones are constructed."""

import json
import pickle
from pathlib import Path

import pytest

import adamref
from adamref import InputError
from tests.support.builders import assert_close, frame, model

SMALL = model("g = 2*x", "_SJRD dlog(c) = 0.5*dlog(y)", "y = c + g", "m = y/2", "k = 0.5*k + m", "r = k(-2)", "T t = k")


def test_the_structure():
    structure = adamref.show(SMALL, data=frame(2000, 1, y=1)).structure
    assert (structure.prologue, sorted(structure.simultaneous)) == (["g", "r"], ["c", "k", "m", "y"])
    assert [sorted(block) for block in structure.blocks] == [["c", "y"], ["k"]]
    assert (structure.epilogue, structure.estimated, structure.lacking) == ([], ["c"], ["x"])


def test_jul17x_splits_as_an_independent_count_has_it(jul17x_file):
    view = adamref.show(jul17x_file, "PHK")
    structure = view.structure
    assert [len(part) for part in (structure.prologue, structure.simultaneous, structure.epilogue)] == [850, 1716, 1558]
    assert "kontantpris" in view["phk"].description.lower()  # from the list beside the file
    assert view["phk"].equation.startswith("dlog(phk) = 1.39749*") and "lna" in view["phk"].block


def test_a_variables_equation_inputs_and_users():
    view = adamref.show(SMALL, "c, k z*")
    assert view["c"].equation == "dlog(c) = 0.5*dlog(y)"
    assert (view["c"].inputs, view["k"].users) == ({"c": [-1], "y": [0, -1]}, {"k": [0], "r": [-2], "t": [0]})
    assert view["zc"].kind == "the value that dc holds c at"


def test_values_end_with_the_series_and_show_what_the_equation_gives():
    data = frame(2000, c=[1, 2, 3, 5, None], y=[1, 4, 4, 4, 4], jrc=[0, None, 0.1, 0, 0], dc=[0, 0, 0, 1, 0], zc=7)
    values = adamref.show(SMALL, "c", data=data).values("c")
    assert list(values) == ["c", "c, by its equation", "y", "jrc", "dc", "zc"]
    assert_close(values["c, by its equation"], [float("nan"), 2, 2.2, 7])
    assert len(adamref.show(SMALL, "c", data=data, period="2001").values("c")) == 1


def test_a_vintage_has_its_numbers_its_glossary_and_its_other_equations():
    assert "- 5.69049*dif(buibhx)" in adamref.show("apr23", "phk")["phk"].equation
    assert "prints no value for t1, t2" in str(adamref.show("fit18", "fibh"))
    wage = adamref.show("apr23", "lna")
    assert "wage" in wage["lna"].description and "solves only its own block" in wage.notes[0]


def test_descriptions_from_a_pcim_stay_text(tmp_path):
    (path := tmp_path / "d.pcim").write_text(json.dumps({"var_description": {"Y": "<b>Output</b>"}}))
    view = pickle.loads(pickle.dumps(adamref.show(SMALL, "y", varlist=path)))
    assert str(view).startswith("y: <b>Output</b>") and "<b>" not in view._repr_html_()


def test_a_long_list_is_cut_and_can_be_had_whole(monkeypatch):
    view = adamref.show(model(*(f"y{i:02} = x" for i in range(40))), "x")
    assert "y39" not in str(view) and "40 in all" in str(view)
    monkeypatch.setenv("ADAMREF_WHOLE_LISTS", "1")
    assert "y39" in str(view)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("show apr23 phkk", "no series phkk. Did you mean phk"),
        ("show apr23 phk --period 2020", "Give --data"),
        ("show kvarts --data b.csv", "is quarterly"),
        ("export m.frm --out x.frm", "m.frm is a model file. Only a vintage"),
        ("workbook m.pcim --out x.xlsx", "Only a vintage, such as apr23, can be written as cell formulas"),
    ],
)
def test_refusals(run, arguments, message):
    Path("b.csv").write_text("period,x\n2000,1\n")
    assert message in run(*arguments.split(), status=2).stderr


def test_values_need_data():
    with pytest.raises(InputError, match="Give data="):
        adamref.show(SMALL, "y").values("y")


def test_how_a_variable_is_adjusted_and_solved():
    equations = model("_SJRD c = 0.5*y", "_SJ_ y = c + g", "k = 0.5*k + y", "m = y/2")
    said = {name: " ".join(str(adamref.show(equations, name).summary()).split()) for name in "cykm"}
    assert "multiplied by 1 + jrc" in said["c"] and "block 1, of 2 equations" in said["c"]
    assert "jy is added to its level" in said["y"] and "block 2, of its own" in said["k"]
    assert "in no simultaneous block" in said["m"] and "its level" not in said["m"].lower()


def test_only_a_vintage_has_its_time_from_the_calendar():
    data = frame(2000, 1, y=1)
    assert adamref.show(model("y = tid"), data=data).structure.lacking == ["tid"]
    assert "tid" not in adamref.show("jul17x", data=data).structure.lacking
