"""What a process pool must send: functions, entries, coefficients, expressions and models."""

import copy
import dataclasses
import multiprocessing
import pickle
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pytest

import adamref
from adamref import apr23, fit18
from refimpl.equations.declare import catalogue
from refimpl.graph.expression import identical, total, variable
from refimpl.graph.model import Model, Relation
from tests.support.builders import assert_close


def sent(value):
    return pickle.loads(pickle.dumps(value))


def test_what_the_catalogue_holds_comes_back_as_itself():
    for part in (*catalogue.ENTRIES.values(), *catalogue.BLOCKS.values(), apr23.wage, apr23.phk, fit18.col6):
        assert sent(part) is part


def test_an_edited_entry_keeps_its_edit():
    edited = dataclasses.replace(catalogue.find("apr23.phk"), add_factor="J")
    assert sent(edited).add_factor == "J"


def test_coefficients_keep_their_values_and_stay_frozen():
    c = sent(fit18.COL6.replace(t1=np.array([[0.02], [0.03]])))
    assert (c.t1.tolist(), c.entries["trend"].se, c.entries["t2"].value) == ([[0.02], [0.03]], 0.00874, None)
    assert (c.source, c.sample, c.statistics["ser"]) == (fit18.COL6.source, "1969:2013", 0.002)
    with pytest.raises(TypeError):
        c.entries["t2"] = 1


@pytest.mark.parametrize("duplicate", [sent, copy.deepcopy])
def test_a_sum_of_5000_terms(duplicate):
    long_sum = total([((-1) ** i, variable(f"x{i}", -(i % 3))) for i in range(5000)])
    assert identical(duplicate(long_sum), long_sum)
    model = duplicate(Model("long", {"y": Relation("y", long_sum, "JR", switch=True)}))
    assert identical(model.relations["y"].core, long_sum)
    assert (len(model.exogenous), model.adjustments) == (5000, {"jry", "dy"})


def test_a_shared_part_is_stored_once():
    doubled = variable("x")
    for _ in range(100):
        doubled = doubled + doubled
    assert sent(doubled).size == 2**101 - 1


def test_a_model_leaves_its_caches_behind():
    model = adamref.load_model("apr23").select(exogenize=["phgk"])
    unused = pickle.dumps(model)
    adamref.simulate(model, adamref.baseline("apr23", "2025:2027"), period="2025:2027")
    model.plans["unpicklable"] = lambda: None
    assert len(model.stages) > 1
    assert pickle.dumps(model) == unused


def house_prices(model):
    return adamref.simulate(model, period="2025:2027", shocks="iwbz+0.01").pct.phk.tolist()


def test_a_model_is_solved_in_another_process():
    model = adamref.load_model("apr23")
    here = house_prices(model)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        assert_close(pool.submit(house_prices, model).result(), here)


def test_a_summary_fits_a_screen_and_keeps_text_as_text():
    relations = {f"y{i}": Relation(f"y{i}", variable(f"x{i}", -2)) for i in range(3000)}
    summary = sent(Model("<b>.frm", relations, notes=("A remark.",)).summary())
    assert len(summary.splitlines()) < 15
    assert "3,000 in all" in summary and "A remark." in summary
    assert "&lt;b&gt;.frm" in summary._repr_html_()
