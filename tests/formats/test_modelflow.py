"""ModelFlow's dialect and its .pcim files. The small models are constructed."""

import contextlib
import gzip
import json
import math
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import adamref
from adamref import InputError, Shock, SolveError
from refimpl.formats.models import pcim
from refimpl.formats.models.frm import parse_frm
from refimpl.graph.evaluation import evaluate, on_floats
from refimpl.graph.expression import identical, references
from refimpl.graph.printing import text
from tests.support.builders import assert_close, frame
from tests.support.expressions import modelflow_expressions
from tests.support.findings import warned


def level(right):
    return parse_frm(f"FRML <> Y = {right} $").relations["y"].full


def value(right):
    """X(-k) is 2 - k."""
    return float(evaluate(level(right), lambda leaf: 2.0 + leaf.shift))


@pytest.mark.parametrize(
    ("right", "expected"),
    [
        ("+X + --X - +-X*-+3", -2),
        ("3 - X**2 + X**-1 + (-X)**2 + 2**(X**2) + X**LOG(1**2)", 20.5),
        ("(X>1) + 2*(X>=2) + 4*(X<2) + 8*(X<=2) + 16*(X==2) + 32*(X!=2)", 27),
        ("X + 1 > 2*X - 2", 1),
        ("(3 > X > 1) + 2*(1 < 3 < X)", 1),
        ("RECODE(X(-1)>X, 5, 7) + RECODE(X, 10, 20)", 17),
        ("RECODE(X<0, LOG(-X), 3)", 3),
        ("SQRT(+4) + SQRT(X*8) + FLOAT(X) + X(-0)", 10),
        ("NORMCDF(-1)", 0.15865525393145707),
        ("NORMCDF(X, 1, 0.5) + NORM.CDF(0)", 0.9772498680518208 + 0.5),
        ("LOGIT_INVERSE(1000) + LOGIT_INVERSE(-1000) + LOGIT_INVERSE(LOG(3))", 1.75),
        ("LOGIT(0.75) + PCT_GROWTH(X)", math.log(3) + 100),
        ("MAX(1, X, 5, 3) + MIN(4, 3, X)", 7),
        ("X £ a comment $\n + 1", 3),
    ],
)
def test_expressions(right, expected):
    assert value(right) == pytest.approx(expected, rel=1e-14)
    assert not parse_frm(f"FRML <> Y = {right} $").notes


@pytest.mark.parametrize(
    ("right", "expected"), [("-X**2", -4), ("X**3**2", 512), ("3*-X**2", -12), ("X**-X**2", 1 / 16)]
)
def test_pythons_precedence_is_followed_with_a_warning(right, expected):
    assert value(right) == expected
    assert warned(parse_frm(f"FRML <> Y = {right} $").notes) == {"power-order"}


def test_one_tag_decides_the_dialect_of_the_whole_file_unless_it_is_a_comment():
    for other, expected in [("FRML <> Z = 1 $", -4), ("// FRML <> Z = 1 $", 4)]:
        model = parse_frm(f"FRML I Y = -2**2 $\n{other}")
        assert evaluate(model.relations["y"].full, None) == expected


def test_a_formula_for_an_add_factor_is_no_part_of_the_model():
    model = parse_frm("FRML <DAMP,STOC> Y = X + Y_A $ FRML <FIT> F = X $ FRML <CALC_ADD_FACTOR> Y_A = Y - X $")
    assert (model.endogenous, model.exogenous, list(model.add_factor_formulas)) == (["y", "f"], ["x", "y_a"], ["y_a"])


@pytest.mark.parametrize(
    ("statement", "message"),
    [
        ("FRML <> Y = RECODE(X, 1) $", "recode takes 3"),
        ("FRML <> Y = QGAMMA(X) $", "column 13: qgamma is no function"),
        ("FRML <ENDO=Y> Y___RES = Y - X $", "column 1: implicit equations"),
        ("FRML <A Y = X $", "expected '>'"),
        (f"FRML <> Y = {'X**' * 5000}X $", "limit of 100"),
        (f"FRML <> Y = {'RECODE(X,1,' * 5000}X{')' * 5000} $", "limit of 100"),
        (f"FRML <> Y = {'(1<' * 40}X{'<2)' * 40} $", "limit of 200,000"),
    ],
    ids=range(7),
)
def test_errors(statement, message):
    with pytest.raises(InputError, match=message):
        parse_frm(statement)


@given(modelflow_expressions)
def test_printed_text_reads_back(expr):
    again = level(text(expr))
    assert identical(level(text(again)), again)
    values = {"a": np.linspace(0.3, 2.9, 7), "b": np.linspace(3.1, -1.7, 7), "c": 0.77}

    def lookup(leaf):
        return values[leaf.name] + leaf.shift / 7

    np.testing.assert_allclose(evaluate(again, lookup), evaluate(expr, lookup), rtol=1e-12)


@settings(max_examples=150)
@given(modelflow_expressions, st.integers(0, 1000))
def test_every_back_end_computes_what_the_graph_does(expr, seed):
    paths = dict(zip("abc", np.random.default_rng(seed).uniform(-2, 3, (20, 3)).T))
    expected = float(evaluate(expr, lambda leaf: paths[leaf.name][19 + leaf.shift]))
    assume(abs(expected) < 1e6)
    leaves = sorted(references(expr))
    quick = on_floats(expr, {leaf: i for i, leaf in enumerate(leaves)}, {})
    assert_close(quick([float(paths[name][19 + shift]) for name, shift in leaves]), expected, 1e-9)
    model = parse_frm(f"FRML <> Y = {text(expr)} $ FRML <> Z = A $")
    simulator = adamref.Simulator(model, frame(2000, **paths), period="2019")
    assert_close(simulator.run()["y"], expected, 1e-9)
    assert_close(simulator.run_many(Shock("a", "+", [0.0, 0.0]))["y"], expected, 1e-9)


def test_conditions_in_a_block_take_each_scenarios_own_branch():
    model = parse_frm("FRML <> Y = RECODE(X>0, RECODE(Y>0, SQRT(Y), 1/X) + X, LOG(1-X) + Y/2) $")
    simulator = adamref.Simulator(model, frame(2000, x=[0, 0], y=[3, 3]), period="2001")
    x = [2.0, 6.0, 0.0, -3.0] * 30
    expected = [4, 9, 0, 2 * math.log(4)] * 30
    assert_close(simulator.run_many(Shock("x", "+", x))["y"][:, 0], expected, 1e-9)
    assert_close([simulator.run(Shock("x", "+", one))["y"][0] for one in x[:4]], expected[:4], 1e-9)


def test_a_failure_is_sought_in_the_branch_that_is_taken():
    model = parse_frm("FRML <> Y = RECODE(X>0, LOG(X), SQRT(X)) $")
    with pytest.raises(SolveError, match="square root of a negative number: x = -1"):
        adamref.simulate(model, frame(2000, x=[-1]), period="2000")


def test_a_comparison_is_not_tipped_by_regrouping():
    model = parse_frm("FRML <> Y = X/10 == 0.3 $")  # 3*0.1 is not 0.3
    assert adamref.simulate(model, frame(2000, x=[3]), period="2000")["y"] == [1]


DOCUMENT = {
    "frml": "FRML PRICE P = 2*X $\r\nFRML _GJ Y = +P $",
    "var_description": {"P": "A\nprice", "X": None},
    "lastdf": json.dumps({"X": {"2000Q4": 1, "2001Q1": 2.5, "2001Q2": None}, "T": {"2000Q4": "text"}}),
}


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_pcim_is_model_bank_and_descriptions(tmp_path, pack):
    (path := tmp_path / "m.PCIM").write_bytes(pack(json.dumps(DOCUMENT).encode()))
    model, bank = adamref.load_model(path), pcim.read_pcim_bank(path)
    assert (model.endogenous, model.adjustments, model.descriptions) == (["p", "y"], set(), {"p": "A price"})
    assert str(bank.span) == "2000q4:2001q2"
    assert_close(bank.values("x"), [1, 2.5, np.nan])
    with pytest.raises(InputError, match="T has 'text' in 2000Q4"):
        bank.values("t")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (pickle.dumps(DOCUMENT), "pickle"),
        (gzip.compress(pickle.dumps(DOCUMENT)), "pickle"),
        (gzip.compress(json.dumps(DOCUMENT).encode())[:-20], "cut short"),
        (gzip.compress(b" " * 2_000_000), "unpacks to more than the limit of 1 MB"),
        (b'{"frml": "FRML', "line 1, column 10"),
        (b"[" * 500_000, "nested too deeply"),
        (b"[1]", "no .pcim"),
        (b'{"lastdf": null}', "holds no databank"),
        (b'{"lastdf": "[1]"}', "not laid out"),
        (b'{"lastdf": {"X": {"0": 1}}}', "'0' for a period"),
        (b'{"lastdf": {"X": {"2000": 1, "2000Q1": 1}}}', "one frequency"),
    ],
    ids=range(11),
)
def test_a_bad_pcim_is_refused(tmp_path, monkeypatch, content, message):
    monkeypatch.setattr(pcim, "MAX_PCIM", 1 << 20)
    (path := tmp_path / "m.pcim").write_bytes(content)
    with pytest.raises(InputError, match=message):
        pcim.read_pcim_bank(path)
    with pytest.raises(InputError, match=r"m\.pcim"):
        adamref.load_model(path)


@settings(max_examples=200)
@given(st.lists(st.sampled_from([*"X2()<>=!+-*,", "**", "RECODE(", "MAX(", "NORM.CDF", "(-1)"]), max_size=9))
def test_fuzzing_yields_only_input_errors(tokens):
    with contextlib.suppress(InputError), warnings.catch_warnings(action="ignore"):
        assert text(level("".join(tokens)))


@pytest.mark.parametrize(
    ("name", "shocked", "equations"),
    [
        ("frbus-2023", "rffintay_aerr", 285),
        ("indonesia-2025", "wldfcrude_petro", 375),
        ("pakistan-2025", "wldfcrude_petro", 378),
    ],
)
def test_real_models_give_modelflows_solution(data, name, shocked, equations):
    path = data / f"modelflow/{name}.pcim"
    theirs = pd.read_csv(data / f"modelflow/{name}-shock.csv", index_col="period")
    first, last = theirs.index[[0, -1]]
    simulator = adamref.Simulator(path, path, period=f"{first}:{last}")
    assert len(simulator.model.endogenous) == equations
    run = simulator.run(f"{shocked}+1@{first}:{first}")
    many = simulator.run_many(Shock(shocked, "+", [0.0, 1.0], f"{first}:{first}"))
    for series in theirs.columns[5:]:
        expected = [theirs[f"{series}_base"], theirs[series]]
        np.testing.assert_allclose([run.unshocked[series], run[series]], expected, rtol=1e-7)
        np.testing.assert_allclose(many[series], expected, rtol=1e-7)


def test_the_commands_take_a_pcim_as_a_databank(run, tmp_path):
    (tmp_path / "m.pcim").write_text(json.dumps(DOCUMENT | {"lastdf": {"X": {"2000": 1, "2001": 2.5}}}))
    run("convert", "m.pcim", "b.csv")
    assert (tmp_path / "b.csv").read_text() == "period,X\n2000,1.0\n2001,2.5\n"
    assert run("simulate", "m.pcim", "--data", "m.pcim", "--period", 2001).stdout.split()[-2:] == ["5", "5"]


def test_plain_text_has_one_equation_a_line():
    model = parse_frm("£ costs in $\n\n <Z> val = -X**2\r\nafter=val(-1) £ a lag\n<STOC,J> dlog(c) = 0.5 + c_j")
    assert [(name, r.line, r.is_estimated) for name, r in model.relations.items()] == [
        ("val", 3, False),
        ("after", 4, False),
        ("c", 5, True),
    ]
    assert evaluate(model.relations["val"].full, lambda leaf: 3.0) == -9


def test_frbus_as_plain_text_is_the_same_as_with_frml(data):
    path = data / "frbus-leads/ffrbusmce.txt"
    lines = [line if line.startswith("<") else f"<> {line}" for line in path.read_text().splitlines()]
    plain, framed = adamref.load_model(path), parse_frm("".join(f"FRML {line} $\n" for line in lines))
    assert (len(plain.relations), plain.reach[1]) == (285, 8)
    assert all(identical(plain.relations[name].full, r.full) for name, r in framed.relations.items())


@pytest.mark.parametrize(("name", "pack"), [("m.JSON", bytes), ("m.json.gz", gzip.compress)])
def test_a_pcim_saved_as_json_is_a_model_and_a_bank(tmp_path, name, pack):
    bank = json.dumps({"Y": {"2020": 1, "2021": None}, "X": {"2020": 2, "2021": 3}})
    content = json.dumps({"lastdf": bank, "frml": "FRML <> Y = Y(-1) + X $"}).encode()
    (path := tmp_path / name).write_bytes(pack(content))
    assert adamref.simulate(path, path, period="2021").levels.y.tolist() == [4]
    path.write_bytes(pack(content[:-5]))
    with pytest.raises(InputError, match="cut short"):
        adamref.read_bank(path)


def test_other_json_is_no_pcim_whatever_its_series_are_called(tmp_path):
    dimensions = {"s": {"category": {"label": {"frml": "frml"}}}, "time": {"category": {"index": ["2020", "2021"]}}}
    table = {"class": "dataset", "id": ["s", "time"], "size": [1, 2], "dimension": dimensions, "value": [5, 6]}
    (path := tmp_path / "t.json").write_text(json.dumps(table))
    assert adamref.read_bank(path).iloc[:, 0].tolist() == [5, 6]
    with pytest.raises(InputError, match="no model text"):
        adamref.load_model(path)
