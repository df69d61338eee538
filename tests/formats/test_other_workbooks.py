"""Workbooks as .ods and .xlsb. The cells are constructed, and written here from the formats' specifications."""

import importlib.resources
import io
import struct
import zipfile

import numpy as np
import pytest

from adamref import InputError
from tests.formats.test_tables import assert_same
from tests.support.builders import frame

NAMESPACES = {
    "office": "urn:oasis:names:tc:opendocument:xmlns:office:1.0",
    "table": "urn:oasis:names:tc:opendocument:xmlns:table:1.0",
    "text": "urn:oasis:names:tc:opendocument:xmlns:text:1.0",
    "calcext": "urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0",
}


def archive(members):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as file:
        for name, content in members.items():
            file.writestr(name, content)
    return buffer.getvalue()


def ods(rows, repeats=1):
    def cell(value):
        if not isinstance(value, str):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        error = 'table:formula="of:=f()" office:string-value="" calcext:value-type="error"' * value.startswith("#")
        return f'<table:table-cell office:value-type="string" {error}><text:p>{value}</text:p></table:table-cell>'

    start = f'<table:table-row table:number-rows-repeated="{repeats}">'
    body = "".join(f"{start}{''.join(map(cell, row))}</table:table-row>" for row in rows)
    names = " ".join(f'xmlns:{prefix}="{name}"' for prefix, name in NAMESPACES.items())
    content = (
        f'<office:document-content {names}><office:body><office:spreadsheet><table:table table:name="s">{body}'
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return archive({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def xlsb(rows, repeats=1):
    def record(kind, content=b""):
        return (bytes([kind]) if kind < 128 else bytes([kind & 127 | 128, kind >> 7])) + bytes([len(content)]) + content

    def cell(column, value):
        start = struct.pack("<II", column, 0)
        if not isinstance(value, str):
            return record(5, start + struct.pack("<d", value))
        if value.startswith("#"):
            return record(3, start + bytes([{"#N/A": 42, "#REF!": 23}[value]]))
        return record(6, start + struct.pack("<I", len(value)) + value.encode("utf-16-le"))

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(rows) - 1, 0, 1)) + record(145)
    for i, row in enumerate(rows):
        sheet += record(0, struct.pack("<I13x", i * repeats)) + b"".join(cell(*item) for item in enumerate(row))
    blank = importlib.resources.files("pyopenvba") / "_templates/blank_files/blank_workbook.xlsb"
    with zipfile.ZipFile(io.BytesIO(blank.read_bytes())) as file:
        members = {name: file.read(name) for name in file.namelist()}
    return archive(members | {"xl/worksheets/sheet1.bin": sheet + record(146) + record(130)})


@pytest.mark.parametrize("build", [ods, xlsb])
def test_values_errors_and_size(read, build):
    name = f"bank.{build.__name__}"
    rows = [["year", "x"], [2020, 1.5], [2021, "#N/A"], [2022, 3]]
    assert_same(read(build(rows), name), frame(2020, x=[1.5, np.nan, 3]))
    with pytest.raises(InputError, match=r"cell B5 .*#REF!"):
        read(build([*rows, [2023, "#REF!"]]), name)
    with pytest.raises(InputError, match="limit"):
        read(build(rows, repeats=10**7), name)
