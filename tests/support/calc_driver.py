"""Runs in the Python that has LibreOffice's uno module, and takes one JSON command a line."""

import json
import sys
import time

import uno
from com.sun.star.beans import PropertyValue
from com.sun.star.connection import NoConnectException

HIDDEN = PropertyValue("Hidden", 0, True, 0)
ERRORS = {32767: "#N/A", 519: "#VALUE!", 503: "#NUM!", 525: "#NAME?", 532: "#DIV/0!"}


def connect(pipe):
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)
    for _ in range(600):
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext").ServiceManager
        except NoConnectException:
            time.sleep(0.1)
    raise SystemExit("LibreOffice did not start")


class Driver:
    def __init__(self, pipe):
        self.services = connect(pipe)
        self.desktop = self.services.createInstance("com.sun.star.frame.Desktop")
        self.document = None

    def open(self, url):
        if self.document:
            self.document.close(True)
        self.document = self.desktop.loadComponentFromURL(url, "_blank", 0, (HIDDEN,))

    def _sheet(self, name):
        return self.document.Sheets.getByName(name) if name else self.document.Sheets.getByIndex(0)

    def sheets(self):
        return list(self.document.Sheets.ElementNames)

    def recalculate(self):
        start = time.perf_counter()
        self.document.calculateAll()
        return time.perf_counter() - start

    def pause(self):
        time.sleep(0.05)  # the add-in surveys the document anew after a pause

    def type(self, sheet, address, content):
        cells = self._sheet(sheet).getCellRangeByName(address)
        if ":" in address:
            cells.setArrayFormula(content)
        else:
            cells.setFormula(str(content))

    def paste(self, sheet, corner, rows):
        """As a user does: copied from another document, and pasted at the corner. None leaves a cell empty."""
        other = self.desktop.loadComponentFromURL("private:factory/scalc", "_blank", 0, (HIDDEN,))
        cells = other.Sheets.getByIndex(0).getCellRangeByPosition(0, 0, len(rows[0]) - 1, len(rows) - 1)
        cells.setFormulaArray(tuple(tuple("" if x is None else str(x) for x in row) for row in rows))
        other.CurrentController.select(cells)
        copied = other.CurrentController.getTransferable()
        self.document.CurrentController.select(self._sheet(sheet).getCellRangeByName(corner))
        settings = self.services.createInstance("com.sun.star.sheet.GlobalSheetSettings")
        settings.ReplaceCellsWarning = False  # nobody is there to answer it
        self.document.CurrentController.insertTransferable(copied)
        other.close(True)

    def read(self, sheet, address):
        if address:
            cells = self._sheet(sheet).getCellRangeByName(address)
        else:
            cells = self._sheet(sheet).createCursor()
            cells.gotoEndOfUsedArea(True)
        rows = [list(row) for row in cells.DataArray]
        for i, row in enumerate(rows):
            for j in (j for j, value in enumerate(row) if value is None):
                code = cells.getCellByPosition(j, i).getError()
                row[j] = {"error": ERRORS.get(code, code)}
        return rows

    def wizard(self, name):
        described = self.services.createInstance("com.sun.star.sheet.FunctionDescriptions").getByName(name)
        fields = {field.Name: field.Value for field in described}
        return [fields["Description"], [[a.Name, a.Description, a.IsOptional] for a in fields["Arguments"]]]

    def category(self, name):
        described = self.services.createInstance("com.sun.star.sheet.FunctionDescriptions").getByName(name)
        return next(field.Value for field in described if field.Name == "Category")

    def export(self, url, kind):
        self.document.storeToURL(url, (PropertyValue("FilterName", 0, kind, 0),))


if __name__ == "__main__":
    driver = Driver(sys.argv[1])
    for line in sys.stdin:
        command, *arguments = json.loads(line)
        try:
            answer = {"result": getattr(driver, command)(*arguments)}
        except Exception as error:
            answer = {"fault": repr(error)}
        print(json.dumps(answer), flush=True)
    if driver.document:
        driver.document.close(True)
    driver.desktop.terminate()
