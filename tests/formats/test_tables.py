import datetime
import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import adamref
from adamref import InputError
from tests.support.builders import frame

CLEAN = frame(2020, phk=[1.25, np.nan, -1.5], fkbh=[4000.5, 4100, 4200])


def assert_same(actual, expected):
    pd.testing.assert_frame_equal(actual, expected, check_names=False, check_exact=True)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
@pytest.mark.parametrize(
    "text",
    [
        "period,phk,fKbh\n2020,1.25,4000.5\n2021,,4100\n2022,-1.5,4200\n",
        "år;PHK;FKBH\r\n2020;1,25;4.000,5\r\n2021;#I/T;4.100\r\n2022;-1,5;4.200\r\n",
        "t;phk;fkbh\n2.020;1,25;4.000,5\n2.021;;4.100\n2.022;(1,5);4.200\n",
        "Titel\n;2020;2021;2022\nphk;1,25;;1,5-\nfkbh;4000,5;4100;4200\nKilde: egne tal;;;\n",
        ";2020;2021;2022\nphk;1.25;..;-1.5\nfkbh;4000.5;4100;4200",
        "Boligdata, 2020\n\nKilde: Ærø\n;;\n;phk;fkbh\n;indeks;mio. kr\n2022;-1,5;4 "
        "200\n\n2021;;4100\n2020;1,25;4000,5\n\nNote: foreløbige tal; se kilden\n",
        'sep=,\nname,label,2020a1,2021a1,2022a1\n"phk","Price, cash","1,25",NA,"-1,5"\nfkbh,Stock,"4000,5",4100,4200\n',
        "\tphk\tfkbh\t\n31-12-2020\t1.25\t4000.5\t\n31-12-2021\t1e15\t4100\t\n31-12-2022\t-1.5\t4.2E+03\t\n",
        'date   phk   fkbh\n// a comment\n2020  1.25  4000.5\n2021  ""  4100\n2022  -1.5  4200\n',
        "2020\nphk,fkbh,year\n1.25,4000.5,2020.0\nM,4100,2021.0\n-1.5,4200,2022.0\n-1.5,4200,2022.0\n",
    ],
)
def test_tables_as_people_save_them(read, text, encoding):
    assert_same(read(text.encode(encoding))[["phk", "fkbh"]], CLEAN)


def test_a_series_that_looks_like_years_is_not_taken_for_them(read):
    assert_same(read("nbs,year\n1718,2020\n2023,2021\n"), frame(2020, nbs=[1718, 2023]))


@pytest.mark.parametrize(
    "periods",
    [
        "2020K4 2021K1",
        "2020Q4 2021q1",
        "2020-Q4 2021-Q1",
        "2020-10-01 2021-01-01",
        "31.12.2020 31.03.2021",
        "12/31/2020 3/31/2021",
    ],
)
def test_quarters(read, periods):
    assert_same(read("t;x\n{};1\n{};2\n".format(*periods.split())), frame("2020q4", x=[1, 2]))


@pytest.mark.parametrize(
    ("text", "message", "option", "expected"),
    [
        ("t;x\n2020;1.234\n", "cell B2 .* could be 1.234 or 1234. Say .*decimal=", {"decimal": "comma"}, 1234),
        ("t,x,X\n2020,1,2\n", "X occurs twice.*duplicates=", {"duplicates": "last"}, 2),
        ("t,x\n2020,1\n2020,2\n", "2020 occurs twice.*duplicates=", {"duplicates": "first"}, 1),
        ("t,x\n202001,7\n", "frequency=4", {"frequency": 4}, 7),
        ("t,x\n2020-01-01,7\n", "frequency=1", {"frequency": 1}, 7),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(read, text, message, option, expected):
    with pytest.raises(InputError, match=message):
        read(text)
    assert read(text, **option).x.tolist() == [expected]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("t,x\n2020,1\n2021,abc\n", r"cell B3 \(line 3\), x: 'abc' is not a number"),
        ("t,x\n2020,1\n2021,inf\n", "not a number"),
        ("t,x\n2020,1\n20x1,2\n", "'20x1' is no period"),
        ("t,x\n2020,1\n2021q1,2\n", "not the same kind"),
        ("t,x\n2020,1,5\n", "stands under no name"),
        ("t,x,y\n2020,1,2\n2021,1", "line 3: 2 cells .* cut short"),
        ("t;x\n2020;1,5\n2021;2.25\n2022;3,5\n", "another decimal mark"),
        ("t,x,y\n2020,1,2\nt,y,x\n2021,1,2\n", "second table"),
        ("just words\n", "no table found"),
        ("", "empty"),
    ],
)
def test_bad_tables(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def workbook(*sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    for i, rows in enumerate(sheets):
        sheet = book.create_sheet(f"s{i}")
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()


def test_workbooks(read):
    years = [datetime.datetime(year, 1, 1) for year in (2020, 2021, 2022)]
    rows = [
        ["Title"],
        [],
        [None, None, *years],
        [None, "phk", 1.25, "#N/A", "-1,5"],
        [None, "fKbh", 4000.5, 4100, 4200],
        ["Note"],
    ]
    assert_same(read(workbook(rows), "b.xlsx"), CLEAN)
    with pytest.raises(InputError, match="sheet="):
        read(workbook(rows, rows), "b.xlsx")
    assert_same(read(workbook([["t", "x"], [2020, 1]], rows), "b.xlsx", sheet="S1"), CLEAN)
    with pytest.raises(InputError, match="True is not a number"):
        read(workbook([["t", "x"], [2020, 1], [2021, True]]), "b.xlsx")
    with pytest.raises(InputError, match="limit"):
        read(workbook([["t", "x"], [2020, 1], *[[]] * 5000, {"XFD": 1}]), "b.xlsx")
    with pytest.raises(InputError, match="damaged"):
        read(workbook(rows)[:-200], "b.xlsx")


def test_an_archive_that_unpacks_without_end(read):
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("databank.data", "w") as member,
    ):
        for _ in range(257):
            member.write(bytes(1 << 20))
    with pytest.raises(InputError, match="limit of 256 MB"):
        read(buffer.getvalue(), "b.gbk")


values = st.floats(1e-30, 1e14) | st.floats(-1e14, -1e-30) | st.sampled_from([0.0, np.nan, 1.234, 2020.0])
names = st.from_regex(r"[a-z][a-z0-9_]{0,20}", fullmatch=True)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx", ".prn", ".tsd"])
@given(
    st.dictionaries(names, st.lists(values, min_size=6, max_size=6), max_size=4), st.sampled_from(["1999", "1999q3"])
)
def test_round_trips(tmp_path, suffix, columns, first):
    original = frame(first, **{"first_series": 1.0, **columns}, length=6)
    adamref.write_bank(original, path := tmp_path / f"bank{suffix}")
    tolerance = {".tsd": 5e-9, ".xlsx": 1e-15}.get(suffix, 0)
    pd.testing.assert_frame_equal(adamref.read_bank(path), original, check_names=False, rtol=tolerance, atol=0)


def test_a_name_stays_text(tmp_path):
    original = frame(2020, **{"=cmd()": [1, 2]})
    for suffix in (".csv", ".xlsx"):
        adamref.write_bank(original, tmp_path / f"b{suffix}")
        assert_same(adamref.read_bank(tmp_path / f"b{suffix}"), original)
    assert (tmp_path / "b.csv").read_text().startswith("period,'=cmd()")
    assert openpyxl.load_workbook(tmp_path / "b.xlsx").active["B1"].data_type == "s"


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "b.tsd").write_text("old")
    with pytest.raises(InputError, match="cannot hold"):
        adamref.write_bank(frame(2020, x=[1e200]), path)
    assert [p.read_text() for p in tmp_path.iterdir()] == ["old"]


def test_smec_workbook_equals_its_csv(data):
    comparison = adamref.compare(data / "smec-f19/bank.xlsx", data / "smec-f19/bank.csv")
    assert (comparison.equal, comparison.compared) == (True, 2071)
