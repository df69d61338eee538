"""Two independent programs that compute LAMBDAs, behind one interface. Sheets, rows and columns count from 0."""

import re

import formulon
import ironcalc
from xlsxwriter.utility import xl_range, xl_rowcol_to_cell

from refimpl.report import xlsx

ERRORS = ("#NULL!", "#DIV/0!", "#VALUE!", "#REF!", "#NAME?", "#NUM!", "#N/A", "#GETTING_DATA", "#SPILL!", "#CALC!")


class Engine:
    def paste(self, sheet, rows, top=0, left=0):
        """Gives the address. An error's name becomes that error."""
        for i, row in enumerate(rows, top):
            for j, content in enumerate(row, left):
                if content in ERRORS:
                    self.enter(sheet, i, j, f"={content}")
                else:
                    self.put(sheet, i, j, content)
        corners = (top, left, top + len(rows) - 1, left + len(rows[0]) - 1)
        return xl_range(*corners) if len(rows) * len(rows[0]) > 1 else xl_rowcol_to_cell(top, left)

    def block(self, sheet, top=0, left=0):
        """As far right and down as its first row and column are filled."""
        height = next(i for i in range(2000) if self.get(sheet, top + i, left) is None)
        width = next(j for j in range(2000) if self.get(sheet, top, left + j) is None)
        return [[self.get(sheet, top + i, left + j) for j in range(width)] for i in range(height)]


class IronCalc(Engine):
    def __init__(self, path):
        self.book = ironcalc.load_from_xlsx(str(path), "en", "UTC")

    def put(self, sheet, row, column, content):
        place = (sheet, row + 1, column + 1)
        if content is None:
            self.book.clear_cell_contents(*place)
        elif isinstance(content, bool):
            self.book.update_cell_with_bool(*place, content)
        elif isinstance(content, str):
            self.book.update_cell_with_text(*place, content)
        else:
            self.book.update_cell_with_number(*place, content)

    def enter(self, sheet, row, column, formula):
        self.book.set_user_input(sheet, row + 1, column + 1, formula)

    def calculate(self):
        self.book.evaluate()

    def get(self, sheet, row, column):
        return self.book.get_cell_value(sheet, row + 1, column + 1)


class Formulon(Engine):
    """It gets a copy in which optional parameters are spelt as it reads them."""

    def __init__(self, path):
        parts = xlsx.parts_of(path.read_bytes())
        parts["xl/workbook.xml"] = re.sub(rb"_xlop\.(\w+)", rb"[_xlpm.\1]", parts["xl/workbook.xml"])
        self.book = formulon.Workbook.load(xlsx.from_parts(parts))

    def put(self, sheet, row, column, content):
        if content is None:
            self.book.set_blank(sheet, row, column)
        elif isinstance(content, bool):
            self.book.set_bool(sheet, row, column, content)
        elif isinstance(content, str):
            self.book.set_text(sheet, row, column, content)
        else:
            self.book.set_number(sheet, row, column, content)

    def enter(self, sheet, row, column, formula):
        self.book.set_formula(sheet, row, column, formula)

    def calculate(self):
        self.book.recalc()

    def get(self, sheet, row, column):
        value = self.book.get_value(sheet, row, column)
        return value.to_python() if value.error_code is None else ERRORS[value.error_code]


ENGINES = (IronCalc, Formulon)


class Caller:
    """Calls a function in a workbook with two empty sheets, with arguments as the add-in gets them."""

    def __init__(self, engine):
        self.engine = engine

    def __call__(self, name, arguments):
        typed, top = [], 0
        for grid in arguments:
            typed.append("" if grid is None else f"Arguments!{self.engine.paste(1, grid, top)}")
            top += len(grid or ())
        return self.compute(f"={name}({','.join(typed).rstrip(',')})")

    def compute(self, formula):
        self.engine.enter(0, 0, 0, formula)
        self.engine.calculate()
        return self.engine.block(0)
