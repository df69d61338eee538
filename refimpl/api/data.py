"""Databanks in and out."""

from pathlib import Path

from refimpl.api.jobs import announce, job
from refimpl.api.types import DataSource, FilePath, Frame
from refimpl.data.labels import Descriptions
from refimpl.formats.banks import reading, writing
from refimpl.formats.inputs import job_reading
from refimpl.formats.options import ReadOptions
from refimpl.formats.sources import as_bank


@job
def read_bank(
    path: FilePath,
    *,
    decimal: str | None = None,
    duplicates: str | None = None,
    frequency: int | None = None,
    sheet: str | None = None,
) -> Frame:
    """Read a databank, or a table of series, as a pandas frame.

    Parameters
    ----------
    path : str or Path
        A text table, a workbook, one of Gekko's banks, PC-Axis or JSON-stat. Its content decides the format.
    decimal : {"point", "comma"}, optional
        The decimal mark, where no cell shows it.
    duplicates : {"first", "last"}, optional
        Which to keep of a name or period that occurs twice with different values.
    frequency : {1, 4, 12}, optional
        Which series to read, where the file holds several kinds or its periods do not tell. [periods a year]
    sheet : str, optional
        The sheet, where a workbook has tables on several.

    Returns
    -------
    pandas.DataFrame
        A row for each period and a column for each series, under its name in lower case. A missing value is NaN.
        For a download, `attrs["about"]` gives each series' labels, unit and source.
        `attrs["notes"]` has what the reader found, which goes on into any result that is made from the frame.

    Raises
    ------
    InputError
        If a cell cannot be read, or the table is ambiguous. The message names the place and the cause.

    Examples
    --------
    >>> import adamref, pathlib
    >>> _ = pathlib.Path("prices.csv").write_text("year;PHK\\n2020;1,25\\n2021;1,5\\n")
    >>> adamref.read_bank("prices.csv")["phk"].tolist()
    [1.25, 1.5]
    """
    bank = reading.read_bank(Path(path), ReadOptions(decimal, duplicates, frequency, sheet))
    frame = bank.frame()
    frame.attrs["notes"] = list(bank.notes)
    announce(bank.notes)
    if bank.about:
        frame.attrs["about"] = Descriptions(bank.about)
    return frame


def write_bank(data: DataSource, path: FilePath, *, layout: str | None = None) -> None:
    """Write a databank, whole or not at all.

    Parameters
    ----------
    data : pandas.DataFrame, str or Path
        A frame with periods as its index, or a databank's file.
    path : str or Path
        The file to write. Its ending gives the format: .csv, .xlsx, .gbk, .tsd or .prn.
    layout : {"standard", "gekko", "danish"}, optional
        How a table is shaped: periods in rows, as Gekko reads it, or with Danish Excel's decimal commas.

    Examples
    --------
    >>> import adamref, pandas, pathlib
    >>> adamref.write_bank(pandas.DataFrame({"phk": [1.25, 1.5]}, index=[2020, 2021]), "prices.csv")
    >>> pathlib.Path("prices.csv").read_text().split()
    ['period,phk', '2020,1.25', '2021,1.5']
    """
    with job_reading():  # a frame may go back to the file that it was read from, but no file replaces itself
        writing.write_bank(Path(path), as_bank(data), layout=layout)
