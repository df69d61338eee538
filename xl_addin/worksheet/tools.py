"""The tools as worksheet functions. Each returns a whole table, and none writes a file."""

import functools
import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from refimpl.api.estimates import as_estimates
from refimpl.api.simulation import Simulator
from refimpl.base.errors import InputError
from refimpl.base.findings import warnings_among
from refimpl.base.notes import Kind
from refimpl.base.periods import FREQUENCY_LETTERS, Span, parse_span
from refimpl.base.text import listed, short
from refimpl.data.bank import Bank, pick
from refimpl.data.settings import coefficient_named
from refimpl.equations import ecm
from refimpl.equations.declare import catalogue
from refimpl.formats.banks.reading import read_banks
from refimpl.formats.options import ReadOptions
from refimpl.formats.sources import as_model, as_names, is_file
from refimpl.graph.model import Model, coefficients_of
from refimpl.simulation.estimates import estimated_values
from xl_addin.worksheet import cells
from xl_addin.worksheet.answers import IN_DOUBT, answer_of
from xl_addin.worksheet.arguments import Argument, as_cells, pairs_of, parts_of, period_of, shocks_of
from xl_addin.worksheet.cells import NA, VALUE, CellError, Grid
from xl_addin.worksheet.equations import ALLOW, Function, Parameter, allowed, registrar
from xl_addin.worksheet.estimates import estimate_table, take_estimates
from xl_addin.worksheet.tables import read_table

TOOLS: list[Function] = []
Stamp = tuple[Path, int, int]
LONGEST_PATH = 260  # one that Windows accepts is shown whole
QUOTES = "\"'“”"

MODEL = Parameter("model", 'A vintage in quotes, such as "apr23", or the whole path of a .frm file')
DATA = Parameter("data", "A table with names and periods, either way round")
FIRST, LAST = (Parameter("first", 'The first period, such as 2025 or "1970q2"'), Parameter("last", "The last period"))
SETTINGS = Parameter(
    "settings",
    'Constant series or coefficients: texts such as "gphk=0", rows of name and value, or ADAM_ESTIMATE\'s table',
    True,
)


tool = registrar(TOOLS)


def _unquoted(path: str) -> str:
    """Windows' "Copy as path" puts quotes around it."""
    if path[0] in QUOTES and path[-1] in QUOTES:
        return path[1:-1].strip()
    return path


def _stamp(typed: str) -> Stamp:
    """What tells one version of a file from the next."""
    path = _unquoted(typed)
    shown = path if len(path) <= LONGEST_PATH else short(path)
    if "://" in path:
        raise CellError(VALUE, f"{shown} is a web address. Give the path of the file's synced copy on this computer.")
    file = Path(path).expanduser()
    if not file.is_absolute():
        raise CellError(VALUE, f"{shown} must be a whole path, since the add-in does not know the workbook's folder.")
    try:
        status = file.stat()
    except FileNotFoundError:
        raise CellError(NA, f"There is no file {shown}.") from None
    except OSError as error:
        raise CellError(NA, f"{shown}: {error.strerror}.") from error
    if not file.is_file():
        raise CellError(NA, f"{shown} is not a file.")
    return file, status.st_mtime_ns, status.st_size


@functools.lru_cache(maxsize=4)
def _model_file(stamp: Stamp, frequency: int) -> Model:
    return as_model(stamp[0], frequency)


@functools.lru_cache(maxsize=4)
def _bank_file(stamp: Stamp, options: ReadOptions) -> dict[int, Bank]:
    return read_banks(stamp[0], options)


@functools.lru_cache(maxsize=8)
def _bank_table(stamp: Stamp, options: ReadOptions, span: Span, names: tuple[str, ...]) -> Grid:
    bank = pick(_bank_file(stamp, options), options.frequency)
    return cells.Noted(as_cells(bank.over(span, list(names)), turned=False), bank.notes)


def model_named(name: str, frequency: int) -> Model:
    """A vintage, or a model file by its whole path."""
    return _model_file(_stamp(name), frequency) if is_file(name) else as_model(name)


@tool(
    MODEL,
    FIRST,
    LAST,
    Parameter("shocks", 'Texts such as "iwbz+0.01@2025:", or rows of name, + - * =, size, first and last period', True),
    DATA._replace(help=f"{DATA.help}; without it, a constructed baseline", optional=True),
    Parameter("show", '"level" (the default), "diff" or "pct"', True),
    Parameter("series", "Names, patterns or expressions to show; without it, all endogenous series", True),
    SETTINGS,
    Parameter("equations", 'The equations to solve: their names, or "paper"; without it, all', True),
    Parameter("fit", "Whether add-factors are first fitted to the data; the default is TRUE", True),
    ALLOW,
)
def adam_simulate(
    model: Argument,
    first: Argument,
    last: Argument,
    shocks: Argument,
    data: Argument,
    show: Argument,
    series: Argument,
    settings: Argument,
    equations: Argument,
    fit: Argument,
    allow: Argument,
) -> Grid:
    """Simulates a model. With no shock it returns your own data. A block's results are not the full model's."""
    name, table = cells.text(model, "model"), None if data is None else read_table(data)
    frequency = table.bank.frequency if table else 1
    solved = model_named(name, frequency)
    frequency, chosen = solved.frequency or frequency, as_names(cells.texts(equations, "equations"))
    estimates, others = take_estimates(settings)
    simulator = Simulator(
        solved,
        table.bank if table else None,
        period=period_of(first, last, frequency),
        values=pairs_of(others, "settings"),
        estimates=estimates,
        only=[] if chosen == ["paper"] else chosen,
        paper=chosen == ["paper"],
        fit=cells.switch(fit, "fit", True) and table is not None,
        allow=allowed(allow),
    )
    run = simulator.run(shocks_of(shocks, frequency))
    result = run.table(cells.text(show, "show", "level").lower(), cells.texts(series, "series"))
    answer = answer_of([*run.notes, *result.notes])
    if table:
        return answer.table(result, table.layout.turned)
    has_stand_in = any(note.kind is Kind.STAND_IN for note in run.notes)
    return answer.table(result, False, "constructed, stand-in" if has_stand_in else "constructed")


@tool(
    Parameter("equation", 'An id such as "apr23.phk", or a formula such as "dlog(y) = dlog(x), y(-1)"'),
    DATA,
    FIRST,
    LAST,
    Parameter("fixed", 'Coefficients to hold: texts such as "rho=0.5", or rows of name and value', True),
    Parameter("freed", 'Coefficients that the paper holds and you would estimate, or "all"', True),
    SETTINGS,
    ALLOW,
)
def adam_estimate(
    equation: Argument,
    data: Argument,
    first: Argument,
    last: Argument,
    fixed: Argument,
    freed: Argument,
    settings: Argument,
    allow: Argument,
) -> Grid:
    """Estimates an equation, with standard errors and statistics. Its table serves as ADAM_SIMULATE's settings."""
    from refimpl.api.estimation import estimate

    bank = read_table(data).bank
    estimates, others = take_estimates(settings)
    held = estimated_values(as_estimates(estimates), constructed=False)
    result = estimate(
        cells.text(equation, "equation"),
        bank,
        period=period_of(first, last, bank.frequency),
        fix=pairs_of(fixed, "fixed"),
        free=as_names(cells.texts(freed, "freed")),
        values=held | pairs_of(others, "settings"),
        allow=allowed(allow),
    )
    return cells.Noted(estimate_table(result), result.notes)


@tool(
    Parameter("series", "A row or a column of numbers"),
    Parameter("smoothing", "Lambda; the default is 100", True),
)
def adam_hp(series: Grid, smoothing: Argument) -> Grid:
    """The Hodrick-Prescott trend."""
    trend = ecm.hp_filter(np.array(cells.vector(series, "series")), _smoothing(smoothing))
    return cells.oriented([trend.tolist()], turned=len(series) > 1)


def _smoothing(grid: Argument) -> float:
    return ecm.SMOOTHING if grid is None else cells.number(cells.single(grid, "smoothing"), "smoothing")


@tool(
    Parameter("equation", 'An id such as "apr23.phk", "apr23.fkbh" or "apr23.wage"'),
    DATA,
    FIRST,
    LAST,
    Parameter("method", '"mean" or "hp"'),
    Parameter("smoothing", "The filter's lambda; the default is 100", True),
    SETTINGS,
    Parameter("recentre", "Whether the long-run constant is moved so that e averages 0; the default is FALSE", True),
    ALLOW,
)
def adam_trendcorrection(
    equation: Argument,
    data: Argument,
    first: Argument,
    last: Argument,
    method: Argument,
    smoothing: Argument,
    settings: Argument,
    recentre: Argument,
    allow: Argument,
) -> Grid:
    """The trend correction g, the long-run level, and the residuals ek, el, e and u. The corner shows e's mean."""
    from refimpl.api.trend import trend
    from refimpl.estimation.trend import Corrected

    table = read_table(data)
    estimates, others = take_estimates(settings)
    chosen: Any = cells.text(method, "method").lower()
    result = trend(
        cells.text(equation, "equation"),
        table.bank,
        period=period_of(first, last, table.bank.frequency),
        method=chosen,
        smoothing=_smoothing(smoothing),
        values=pairs_of(others, "settings"),
        estimates=estimates,
        recentre=cells.switch(recentre, "recentre", False),
        allow=allowed(allow),
    )
    label = ""
    if isinstance(result.corrected, Corrected):
        label = f"mean e {0 if result.corrected.recentring else result.mean_e:.3f}"
    return answer_of(result.notes).table(result.table(), table.layout.turned, label)


@tool(
    MODEL,
    DATA._replace(help=f"{DATA.help}; with it, the gaps are measured", optional=True),
    FIRST._replace(help="With data: the first period of history", optional=True),
    LAST._replace(help="With data: the last period of history", optional=True),
    ALLOW,
)
def adam_gaps(model: Argument, data: Argument, first: Argument, last: Argument, allow: Argument) -> Grid:
    """A model's error-correction equations: each one's gap, correction and long-run variable, and its drift."""
    from refimpl.api.gaps import gaps

    bank = None if data is None else read_table(data).bank
    frequency = bank.frequency if bank else 1
    period = period_of(first, last, frequency) if bank else None
    found = gaps(model_named(cells.text(model, "model"), frequency), bank, period=period, allow=allowed(allow))
    rows = [["" if value is None else value for value in row] for row in found.rows()]
    if warnings_among(found.notes):
        rows[0][0] = f"equation ({IN_DOUBT})"
    return cells.Noted(rows, found.notes)


@tool(
    Parameter("equation", 'An id such as "apr23.phk"'),
    Parameter("coefficient", 'One name, such as "rho"; without it, a table of them all', True),
)
def adam_coef(equation: Argument, coefficient: Argument) -> Grid:
    """An equation's published coefficients, with standard errors and source."""
    entry = catalogue.find(cells.text(equation, "equation"))
    if not entry.coefficients or not (known := coefficients_of(entry)):
        raise CellError(NA, f"{entry.id} has no coefficients.")
    values = {
        name: cells.Failure(NA, f"The paper prints no {name}.") if c.value is None else float(c.value)
        for name, c in known.items()
    }
    values |= entry.printed
    if coefficient is None:
        errors = {name: c.se for name, c in known.items() if c.se}
        rows = [
            [n.rpartition(".")[2], value, errors.get(n, ""), entry.coefficients.source] for n, value in values.items()
        ]
        return [["coefficient", "value", "s.e.", "source"], *rows]
    if not (name := coefficient_named(cells.text(coefficient, "coefficient").lower(), values)):
        raise CellError(NA, f"{entry.id} has these coefficients: {listed(values, most=30)}.")
    return [[values[name]]]


@tool(
    Parameter("file", "The whole path of a .gbk, .tsd, .tsdx, .prn, .csv or .xlsx databank"),
    Parameter("series", "The names to read; without it, all", True),
    FIRST._replace(optional=True),
    LAST._replace(optional=True),
    Parameter("options", 'Texts such as "frequency=q", "decimal=comma", "duplicates=last" or "sheet=Data"', True),
    Parameter("refresh", "Ignored. In Calc, give NOW() so that every recalculation looks at the file", True),
    volatile=True,
)
def adam_read(
    file: Argument, series: Argument, first: Argument, last: Argument, options: Argument, refresh: Argument
) -> Grid:
    """Series from a databank file, read again whenever the file has changed."""
    typed = [part.partition("=") for part in parts_of(options, "options")]
    chosen: dict[str, Any] = {key.strip().lower(): value.strip().lower() for key, _, value in typed}
    if unknown := chosen.keys() - vars(ReadOptions()).keys():
        raise CellError(VALUE, f"There is no option {listed(sorted(unknown))}.")
    if "frequency" in chosen:
        chosen["frequency"] = FREQUENCY_LETTERS.get(chosen["frequency"], chosen["frequency"])
    read = ReadOptions(**chosen)
    stamp = _stamp(cells.text(file, "file"))
    bank = pick(_bank_file(stamp, read), read.frequency)
    names = as_names(cells.texts(series, "series"))
    if lacking := [name for name in names if name not in bank]:
        raise CellError(NA, f"{bank.source} has no series {listed(lacking)}.")
    ends = [
        "" if end is None else cells.period(cells.single(end, "A period"), "A period", bank.frequency)
        for end in (first, last)
    ]
    span = parse_span(":".join(ends), bank.frequency, bank.span) if any(ends) else bank.span
    return _bank_table(stamp, read, span, tuple(names))


def read_version(
    file: Argument, series: Argument, first: Argument, last: Argument, options: Argument, refresh: Argument
) -> str:
    """A text that changes whenever ADAM_READ's result may, or nothing if the file cannot be looked at."""
    try:
        stamp = _stamp(cells.text(file, "file"))
    except InputError:
        return ""
    return hashlib.sha256(repr((stamp, series, first, last, options)).encode()).hexdigest()
