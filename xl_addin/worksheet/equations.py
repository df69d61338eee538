"""The worksheet functions that come from the catalogue: NAME(data, ...) and NAME_VINTAGE(inputs...)."""

import functools
import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from refimpl.api.jobs import as_codes
from refimpl.base.notes import Note
from refimpl.base.periods import Span, parse_span
from refimpl.base.text import listed, short
from refimpl.data.evaluation import check_data, inputs_for
from refimpl.data.inputs import Inputs
from refimpl.data.samples import Sample, choose_sample
from refimpl.data.units import Limit, limits
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.glossary import explain
from refimpl.equations.declare.parts import Entry
from refimpl.equations.declare.series import TREND_CORRECTIONS
from refimpl.formats.tables.table import Table
from refimpl.graph.evaluation import fault, on_floats
from refimpl.graph.expression import references
from refimpl.graph.model import coefficients_of
from refimpl.graph.operations import FAULTS
from refimpl.graph.tracing import trace
from xl_addin.worksheet import cells
from xl_addin.worksheet.cells import NA, NUM, VALUE, CellError, Failure, Grid, Noted
from xl_addin.worksheet.tables import read_table

Compute = Callable[..., Grid]
DEFAULT_VINTAGE = "apr23"
TAKEN = re.compile(r"[A-Z]{1,3}\d+|TREND|PRICE|TABLE\d+")  # cell addresses, and Excel's own functions and tables
OLDER_NAMES = {"TABLE1": "ADAM_TABLE1"}  # users' workbooks hold these


class Parameter(NamedTuple):
    name: str
    help: str
    optional: bool = False


class Function(NamedTuple):
    name: str
    help: str
    parameters: tuple[Parameter, ...]
    compute: Callable[..., Grid]  # of one grid, or None, for each parameter
    entry: Entry | None = None  # what a NAME_VINTAGE function computes
    volatile: bool = False
    issues_warnings: bool = False  # as the jobs of the Python interface do


ALLOW = Parameter("allow", 'The code of a refusal that is to be a warning instead, such as "per-cent"', optional=True)


def allowed(allow: Grid | None) -> frozenset[str]:
    return frozenset() if allow is None else as_codes(cells.texts(allow, "allow"))


def registrar(tools: list[Function]) -> Callable[..., Callable[[Compute], Compute]]:
    """A decorator that takes a tool's parameters, and adds it to `tools` with its own name and docstring."""

    def tool(*parameters: Parameter, volatile: bool = False) -> Callable[[Compute], Compute]:
        def register(compute: Compute) -> Compute:
            name, purpose = compute.__name__.upper(), compute.__doc__ or ""
            tools.append(Function(name, purpose, parameters, compute, volatile=volatile, issues_warnings=True))
            return compute

        return register

    return tool


def leaves(entry: Entry) -> dict[str, tuple[str, int]]:
    """The arguments of NAME_VINTAGE, each with its variable and shift. Unprinted coefficients come last."""

    def place(reference: tuple[str, int]) -> tuple[int, bool, int]:
        """Each input's own period, then its lags, then its leads."""
        name, shift = reference
        return entry.inputs.index(name), shift > 0, abs(shift)

    used = references(trace(entry)) if entry.kind == "equation" else {(name, 0) for name in entry.inputs}
    series = {argument_name(name, shift): (name, shift) for name, shift in sorted(used, key=place)}
    unprinted = [name for name, c in coefficients_of(entry).items() if c.value is None]
    return series | {name.partition(".")[2]: (name, 0) for name in unprinted}


def argument_name(variable: str, shift: int) -> str:
    if shift < 0:
        return f"{variable}_{-shift}"
    if shift > 0:
        return f"{variable}_lead{shift}"
    return variable


def printed(entry: Entry) -> dict[str, float]:
    return {name: c.value for name, c in coefficients_of(entry).items() if c.value is not None}


def _help(name: str, shift: int) -> str:
    if "." in name:
        return f"Coefficient {name.partition('.')[2]}, which the paper does not print"
    return f"{name}{_when(shift)}: {explain(name) or 'as in the equation'}"


def _when(shift: int) -> str:
    near = {-1: ", 1 period earlier", 0: "", 1: ", next period"}
    if shift in near:
        return near[shift]
    return f", {-shift} periods earlier" if shift < 0 else f", {shift} periods later"


def _cells_at(grids: Sequence[Grid], row: int, column: int) -> list[Any]:
    """A grid of one row, one column or one cell serves in every place."""
    return [grid[row % len(grid)][column % len(grid[0])] for grid in grids]


def bounds_of(entry: Entry, keys: Sequence[tuple[str, int]]) -> list[tuple[Limit, int, list[int]]]:
    """Each limit on units, with the position of an argument that it bounds and of those that it is measured against."""
    nearest = {name: i for i, (name, _) in reversed(list(enumerate(keys)))}
    usable = [limit for limit in limits([entry]) if nearest.keys() >= set(limit.of)]
    return [
        (limit, i, [nearest[other] for other in limit.of])
        for limit in usable
        for i, (name, _) in enumerate(keys)
        if name == limit.name
    ]


def _cell_by_cell(entry: Entry, arguments: dict[str, tuple[str, int]]) -> Callable[..., Grid]:
    names, keys = list(arguments), list(arguments.values())
    value_of = on_floats(trace(entry), {key: i for i, key in enumerate(keys)}, printed(entry))
    bounds = bounds_of(entry, keys)

    def one(values: list[Any]) -> Any:
        try:
            if set(map(type, values)) != {float}:
                values = [cells.number(cell, name) for cell, name in zip(values, names)]
            for limit, own, others in bounds:
                size = values[own] / math.prod([values[i] for i in others]) if others else values[own]
                if size and not limit.lowest <= abs(size) <= limit.highest:
                    return Failure(NUM, limit.refused(size))
            if math.isfinite(value := value_of(values)):
                return value
        except CellError as error:
            return Failure(error.value, str(error))
        except FAULTS:
            pass
        known = dict(zip(keys, values)) | {(name, 0): value for name, value in printed(entry).items()}
        return Failure(NUM, f"{entry.id}: {fault(trace(entry), lambda leaf: known[leaf.name, leaf.shift])}.")

    def compute(*grids: Grid) -> Grid:
        if all(len(grid) == 1 and len(grid[0]) == 1 for grid in grids):
            return [[one([grid[0][0] for grid in grids])]]
        height, width = cells.shape_of(dict(zip(names, grids)))
        return [[one(_cells_at(grids, row, column)) for column in range(width)] for row in range(height)]

    return compute


def _whole_series(entry: Entry, arguments: dict[str, tuple[str, int]]) -> Callable[..., Grid]:
    """A method takes each range as one series, and finds its lags along it."""

    def compute(*grids: Grid) -> Grid:
        given = dict(zip(arguments, grids))
        height, width = cells.shape_of(given)
        series: dict[str, Any] = {}
        coefficients = {name.partition(".")[2]: value for name, value in printed(entry).items()}
        for name, grid in given.items():
            if name not in entry.inputs:
                coefficients[name] = cells.number(cells.single(grid, name), name)
            elif len(grid) * len(grid[0]) > 1:
                series[name] = np.array(cells.vector(grid, name))
            elif name in TREND_CORRECTIONS:
                series[name] = cells.number(grid[0][0], name)
            else:
                raise CellError(VALUE, f"{name} must be a whole series here, not one cell.")
        for limit in limits([entry]):
            largest = np.nan_to_num(np.abs(series[limit.name])).max()
            if not limit.of and largest > limit.highest:
                raise CellError(NUM, limit.refused(largest))
        if entry.coefficients:
            series["c"] = entry.coefficients.replace(**coefficients)
        with np.errstate(all="ignore"):
            value = entry.function(**series)
        results = value if isinstance(value, tuple) else [value]
        columns = [np.atleast_1d(result).tolist() for result in results]
        return cells.oriented(columns, turned=height > 1 or width == 1)

    return compute


class Computed(NamedTuple):
    """An entry on a table. The columns lie over `inputs.span`."""

    entry: Entry
    inputs: Inputs
    columns: list[list[float]]
    sample: Sample | None
    notes: list[Note]

    def values(self, period: int | None) -> list[Any]:
        entry, inputs, covered = self.entry, self.inputs, self.inputs.bank.span
        if period is None or period not in covered.periods:
            return [Failure(NA, f"The period lies outside the table, which covers {covered}.")] * len(self.columns)
        if self.sample and entry.is_filter and period not in self.sample.span.periods:
            return [Failure(NA, f"The period lies outside the filter's sample, {self.sample.span}.")]
        found = [column[period - inputs.span.first] for column in self.columns]
        if entry.kind == "equation" and math.isnan(found[0]):
            missing, cause = inputs.why(trace(entry), period)
            return [Failure(NA if missing else NUM, f"{entry.id}: {cause}.")]
        return found


@functools.lru_cache(maxsize=32)
def _computed(entry: Entry, table: Table, first: int | None, last: int | None, allow: frozenset[str]) -> Computed:
    bank = table.bank
    inputs = inputs_for(entry, bank, None)
    notes = check_data(entry, inputs, allow)
    sample = choose_sample(entry, inputs, first, last) if entry.takes("sample") else None
    if sample:
        notes.append(sample.note)
    columns = inputs.compute(entry, sample.span if sample else None)
    return Computed(
        entry,
        inputs,
        [column.tolist() for column in columns.values()],
        sample,
        notes,
    )


def _period(cell: Any, name: str, frequency: int) -> int:
    span = parse_span(cells.period(cell, name, frequency), frequency)
    if span.first != span.last:
        raise CellError(VALUE, f"The table is not annual, so {name} must be one of its own, such as {span.labels[0]}.")
    return span.first


def _sample_end(grid: Grid | None, name: str, covered: Span) -> int | None:
    if grid is None:
        return None
    period = _period(cells.single(grid, name), name, covered.frequency)
    if period not in covered.periods:
        raise CellError(NA, f"{name} lies outside the table, which covers {covered}.")
    return period


def _on_table(name: str, entries: dict[str, Entry]) -> Callable[..., Grid]:
    def compute(
        data: Grid | None,
        period: Grid | None,
        vintage: Grid | None,
        *options: Grid | None,
    ) -> Grid:
        *sample, allow = options
        first, last = sample or (None, None)
        chosen = cells.text(vintage, "vintage", DEFAULT_VINTAGE).lower()
        if chosen not in entries:
            raise CellError(VALUE, f"{name} has no vintage {short(chosen)}. Give one of these: {listed(entries)}.")
        entry = entries[chosen]
        table = read_table(data)
        covered = table.bank.span
        ends = _sample_end(first, "first", covered), _sample_end(last, "last", covered)
        computed = _computed(entry, table, *ends, allowed(allow))
        if period is None:
            lines = dict(zip(table.layout.lines, table.periods))
            rows = [computed.values(lines.get(i)) for i in range(min(lines), max(lines) + 1)]
            return Noted(cells.oriented(rows, table.layout.turned), computed.notes)
        if len(period) > 1 and len(period[0]) > 1:
            raise CellError(VALUE, "period must be one cell, one row or one column.")
        rows = [computed.values(_period(cell, "period", covered.frequency)) for row in period for cell in row]
        return Noted(cells.oriented(rows, len(period[0]) > 1), computed.notes)

    return compute


def _sample_parameters(entry: Entry) -> tuple[Parameter, ...]:
    if not entry.takes("sample"):
        return ()
    if entry.is_filter:
        method, default = "filter", "as far as the table allows"
    else:
        method, default = "mean", "the paper's, as far as the table has its sample"
    return tuple(
        Parameter(end, f"The {method}'s {end} period; without it, {default}", optional=True)
        for end in ("first", "last")
    )


def _name(id: str) -> str:
    return id.partition(".")[2].replace(".", "_").upper()


def _entries() -> dict[str, Entry]:
    ids = sorted([*catalogue.ENTRIES, *catalogue.ALIASES])
    return {id: entry for id in ids if (entry := catalogue.find(id)).kind != "tool"}


def _table_name(id: str) -> str:
    name = _name(id)
    return f"ADAM_{name}" if TAKEN.fullmatch(name) else name


def table_entries() -> dict[str, dict[str, Entry]]:
    """For each NAME, its entry in each vintage."""
    found: dict[str, dict[str, Entry]] = {}
    for id, entry in _entries().items():
        if entry.vintage in catalogue.vintages() and entry.kind != "weights":
            found.setdefault(_table_name(id), {})[entry.vintage] = entry
    # The default vintage also has the identities that its model borrows from another.
    default = catalogue.BLOCKS[DEFAULT_VINTAGE]
    for id in (*default.closure, *default.carried):
        found[_table_name(id)].setdefault(DEFAULT_VINTAGE, catalogue.find(id))
    return found | {older: found[name] for older, name in OLDER_NAMES.items()}


def _input_function(id: str, entry: Entry) -> Function:
    """NAME_VINTAGE(inputs...), or GROUP_NAME for a group that has no model, such as ecm."""
    prefix = entry.vintage.upper()
    name = f"{_name(id)}_{prefix}" if entry.vintage in catalogue.vintages() else f"{prefix}_{_name(id)}"
    arguments = leaves(entry)
    make = _cell_by_cell if entry.kind == "equation" else _whole_series
    return Function(
        name=name,
        help=f"{id}: {entry.summary}",
        parameters=tuple(Parameter(argument, _help(*key)) for argument, key in arguments.items()),
        compute=make(entry, arguments),
        entry=entry,
    )


def _table_function(name: str, entries: dict[str, Entry]) -> Function:
    """NAME(data, [period], [vintage])."""
    needed = f"the default is {DEFAULT_VINTAGE}" if DEFAULT_VINTAGE in entries else "it must be given"
    usual = entries.get(DEFAULT_VINTAGE, next(iter(entries.values())))
    parameters = (
        Parameter("data", "A table with names and periods, either way round"),
        Parameter("period", 'Such as 2018 or "1970q2"; without it, the whole series along the table', optional=True),
        Parameter("vintage", f"In quotes: {', '.join(entries)}; {needed}", optional=True),
        *_sample_parameters(usual),
        ALLOW,
    )
    return Function(name=name, help=usual.summary, parameters=parameters, compute=_on_table(name, entries))


def equation_functions() -> Iterator[Function]:
    for id, entry in _entries().items():
        yield _input_function(id, entry)
    for name, entries in table_entries().items():
        yield _table_function(name, entries)
