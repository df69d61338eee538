"""The LAMBDAs that a user calls. They have the add-in's names, arguments and help."""

from collections.abc import Iterator, Sequence

from refimpl.api.user_costs import user_cost_entry
from refimpl.data.units import Limit
from refimpl.data.user_cost import USER_COST, parts_of
from refimpl.equations.declare import catalogue
from refimpl.graph.model import vintage_model
from xl_addin.lambdas import equations
from xl_addin.lambdas.declared import declared_helpers
from xl_addin.lambdas.language import Lambda, helper, quoted, switch, written
from xl_addin.lambdas.models import model_helpers
from xl_addin.worksheet.equations import Function, bounds_of, leaves, table_entries
from xl_addin.worksheet.functions import FUNCTIONS

FILES = ("basics", "tables", "units", "functions", "shocks", "simulation", "workbook")
OMITTED = '{"(omitted)"}'
ON_TABLE = ("data", "period", "vintage", "first", "last", "allow")  # the parameters of _on_table
RUN = "chosen, table, asked"  # a vintage, and what its entry runs on
IN_ONE_FORMULA = 60  # functions; more would pass Excel's limit on its length
TOOLS = {"ADAM_SIMULATE": "_simulate", "ADAM_USERCOST": "_user_cost"}
WHY = "Why a function fails, in words. Give its name in quotes, then the same arguments."


def every_lambda() -> list[Lambda]:
    by_hand = [each for file in FILES for each in written(f"{file}.lambda")]
    on_table = dict.fromkeys(entry for entries in table_entries().values() for entry in entries.values())
    return [
        *public(),
        *by_hand,
        *declared_helpers(),
        *(equations.on_numbers(entry) for entry in catalogue.ENTRIES.values() if entry.kind == "equation"),
        *equations.entry_helpers(on_table, [each.name for each in by_hand]),
        *_choosers(),
        *_user_cost_parts(),
        *model_helpers(),
    ]


def public() -> Iterator[Lambda]:
    for name, tool in TOOLS.items():
        yield _like(FUNCTIONS[name], f"_shown({tool}({', '.join(_grids(FUNCTIONS[name]).values())}))")
    yield _why()
    for name in table_entries():
        values = _on_table(f"{helper('choose', name.lower())}({RUN})", _grids(FUNCTIONS[name]))
        yield _like(FUNCTIONS[name], f"_shown(_with_errors({values}))")
    for function in FUNCTIONS.values():
        if function.entry and function.entry.kind == "equation":
            yield _input_by_input(function)


def _like(function: Function, body: str) -> Lambda:
    parameters = [f"[{p.name}]" if p.optional else p.name for p in function.parameters]
    return Lambda(function.name, parameters, body, function.help, is_plain=True)


def _grids(function: Function) -> dict[str, str]:
    """Only the function that has a parameter can be sure to see that it is omitted."""
    return {
        p.name: f"IF(ISOMITTED({p.name}), {OMITTED}, _grid({p.name}))" if p.optional else f"_grid({p.name})"
        for p in function.parameters
    }


def _on_table(run: str, arguments: dict[str, str]) -> str:
    return f"_on_table(LAMBDA({RUN}, {run}), {', '.join(arguments.get(name, OMITTED) for name in ON_TABLE)})"


def _why() -> Lambda:
    most = max(len(FUNCTIONS[name].parameters) for name in TOOLS)
    function = FUNCTIONS["ADAM_WHY"]._replace(help=WHY)
    function = function._replace(parameters=function.parameters[: 1 + most])
    name, *grids = _grids(function).values()
    given = [f"given_{i}" for i in range(most)]

    def on_table(parameters: Sequence[str]) -> str:
        return f"_why_values({_on_table(f'_choose(called, {RUN})', dict(zip(parameters, given)))})"

    sampled = [each for each in table_entries() if len(FUNCTIONS[each].parameters) == len(ON_TABLE)]
    unsampled = [parameter for parameter in ON_TABLE if parameter not in ("first", "last")]
    tools = {
        each: f"_why_table({tool}({', '.join(given[: len(FUNCTIONS[each].parameters)])}))"
        for each, tool in TOOLS.items()
    }
    others = f"""IF(_among(called, {quoted(sampled)}), {on_table(ON_TABLE)},
        IF(_among(called, {quoted(table_entries())}), {on_table(unsampled)},
        "Give the name of a function on a table, such as BUIBHX, in quotes, and then its arguments."))"""
    arguments = "".join(f"{each}, {grid}, " for each, grid in zip(given, grids))
    return _like(function, f'LET(called, UPPER(_text({name}, "")), {arguments}{switch("called", tools, others)})')


def _input_by_input(function: Function) -> Lambda:
    assert function.entry
    arguments = list(leaves(function.entry))
    value = f"IFERROR({helper('of', function.entry.id)}({', '.join(arguments)}), #NUM!)"
    bounds = bounds_of(function.entry, list(leaves(function.entry).values()))
    in_unit = [_within(limit, arguments[own], [arguments[i] for i in others]) for limit, own, others in bounds]
    if in_unit:
        value = f"IF({' * '.join(in_unit)}, {value}, #NUM!)"
    are_numbers = " * ".join(f"ISNUMBER({name})" for name in arguments)
    is_odd = " + ".join(f"_is_odd({name})" for name in arguments)
    return Lambda(function.name, arguments, f"IF({are_numbers}, {value}, IF({is_odd}, #VALUE!, NA()))", function.help)


def _within(limit: Limit, argument: str, others: list[str]) -> str:
    if not others:
        return f"(ABS({argument}) <= {limit.highest})"
    size, whole = f"ABS({argument})", f"ABS({' * '.join(others)})"
    return f"(({argument} = 0) + ({size} >= {limit.lowest:f} * {whole}) * ({size} <= {limit.highest} * {whole}) > 0)"


def _choosers() -> Iterator[Lambda]:
    """One for each function, which chooses the vintage. For ADAM_WHY, `_choose` chooses the function too."""
    parameters = RUN.split(", ")
    for name, entries in table_entries().items():
        calls = {vintage: f"{helper('run', entry.id)}(table, asked)" for vintage, entry in entries.items()}
        unknown = f'"#VALUE! {name} needs one of these vintages: {", ".join(entries)}."'
        yield Lambda(helper("choose", name.lower()), parameters, switch("chosen", calls, unknown))
    names, rest = list(table_entries()), "NA()"
    for start in reversed(range(0, len(names), IN_ONE_FORMULA)):
        calls = {name: f"{helper('choose', name.lower())}({RUN})" for name in names[start : start + IN_ONE_FORMULA]}
        yield Lambda(chooser := f"_choose{start or ''}", ["name", *parameters], switch("name", calls, rest))
        rest = f"{chooser}(name, {RUN})"


def _user_cost_parts() -> Iterator[Lambda]:
    """The parts' names stand above the first of their columns."""
    entries = {name: user_cost_entry(name) for name in catalogue.BLOCKS if USER_COST in vintage_model(name).relations}
    vintages = {name: f'"{entry.vintage}"' for name, entry in entries.items()}
    yield Lambda("_user_cost_vintage", ["model"], switch("model", vintages, '""'))
    calls = {}
    for entry in dict.fromkeys(entries.values()):
        parts = parts_of(entry)
        columns = ", ".join(equations.column(entry, part) for part in parts.values())
        names = f'EXPAND(HSTACK({quoted(parts)}), 1, {len(parts)}, "")'
        yield Lambda(helper("parts", entry.id), ["table"], f"VSTACK({names}, HSTACK({columns}))")
        calls[entry.vintage] = f"{helper('parts', entry.id)}({equations.supplied([entry])})"
    yield Lambda("_user_cost_parts", ["vintage", "table"], switch("vintage", calls, "NA()"))
