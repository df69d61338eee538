"""A cell that cannot be read is never a missing value. All tables are constructed."""

import datetime
import io
import zipfile
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xlsxwriter

import adamref
from adamref import InputError
from refimpl.formats.sources import as_bank
from tests.formats.test_tables import assert_same, workbook
from tests.support.builders import frame, model
from xl_addin.worksheet.tables import read_table


def edited(content, old, new):
    """The workbook with a piece of its XML replaced."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(buffer, "w") as target:
        members = {name: source.read(name) for name in source.namelist()}
        assert any(old.encode() in member for member in members.values())
        for name, member in members.items():
            target.writestr(name, member.replace(old.encode(), new.encode()))
    return buffer.getvalue()


def with_cell(xml):
    """A workbook whose last cell, x in 2021, is written as given."""
    return edited(workbook([["t", "x"], [2020, 1], [2021, 777]]), '<c r="B3" t="n"><v>777</v></c>', xml)


@pytest.mark.parametrize(
    ("xml", "cause"),
    [
        *(
            (f'<c r="B3" t="e"><v>{x}</v></c>', x)
            for x in ("#REF!", "#DIV/0!", "#VALUE!", "#NUM!", "#NULL!", "#SPILL!")
        ),
        ('<c t="e"><v>#REF!</v></c>', "#REF!"),
        ('<c r="B3" t="e"><f>ADAM_PHK(1)</f><v>#NAME?</v></c>', "from a formula"),
        ('<c r="B3"><f>B2*2</f></c>', "no stored value"),
        ("<c s='0' r='B3'><f>B2*2</f><v/></c>", "no stored value"),
        ('<c r="B3"><f t="shared" si="0"/></c>', "no stored value"),
        ('<c r="B3"><f>B2*2</f><v>0</v></c>', "no stored value"),
    ],
)
def test_errors_and_formulas_without_a_value(read, xml, cause):
    with pytest.raises(InputError, match=f"cell B3 .*{cause}"):
        read(with_cell(xml), "b.xlsx")


@pytest.mark.parametrize(
    ("xml", "value"),
    [
        ('<c r="B3" t="e"><f>VLOOKUP(1,A1:A2,1)</f><v>#N/A</v></c>', np.nan),
        ('<c r="B3" t="e"><v>#NAME?</v></c>', np.nan),
        ('<c r="B3"><f>=na()</f></c>', np.nan),
        ('<c r="B3" t="str"><f>""</f><v></v></c>', np.nan),
        ('<c r="B3"><f>B2*2</f><v>2</v></c>', 2),
    ],
)
def test_marks_for_missing_and_stored_values(read, xml, value):
    assert_same(read(with_cell(xml), "b.xlsx"), frame(2020, x=[1, value]))


def test_a_calculated_zero_is_a_value(read):
    content = edited(with_cell('<c r="B3"><f>B2-1</f><v>0</v></c>'), 'fullCalcOnLoad="1"', "")
    assert_same(read(content, "b.xlsx"), frame(2020, x=[1, 0]))


def test_an_array_formula_without_values_spoils_all_its_series(tmp_path):
    content = workbook([["t", "x", "y"], [2020, 777]])
    formula = '<c r="B2"><f t="array" ref="B2:C2">{1,2}</f></c>'
    (tmp_path / "b.xlsx").write_bytes(edited(content, '<c r="B2" t="n"><v>777</v></c>', formula))
    with pytest.raises(InputError, match=r"cell C2 .* no stored value"):
        as_bank(tmp_path / "b.xlsx").values("y")


def test_periods_that_are_formulas_without_values(read):
    with pytest.raises(InputError, match=r"cell A3 .* no stored value"):
        read(workbook([["t", "x"], [2020, 1], ["=A2+1", "=B2"]]), "b.xlsx")


@pytest.mark.parametrize("cells", [["#REF!", "#REF!"], [0.5, "#DIV/0!"], ["=1", "=2"], ["one", "two"]])
def test_an_unreadable_add_factor_is_not_zero(tmp_path, cells):
    (tmp_path / "b.xlsx").write_bytes(workbook([["t", 2020, 2021], ["x", 1, 1], ["y", 1, 1], ["jy", *cells]]))
    with pytest.raises(InputError, match=r"cell [BC]4"):
        adamref.simulate(model("_GJ y = x"), data=tmp_path / "b.xlsx", period="2021")
    assert as_bank(tmp_path / "b.xlsx").values("x").tolist() == [1, 1]


@pytest.mark.parametrize(
    "cell", ["#REF!", "#VÆRDI!", "Err:502", "####", "1.2 m", "kr. 5", "<0.1", "inf", "n.a.", "=A1"]
)
@pytest.mark.parametrize("layout", ["t,x,y\n2020,1,{0}\n", "t,x,my y\n2020,1,{0}\n", "y,t,x\n{0},2020,1\n"])
def test_a_series_that_is_unreadable_throughout(run, read, layout, cell):
    text = layout.format(cell)
    with pytest.raises(InputError, match="is not a number"):
        read(text)
    assert "is not a number" in run("compare", "bank.csv", "bank.csv", status=2).output
    assert "is not a number" in run("convert", "bank.csv", "out.csv", status=2).output
    rows = [[float(x) if x.isdecimal() else x for x in line.split(",")] for line in text.splitlines()]
    with pytest.raises(InputError, match="is not a number"):
        read_table(rows).bank.frame()


def test_a_column_of_words_is_left_out_aloud(run, read):
    assert list(read("t,x,note\n2020,1,revised\n")) == ["x"]
    assert "only text: note" in run("convert", "bank.csv", "out.csv").output


def test_a_repeated_name_does_not_hide_an_error(read):
    with pytest.raises(InputError, match="#REF!"):
        read("t,x,x\n2020,1,1\n2021,,#REF!\n")


def test_a_constant_takes_the_place_of_an_unreadable_series(tmp_path):
    (tmp_path / "b.csv").write_text("t,x\n2020,#REF!\n")
    assert as_bank(tmp_path / "b.csv").with_constants({"x": 2}).values("x").tolist() == [2]


def test_a_long_cell_is_shortened_in_a_message(read):
    with pytest.raises(InputError, match="is not a number") as refusal:
        read(f"t,{'n' * 30_000}\n2020,1\n2021,{'x' * 30_000}\n")
    assert len(str(refusal.value)) < 400


def test_dates_counted_from_1904(read):
    days = [datetime.datetime(year, 1, 1) for year in (2020, 2021)]
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"date_1904": True, "default_date_format": "yyyy-mm-dd"}) as book:
        sheet = book.add_worksheet()
        sheet.write_column("A1", ["t", *days])
        sheet.write_column("B1", ["x", 1, 2])
    namespace = "http://schemas.microsoft.com/office/spreadsheetml/2010/11/main"
    extension = f'<extLst><ext uri="x" xmlns:x15="{namespace}"><x15:workbookPr/></ext></extLst>'  # as Excel adds it
    other, book = io.BytesIO(), openpyxl.load_workbook(buffer)
    book.save(other)
    for content in (buffer.getvalue(), other.getvalue()):
        assert_same(read(content, "b.xlsx"), frame(2020, x=[1, 2]))
        assert_same(read(edited(content, "</workbook>", f"{extension}</workbook>"), "b.xlsx"), frame(2020, x=[1, 2]))


def test_object_columns_of_plain_numbers():
    cells = [1, 2.5, np.float32(3), Decimal("4.5"), None, pd.NA, np.nan]
    data = pd.DataFrame({"x": cells}, range(2020, 2027), dtype=object)
    np.testing.assert_array_equal(as_bank(data).values("x"), [1, 2.5, 3, 4.5, np.nan, np.nan, np.nan])


@pytest.mark.parametrize("cell", ["1,5", "#REF!", True, np.inf, 1j, datetime.date(2020, 1, 1)])
def test_other_objects_spoil_their_column(cell):
    bank = as_bank(pd.DataFrame({"x": [1, cell], "y": [1, 2]}, [2020, 2021], dtype=object))
    with pytest.raises(InputError, match=r"x must hold finite numbers, but has .* in 2021"):
        bank.values("x")
    assert bank.values("y").tolist() == [1, 2]


@pytest.mark.parametrize("column", [[True, False], pd.to_datetime(["2020", "2021"]), ["1", "2"]])
def test_a_column_of_another_type_is_no_series_beside_numbers(column):
    bank = as_bank(pd.DataFrame({"x": column, "y": [1.5, 2], "z": pd.array([None, 3])}, [2021, 2019]))
    with pytest.raises(InputError, match="x must hold finite numbers"):
        bank.values("x")
    np.testing.assert_array_equal([bank.values("y"), bank.values("z")], [[2, np.nan, 1.5], [3, np.nan, np.nan]])


def test_a_frame_shares_no_labels_with_the_next():
    bank = as_bank(frame(2020, x=[1, 2]))
    first = bank.frame()
    first.index.name, first.columns.name = "year", "series"
    second = bank.frame()
    assert (second.index.name, second.columns.name, list(second)) == ("period", None, ["x"])
