"""The workbook for a colleague, in two independent programs, and against what Excel is documented to accept."""

import re
from xml.etree import ElementTree

import numpy as np
import openpyxl
import pytest
import xlsxwriter

import adamref
from refimpl.report import xlsx
from tests.support.builders import assert_close
from tests.support.engines import ENGINES, IronCalc
from tests.xl_addin.test_functions import table_of
from tests.xl_addin.test_workbooks import EXAMPLES, assert_same_cells, stored
from xl_addin.lambdas.public import every_lambda
from xl_addin.workbooks.lambdas import TOP
from xl_addin.workbooks.verdicts import PLANTED
from xl_addin.worksheet.equations import table_entries
from xl_addin.worksheet.functions import FUNCTIONS

pytestmark = [pytest.mark.xdist_group("lambda workbook"), pytest.mark.filterwarnings("ignore::adamref.DataWarning")]
PATH = EXAMPLES / "lambdas.xlsx"
SHEETS = (
    "Guide",
    "Your data",
    "Example",
    "User cost",
    "Gaps",
    "Trend correction",
    "Rate shock",
    "As read",
    "Functions",
)
GUIDE, OWN, _, USER_COST, GAPS, TREND, SHOCK, READ, TESTS = range(len(SHEETS))
TEXT = re.compile(r'"[^"]*"')


@pytest.fixture(scope="module", params=ENGINES)
def engine(request):
    return request.param(PATH)


def pasted(engine, rows, top=0, left=0):
    engine.paste(OWN, [[None] * 60] * 60)
    if rows:
        engine.paste(OWN, rows, top, left)
    engine.calculate()


def columns(engine, sheet):
    header, *rows = engine.block(sheet, TOP)
    return dict(zip(header, np.transpose(rows)))


@pytest.fixture(scope="module")
def defined():
    names = ElementTree.fromstring(xlsx.parts_of(PATH.read_bytes())["xl/workbook.xml"]).findall(".//{*}definedName")
    return {name.get("name"): name for name in names if not name.get("name").startswith("_xlnm.")}


def test_it_opens_on_an_empty_sheet_and_has_not_run():
    book = openpyxl.load_workbook(PATH, data_only=True)
    assert tuple(book.sheetnames) == SHEETS and book.active.title == "Your data" and not list(book.active.values)
    assert {row[1] for row in list(book["Functions"].values)[6:] if row[0]} == {PLANTED}
    assert "NOT RUN" in book["Guide"]["A3"].value


def test_the_self_test_passes_and_the_example_is_as_stored(engine, defined):
    pasted(engine, None)
    assert engine.get(GUIDE, 2, 0).endswith("tests pass") and "Constructed" in engine.get(SHOCK, 1, 0)
    assert {row[0].split()[0] for row in engine.block(TESTS, 6)} == {name for name in defined if name[0] != "_"}
    for sheet in (USER_COST, GAPS, TREND, SHOCK):
        assert_same_cells(stored(PATH)[SHEETS[sheet]][TOP:], engine.block(sheet, TOP), SHEETS[sheet])


def test_the_danish_table_gives_pythons_results(engine, danish):
    pasted(engine, table_of(danish))
    assert engine.get(SHOCK, 1, 0) == "Your own data."
    assert_close(columns(engine, USER_COST)["buibhx"], adamref.evaluate("apr23.buibhx", danish).buibhx[2:], 1e-9)
    for name in ("gphk", "hp_gphk", "gfkbh", "hp_gfkbh"):
        assert_close(columns(engine, TREND)[name], adamref.evaluate(f"apr23.{name}", danish)[name]["1969":], 1e-9)
    choices = {"period": "1999:2018", "paper": True, "fit": True, "values": {"gphk": 0, "gfkbh": 0}}
    run = adamref.simulate("apr23", danish, shocks="iwbz+0.01", **choices)
    for name in ("phk", "fkbh"):
        assert_close(columns(engine, SHOCK)[name], run.pct[name], 1e-9)


def test_a_table_across_and_without_the_user_cost(danish):
    engine, own = IronCalc(PATH), danish.loc["1980":"2015"].iloc[::-1, ::-1]
    pasted(engine, [list(row) for row in zip(*table_of(own.drop(columns=["buibhx", "fcpuxh"])))], top=2, left=1)
    desired = adamref.evaluate("apr23.fkbhw", danish).fkbhw
    assert_close(columns(engine, GAPS)["fkbh over fkbhw"], np.log(danish.fkbh / desired)["1982":"2015"], 1e-5)
    assert columns(engine, SHOCK)["period"].tolist() == list(range(1996, 2016))

    for spoilt, cause in ((danish.drop(columns="pibh"), "pibh"), (danish.assign(phk=100 * danish.phk), "index-at-100")):
        pasted(engine, table_of(spoilt))
        assert all(cause in engine.get(sheet, TOP - 1, 0) for sheet in (GAPS, SHOCK))
        assert engine.get(SHOCK, TOP + 1, 1) is None
    revised = danish.assign(iwb30=danish.iwb30 + 0.01, cpuxh=danish.cpuxh[:-3])
    pasted(engine, table_of(revised))
    desired = adamref.evaluate("apr23.fkbhw", revised.assign(buibhx=adamref.evaluate("apr23.buibhx", revised).buibhx))
    assert_close(columns(engine, GAPS)["fkbh over fkbhw"][-1], np.log(danish.fkbh / desired.fkbhw)["2015"])
    assert columns(engine, SHOCK)["period"][-1] == 2015
    engine.put(OWN, 0, 200, "fkbhw")
    pasted(engine, table_of(danish))
    assert "IS CUT" in engine.get(USER_COST, TOP - 1, 0) and engine.get(USER_COST, TOP + 1, 1) is None


def test_the_file_has_todays_formulas_with_help_and_hidden_helpers(defined):
    lambdas = every_lambda()
    assert len({each.stored_name.lower() for each in lambdas}) == len(lambdas)
    assert {name: node.text for name, node in defined.items()} == {x.stored_name: x.stored_formula for x in lambdas}
    for name, node in defined.items():
        assert (
            node.get("hidden") == "1" if name[0] == "_" else name in FUNCTIONS and 0 < len(node.get("comment")) <= 255
        )
    assert defined.keys() >= {*table_entries(), "ADAM_SIMULATE", "ADAM_WHY"}


def test_excels_limits(defined):
    for name, node in defined.items():
        bare = TEXT.sub("", node.text)
        assert len(node.text) <= 8192 and max(map(len, TEXT.findall(node.text)), default=0) <= 255 + 2, name
        assert np.cumsum([(letter == "(") - (letter == ")") for letter in bare]).max() <= 64, name
        for each in (name, *re.findall(r"_xl(?:pm|op)\.(\w+)", bare)):
            assert not re.fullmatch(r"[a-z]{1,3}\d+|r\d*c?\d*|c\d*", each, re.IGNORECASE), f"{each} reads as a cell"


def test_the_prefixes_are_those_that_xlsxwriter_knows(defined):
    sheet = xlsxwriter.Workbook(None, {"use_future_functions": True, "in_memory": True}).add_worksheet()
    formulas = TEXT.sub("", " ".join(node.text for node in defined.values()))
    for called in set(re.findall(r"([\w.]+)\(", formulas)) - defined.keys():
        plain = re.sub(r"_xl(fn|ws)\.", "", called)
        assert called.startswith("_xlpm.") or sheet._prepare_formula(f"{plain}(") == f"{called}("
        assert not called.startswith("_adam"), f"{called} is not defined"
    assert not re.search(r"(?<![\w.])(?!_xl|_adam)[a-z_]", formulas)  # a parameter without its prefix
