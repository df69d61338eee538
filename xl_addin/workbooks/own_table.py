"""The sheet for a user's own table, and the constructed example that serves until it is filled.

The user's table has an empty sheet to itself, so nothing constructed can be left among its numbers.
"""

from typing import Any

from refimpl.data.bank import Bank
from refimpl.simulation.constructed.history import constructed_history
from xl_addin.workbooks.book import CONSTRUCTED, Book, SeriesSheet, filled_cells

OWN = "Your data"
SIZE = 200  # rows, and columns
ROOM = f"'{OWN}'!$A$1:$GR$200"
BEYOND = (f"'{OWN}'!$A$201:$GR$203", f"'{OWN}'!$GS$1:$GU$200")
SERIES = (
    "phk phgk fkbh fibh fknbh fknbhe nbs ssyej yrphs spzejh siqejh cpuxh pcpuxh fcpuxh pibh iwb30 iwbflx iwbid bobl30 "
    "tsuih bafd bafd1 rpibhe bfinvbh bfivbh invbh pkbh bfinvbhe buibhx"
)


def example_bank() -> Bank:
    history = constructed_history()
    return history.over(history.span, SERIES.split())


def write_empty(book: Book) -> Any:
    message = "ADAM's names and years, either way round. The sheet Example shows one, and Guide tells more."
    return book.empty_sheet(OWN, "Paste your table here", message)


def write_example(book: Book) -> SeriesSheet:
    bank = example_bank()
    example = SeriesSheet(book, "Example", "An example table", f"{CONSTRUCTED} Do not paste here.", bank.span)
    for name, values in bank.series.items():
        example.column(name)
        for period, value in zip(bank.span.periods, values.tolist()):
            example.put(name, period, value)
    example.sheet.fit_to_pages(1, 1)
    return example


def source_formula(is_own: str) -> str:
    """Says whose data the results rest on."""
    too_large = f'"YOUR TABLE IS CUT: only {SIZE} rows and {SIZE} columns are read."'
    return f'=IF({filled_cells(BEYOND)}>0,{too_large},IF({is_own},"Your own data.","{CONSTRUCTED}"))'
