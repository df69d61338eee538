"""Databanks: read, written, converted, and built from downloads."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import overload

from refimpl.api.jobs import announce, as_codes, job
from refimpl.api.types import DataSource, FilePath, Frame, Names, Result
from refimpl.banking.building import built_by
from refimpl.banking.built import Built, observed
from refimpl.banking.conversion import converted
from refimpl.banking.recipe import read_recipe
from refimpl.banking.template import template as recipe_template
from refimpl.base.errors import InputError
from refimpl.base.findings import admitted
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import listed, short
from refimpl.data.bank import pick
from refimpl.data.labels import Descriptions
from refimpl.equations.declare import catalogue
from refimpl.formats.banks import reading, writing
from refimpl.formats.banks.writing import write_banks
from refimpl.formats.files import write_file
from refimpl.formats.inputs import job_reading
from refimpl.formats.options import ReadOptions
from refimpl.formats.sources import as_bank
from refimpl.graph.model import vintage_model
from refimpl.report.tables import Rows, Summary, excerpt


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


GEKKO_FILES = (".gbk", ".tsd")
ASK_FOR_TEMPLATE = Remedy("To start, try {}.", Option("template", "apr23"))


class Databank(Result):
    """A databank that `convert` or `bank` has made.

    `origins` says where each series came from, `splices` shows each splice, and `notes` says what was left out.

    Examples
    --------
    >>> import adamref, pathlib
    >>> _ = pathlib.Path("rates.csv").write_text("year,rate\\n2020,2\\n2021,4\\n")
    >>> adamref.convert("rates.csv", "rates.xlsx")
    <Databank of 1 series, 2020:2021>
    """

    def __init__(self, built: Built, allow: Names = ()) -> None:
        self.banks, self.origins, self.splices = built.banks, built.origins, built.splices
        self.notes = admitted(built.notes, as_codes(allow))

    def __repr__(self) -> str:
        parts = (f"{len(bank.series):,} series, {bank.span}" for bank in self.banks.values())
        return f"<Databank of {'; '.join(parts)}>"

    @property
    def frame(self) -> Frame:
        """A row for each period and a column for each series."""
        return pick(self.banks, None).frame()

    def summary(self) -> Summary:
        """The series with their periods and origins, each splice, and the notes."""
        steps = [str(origin) for origin in self.origins if origin.steps or origin.label]
        splices = [part for splice in self.splices for part in (f"The splice of {splice.name}:", splice.rows)]
        return Summary(
            excerpt(self._series(), most=30), listed(steps, most=30, separator="\n"), *splices, "\n".join(self.notes)
        )

    def _series(self) -> Rows:
        files = {origin.name.lower(): origin.file for origin in self.origins}
        rows = [
            [short(bank.spelling.get(name, name)), observed(bank, name), short(files.get(name, ""))]
            for bank in self.banks.values()
            for name in bank.series
            if name in files or not files
        ]
        return [["series", "periods", "from"], *rows]

    @job
    def write(self, path: FilePath, *, layout: str | None = None) -> None:
        """Write it as .csv, .xlsx, .gbk, .tsd or .prn. A workbook gets the origins and splices on a sheet, Notes."""
        account = [*self.notes, *map(str, self.origins)]
        for name, (header, *rows) in self.splices:
            for period, *values in rows:
                figures = ", ".join(f"{what} {x:.8g}" for what, x in zip(header[1:], values) if x == x)
                account.append(f"The splice of {name}, {period}: {figures}.")
        write_banks(Path(path), self.banks, account, layout)


def _for_gekko(path: FilePath, layout: str | None) -> bool:
    return layout == "gekko" or Path(path).suffix.lower() in GEKKO_FILES


@job
def convert(
    source: FilePath,
    target: FilePath,
    *,
    select: str | Sequence[str] = (),
    annual: str | None = None,
    quarterly: str | None = None,
    monthly: str | None = None,
    layout: str | None = None,
    decimal: str | None = None,
    duplicates: str | None = None,
    frequency: int | None = None,
    sheet: str | None = None,
) -> Databank:
    """Write a databank or a download in another format, with each series under its whole label.

    Parameters
    ----------
    source : str or Path
        Any file that `read_bank` reads.
    target : str or Path
        The file to write: .csv, .xlsx, .gbk, .tsd or .prn.
    select : str or list of str, optional
        Keep the series whose labels hold every one of these texts. A whole label wins over a part.
    annual, quarterly, monthly : {"mean", "sum", "last", "first"}, optional
        Make shorter periods into these. One that is incomplete is left out, with a note.
    layout : {"standard", "gekko", "danish"}, optional
        As for `write_bank`.
    decimal, duplicates, frequency, sheet : optional
        As for `read_bank`.

    Returns
    -------
    Databank
        What was written, with each series' unit and source.

    Examples
    --------
    >>> import adamref, pathlib
    >>> lines = [f"{sex},2020K{i},{n + i}" for sex, n in (("Men", 10), ("Women", 20)) for i in (1, 2, 3, 4)]
    >>> _ = pathlib.Path("people.csv").write_text("\\n".join(["SEX,TID,INDHOLD", *lines]))
    >>> adamref.convert("people.csv", "men.csv", select="Men", annual="mean").frame["men"].tolist()
    [12.5]
    """
    joinings = [(wanted, method) for wanted, method in ((1, annual), (4, quarterly), (12, monthly)) if method]
    if len(joinings) > 1:
        raise InputError("Ask for only one of annual, quarterly and monthly values.")
    built = converted(
        Path(source),
        ReadOptions(decimal, duplicates, frequency, sheet),
        select=[select] if isinstance(select, str) else select,
        joining=next(iter(joinings), None),
        for_gekko=_for_gekko(target, layout),
    )
    databank = Databank(built)
    announce(databank.notes)
    databank.write(target, layout=layout)
    return databank


@overload
def bank(
    recipe: FilePath,
    *,
    out: FilePath | None = ...,
    recent_out: FilePath | None = ...,
    offline: bool = ...,
    layout: str | None = ...,
    allow: Names = ...,
) -> Databank: ...
@overload
def bank(*, template: str, out: FilePath | None = ...) -> str: ...
@job
def bank(
    recipe: FilePath | None = None,
    *,
    out: FilePath | None = None,
    recent_out: FilePath | None = None,
    offline: bool = False,
    layout: str | None = None,
    template: str | None = None,
    allow: Names = (),
) -> Databank | str:
    """Build a databank by a recipe, or write a recipe to fill in.

    Parameters
    ----------
    recipe : str or Path
        A TOML file that gives each series' source and steps. The network is used only if it names a StatBank table.
    out : str or Path, optional
        The file to write: .csv, .xlsx, .gbk, .tsd or .prn. For a template, a .toml file that does not exist yet.
    recent_out : str or Path, optional
        A file for `forecast(recent=...)`: the quarters or months behind the years, from the last whole year on.
    offline : bool, default False
        Take StatBank's tables from the copies that an earlier build has kept.
    layout : {"standard", "gekko", "danish"}, optional
        As for `write_bank`.
    template : str, optional
        In place of a recipe: a vintage, such as "apr23", whose forecast the bank is for.
    allow : str or list of str
        The codes of refusals that are to be warnings.

    Returns
    -------
    Databank or str
        The bank, with where each series came from and each splice. For a template, its text.

    Examples
    --------
    >>> import adamref, pathlib
    >>> _ = pathlib.Path("rates.csv").write_text("year,rate\\n2020,2\\n2021,4\\n")
    >>> _ = pathlib.Path("recipe.toml").write_text('[series.iwb30]\\nfile = "rates.csv"\\nscale = 0.01')
    >>> adamref.bank("recipe.toml").frame["iwb30"].tolist()
    [0.02, 0.04]
    """
    if template is not None and recipe is None:
        return _template(template, out)
    if recipe is None or template is not None:
        raise InputError("Give either a recipe, or a vintage to write a template for.", ASK_FOR_TEMPLATE)
    steps = read_recipe(Path(recipe))
    built = built_by(steps, offline)
    recent, notes = built.recent() if recent_out and built.recent else (None, [])
    if recent_out and not recent:
        raise InputError(f'{recipe} makes no series from quarters or months, with annual = "mean" or "sum".')
    databank = Databank(replace(built, notes=[*built.notes, *notes]), allow)
    announce(databank.notes)
    if out:
        databank.write(out, layout=layout)
    if recent_out and recent:
        write_banks(Path(recent_out), {recent.frequency: recent}, notes, layout)
    return databank


def _template(vintage: str, out: FilePath | None) -> str:
    from refimpl.forecasting.series import takes_five
    from refimpl.forecasting.steps.fill_gaps import needed_series

    model = vintage_model(vintage.strip().lower())
    assert model.block
    text = recipe_template(
        model.name, needed_series(model), catalogue.VINTAGES[model.block.vintage].base_year, takes_five(model)
    )
    if out:
        if Path(out).suffix.lower() != ".toml":
            raise InputError(f"{out}: the name of a recipe must end in .toml.")
        if Path(out).exists():  # it may have been filled in
            raise InputError(f"{out} exists, and a template would overwrite it. Choose another name.")
        write_file(Path(out), text)
    return text
