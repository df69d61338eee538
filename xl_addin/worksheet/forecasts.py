"""From a table as it is to its check, a forecast, the causes of the past, a valuation and the user cost's parts."""

from collections.abc import Sequence
from typing import Any

from refimpl.api.estimates import as_estimates
from refimpl.base.notes import as_note
from refimpl.base.periods import Span, parse_span
from refimpl.base.text import listed, short
from refimpl.data.bank import Bank
from refimpl.formats.tables.table import Table
from refimpl.graph.model import Model
from refimpl.simulation.estimates import estimated_values, require_own
from xl_addin.worksheet import cells
from xl_addin.worksheet.answers import WARNING, Answer, answer_of, in_lines
from xl_addin.worksheet.arguments import Argument, filled_rows, pairs_of, parts_of, period_of, shocks_of
from xl_addin.worksheet.cells import VALUE, CellError, Grid
from xl_addin.worksheet.equations import ALLOW, DEFAULT_VINTAGE, Function, Parameter, allowed, registrar
from xl_addin.worksheet.estimates import take_estimates
from xl_addin.worksheet.spelling import speller
from xl_addin.worksheet.tables import read_table
from xl_addin.worksheet.tools import DATA, FIRST, LAST, MODEL, model_named

FORECAST_TOOLS: list[Function] = []
tool = registrar(FORECAST_TOOLS)
NOTES = "notes"
FORECAST_VIEWS = ("level", "growth", "real", "diff", "pct", NOTES)

SHOW = Parameter("show", '"table" (the default), or "notes" for the warnings and steps in words', True)
ASSUME = Parameter("assume", 'Texts such as "iwbz to 3% by 2023" or "cpuxh grows 3%"', True)
CALIBRATION = (
    Parameter("calibrate", '"estimate" (the default), "constants" or "published"', True),
    Parameter("settings", 'Constants or held coefficients: "iwbid=0", rows of both, or ADAM_ESTIMATE\'s table', True),
    Parameter("sample_first", "The first period to calibrate on", True),
    Parameter("sample_last", "The last period to calibrate on", True),
)
FORECAST = (
    MODEL,
    DATA,
    Parameter("until", "The last period to forecast"),
    ASSUME,
    Parameter("scenarios", 'Two columns: a name, and an assumption such as "iwbz+2pp"', True),
    Parameter(
        "show", '"level" (the default), "growth", "real", "diff", "pct", or "notes" for warnings and steps', True
    ),
    Parameter("series", "Names, patterns or expressions to show; without it, the main ones", True),
    Parameter("first", "The first period to show; without it, the table's", True),
    Parameter("add_factors", 'The last residuals: "auto" (the default), "fade", "hold", "mean" or "zero"', True),
    *CALIBRATION,
    Parameter("trend", 'How the trend corrections are found: "auto" (the default), "mean" or "hp"', True),
    Parameter("growth", "Yearly growth of the exogenous volumes; the default is 0.015", True),
    Parameter("inflation", "Yearly growth of the exogenous prices; the default is 0.02", True),
    Parameter("start", "The first period to forecast, if the endogenous data from then on are to be left aside", True),
    Parameter("basic", "TRUE to build the bank by rule from phk, iwbz, pcpuxh, fcpuxh and fibh", True),
    Parameter("recent", "A table of the quarters or months that are out, from the last whole year on", True),
    ALLOW,
)
DECOMPOSE = (
    MODEL,
    Parameter("series", 'A name or an expression, such as "phk" or "phk/pcpuxh"'),
    DATA,
    FIRST,
    LAST,
    SHOW,
    Parameter("drivers", 'Your own groups of exogenous series: texts such as "rates=iw*"', True),
    Parameter("shocks", 'Texts such as "iwbz+1pp", to split their joint effect instead', True),
    ASSUME,
    *CALIBRATION,
    ALLOW,
)
VALUATION = (Parameter("model", 'A housing vintage in quotes, such as "apr23"'), DATA, SHOW, *CALIBRATION, ALLOW)


@tool(DATA, Parameter("vintage", 'The one model to try, such as "apr23"; without it, each vintage', True))
def adam_check(data: Argument, vintage: Argument) -> Grid:
    """Which vintage a table suits, what it lacks for a forecast, and the doubts about it."""
    from refimpl.api.suitability import suitability

    table = read_table(data)
    result = suitability(table.bank, cells.text(vintage, "vintage", "") or None)
    span, spell = result.span, speller([parameter.name for parameter in FORECAST])
    observed = span.cells[result.last_observed - span.first]
    findings = [*((WARNING if n.is_warning else "note", n) for n in table.bank.notes), *result.findings()]
    return [
        ["verdict", result.verdict],
        ["first period", span.cells[0]],
        ["last period", span.cells[-1]],
        ["last observed", observed],
        ["periods run", "across" if table.layout.turned else "down"],
        *in_lines((heading, note.worded(spell)) for heading, note in findings),
    ]


@tool(*FORECAST)
def adam_forecast(
    model: Argument,
    data: Argument,
    until: Argument,
    assume: Argument,
    scenarios: Argument,
    show: Argument,
    series: Argument,
    first: Argument,
    add_factors: Argument,
    calibrate: Argument,
    settings: Argument,
    sample_first: Argument,
    sample_last: Argument,
    trend: Argument,
    growth: Argument,
    inflation: Argument,
    start: Argument,
    basic: Argument,
    recent: Argument,
    allow: Argument,
) -> Grid:
    """History, a forecast and its scenarios, from a table as it is. The corner tells of any warning."""
    from refimpl.api.forecast import forecast
    from refimpl.api.forecast_view import default_series

    table, view = read_table(data), _choice(show, FORECAST_VIEWS)
    solved, frequency = _model(model, table), table.bank.frequency
    choices: dict[str, Any] = {
        "until": _period(until, "until", frequency),
        "start": _period(start, "start", frequency) or None,
        "basic": cells.switch(basic, "basic", False),
        "recent": read_table(recent).bank if filled_rows(recent)[1:] else None,
        "assume": shocks_of(assume, frequency, "assume"),
        "scenarios": scenarios if filled_rows(scenarios) else None,
        "series": cells.texts(series, "series") or list(default_series(solved)),
        "add_factors": cells.text(add_factors, "add_factors", "auto").lower(),
        "trend": cells.text(trend, "trend", "auto").lower(),
        "growth": _number(growth, "growth"),
        "inflation": _number(inflation, "inflation"),
        **_calibration(solved, calibrate, settings, (sample_first, sample_last), frequency),
    }
    result = forecast(solved, table.bank, allow=allowed(allow), **choices)
    figures = result.table("level" if view == NOTES else view)
    answer = Answer([*result.warnings, *figures.notes], result.caveats, result.steps)
    return _shown(answer, view, _from(figures, _period(first, "first", frequency)), table, FORECAST)


@tool(*DECOMPOSE)
def adam_decompose(
    model: Argument,
    series: Argument,
    data: Argument,
    first: Argument,
    last: Argument,
    show: Argument,
    drivers: Argument,
    shocks: Argument,
    assume: Argument,
    calibrate: Argument,
    settings: Argument,
    sample_first: Argument,
    sample_last: Argument,
    allow: Argument,
) -> Grid:
    """Splits a series' change since the period before first into its drivers, in 100 times log points."""
    from refimpl.api.decompositions import decompose

    table, view = read_table(data), _choice(show, ("table", NOTES))
    solved, frequency = _model(model, table), table.bank.frequency
    result = decompose(
        solved,
        cells.text(series, "series"),
        table.bank,
        period=period_of(first, last, frequency),
        drivers=_groups(drivers),
        allow=allowed(allow),
        shocks=shocks_of(shocks, frequency),
        assume=shocks_of(assume, frequency, "assume"),
        **_calibration(solved, calibrate, settings, (sample_first, sample_last), frequency),
    )
    unit = as_note(f"{result.title}.")
    own_unit = [] if result.split.in_logs else [unit.changed(is_warning=True)]  # the cells look the same in either
    answer = Answer([*result.warnings, *own_unit], [unit, *result.reading], result.steps)
    return _shown(answer, view, result.table(), table, DECOMPOSE)


@tool(*VALUATION)
def adam_valuation(
    model: Argument,
    data: Argument,
    show: Argument,
    calibrate: Argument,
    settings: Argument,
    sample_first: Argument,
    sample_last: Argument,
    allow: Argument,
) -> Grid:
    """The house price beside its fundamental and cost-based prices. It is no verdict: read its notes."""
    from refimpl.api.valuations import valuation

    table, view = read_table(data), _choice(show, ("table", NOTES))
    solved = _model(model, table)
    choices = _calibration(solved, calibrate, settings, (sample_first, sample_last), table.bank.frequency)
    result = valuation(solved, table.bank, allow=allowed(allow), **choices)
    return _shown(Answer(result.warnings, result.sentences, result.steps), view, result.table(), table, VALUATION)


@tool(
    DATA,
    Parameter("vintage", f"A housing vintage in quotes; the default is {DEFAULT_VINTAGE}", True),
    ALLOW,
)
def adam_usercost(data: Argument, vintage: Argument, allow: Argument) -> Grid:
    """The user-cost rate's parts, from interest after tax to expected inflation, and their sum buibhx."""
    from refimpl.api.user_costs import user_cost_entry, user_cost_table

    table, entry = read_table(data), user_cost_entry(cells.text(vintage, "vintage", DEFAULT_VINTAGE))
    figures = user_cost_table(entry, table.bank, allow=allowed(allow))
    return answer_of(figures.notes).table(figures, table.layout.turned)


def _shown(answer: Answer, view: str, figures: Bank, table: Table, parameters: Sequence[Parameter]) -> Grid:
    if view == NOTES:
        return answer.notes(speller([parameter.name for parameter in parameters]))
    return answer.table(figures, table.layout.turned)


def _model(model: Argument, table: Table) -> Model:
    return model_named(cells.text(model, "model"), table.bank.frequency)


def _choice(show: Argument, views: Sequence[str]) -> str:
    view = cells.text(show, "show", views[0]).lower()
    if view not in views:
        raise CellError(VALUE, f"show is one of {listed(views)}, not '{short(view)}'.")
    return view


def _period(grid: Argument, name: str, frequency: int) -> str:
    """Empty if the argument is left out."""
    return "" if grid is None else cells.period(cells.single(grid, name), name, frequency)


def _number(grid: Argument, name: str) -> float | None:
    return None if grid is None else cells.number(cells.single(grid, name), name)


def _calibration(
    model: Model, calibrate: Argument, settings: Argument, sample: tuple[Argument, Argument], frequency: int
) -> dict[str, Any]:
    tables, others = take_estimates(settings)
    estimates = as_estimates(tables)
    require_own(estimates, model)
    ends = [_period(end, name, frequency) for end, name in zip(sample, ("sample_first", "sample_last"))]
    return {
        "calibrate": cells.text(calibrate, "calibrate", "estimate").lower(),
        "values": estimated_values(estimates, constructed=False) | pairs_of(others, "settings"),
        "sample": ":".join(ends) if any(ends) else None,
    }


def _groups(drivers: Argument) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for text in parts_of(drivers, "drivers"):
        name, _, members = text.partition("=")
        if not name.strip() or not members.strip():
            raise CellError(VALUE, f'A driver reads like "rates=iw*", not {short(text)!r}.')
        groups.setdefault(name.strip().lower(), []).append(members)
    return groups


def _from(figures: Bank, first: str) -> Bank:
    if not first:
        return figures
    start = max(parse_span(first, figures.frequency).first, figures.first)
    if start > figures.last:
        raise CellError(VALUE, f"first lies after the forecast's end, {figures.span.labels[-1]}.")
    return figures.over(Span(start, figures.last, figures.frequency))
