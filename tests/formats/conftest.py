import contextlib
import csv
import io
import warnings

import pytest

import adamref
from adamref import DataWarning
from tests.formats.test_tables import workbook
from xl_addin.worksheet.tables import read_table


@pytest.fixture
def read(tmp_path):
    """Saves text or bytes as a file, and reads it as a databank."""

    def read(content, name="bank.csv", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return adamref.read_bank(path, **options)

    return read


FORMS = ["csv", "turned csv", "xlsx", "turned xlsx", "range", "turned range"]


def typed(cell):
    with contextlib.suppress(ValueError):
        return float(cell)
    return cell or None


@pytest.fixture(params=FORMS)
def table(request, read):
    """Reads a table in each form, with warnings as errors."""

    def table(text):
        rows = [line.split(",") for line in text.split("/")]
        rows = [row + [""] * (max(map(len, rows)) - len(row)) for row in rows]
        rows = list(zip(*rows)) if "turned" in request.param else rows
        cells = [list(map(typed, row)) for row in rows]
        with warnings.catch_warnings():
            warnings.simplefilter("error", DataWarning)
            if "range" in request.param:
                return read_table(cells).bank.frame()
            if "xlsx" in request.param:
                return read(workbook(cells), "bank.xlsx")
            buffer = io.StringIO()
            csv.writer(buffer).writerows(rows)
            return read(buffer.getvalue())

    return table
