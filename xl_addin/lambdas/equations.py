"""The catalogue's entries as LAMBDAs. Each has up to three hidden ones:

- `_of_<id>` is the equation itself, on numbers or on columns.
- `_on_<id>` gives its values on a table that has all its inputs.
- `_run_<id>` supplies what a user's table lacks, checks the table, and gives those values or a failure.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from graphlib import TopologicalSorter

from refimpl.base.periods import parse_span
from refimpl.data.inputs import derivers
from refimpl.data.units import indices_in_levels
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.parts import Entry
from refimpl.estimation.error_correction import from_entry
from refimpl.graph.expression import Expr, names, references, substitute, with_values
from refimpl.graph.model import coefficients_of
from refimpl.graph.printing import text
from refimpl.graph.tracing import trace, trace_columns
from xl_addin.lambdas.language import Lambda, helper, quoted
from xl_addin.worksheet.equations import argument_name, leaves, printed

SPREADSHEET = {"**": "^", "log": "LN", "exp": "EXP", "abs": "ABS", "min": "MIN", "max": "MAX"}
ALLOW = "INDEX(asked, 1, 1)"  # `asked` holds the allowed codes, and a sample's first and last period


def formula_text(expr: Expr, leaf: Callable[[Expr], str]) -> str:
    return text(expr, leaf, SPREADSHEET, differences=False).replace(", ", ",")


def _parameter(name: str, shift: int) -> str:
    return argument_name(name.rpartition(".")[2], shift)


def _formula(entry: Entry, expr: Expr) -> str:
    return formula_text(with_values(expr, printed(entry)), lambda leaf: _parameter(leaf.name, leaf.shift))


def on_numbers(entry: Entry) -> Lambda:
    return Lambda(helper("of", entry.id), list(leaves(entry)), _formula(entry, trace(entry)))


def applied(entry: Entry, argument: Callable[[str, int], str]) -> str:
    """A call of the equation, where `argument` spells each variable with its shift."""
    return f"{helper('of', entry.id)}({', '.join(argument(*key) for key in leaves(entry).values())})"


def _on_columns(formula: str, keys: Iterable[tuple[str, int]]) -> str:
    """The formula on a table's columns, with what is missing in place of each value that it lacks."""
    keys = sorted(keys)
    columns = [f'{_parameter(name, 0)}, _column(table, "{name}")' for name in dict(keys)]
    lags = [f"{_parameter(name, shift)}, _lag({name}, {-shift})" for name, shift in keys if shift]
    gaps = [f'_gap({_parameter(name, shift)}, "{name}{f"({shift:+d})" * bool(shift)}")' for name, shift in keys]
    return f"LET({', '.join(columns + lags)}, _gaps_or({formula}, {' & '.join(gaps)}))"


def column(entry: Entry, expr: Expr) -> str:
    """Of an expression in the entry's coefficients."""
    unprinted = {(name, 0) for name in names(expr, "coef") - printed(entry).keys()}
    return _on_columns(_formula(entry, expr), references(expr) | unprinted)


def on_table(entry: Entry) -> Lambda:
    if entry.kind == "equation":
        body = _on_columns(applied(entry, _parameter), leaves(entry).values())
    elif entry.takes("sample"):
        return Lambda(helper("on", entry.id), ["table", "asked"], _correction(entry))
    else:
        body = f"HSTACK({', '.join(column(entry, expr) for expr in trace_columns(entry))})"
    return Lambda(helper("on", entry.id), ["table"], body)


def _correction(entry: Entry) -> str:
    """A mean or an HP trend, of the terms that the entry's error-correction equation gives."""
    own = (other for other in catalogue.ENTRIES.values() if other.coefficients is entry.coefficients)
    equation = next(other for other in own if other.correction)
    parts = from_entry(equation, printed(entry))
    defined = {x.variable: trace(x) for x in derivers((equation,)).values() if x.variable not in entry.inputs}
    terms = column(entry, substitute(parts.corrected, defined))
    if entry.is_filter:
        filtered = "terms" if parts.filtered == parts.corrected else column(entry, parts.filtered)
        return f"LET(terms, {terms}, _trend(table, terms, {filtered}, _sample(table, terms, asked, 0, 0)))"
    sample = entry.coefficients and entry.coefficients.sample
    first, last, _ = parse_span(sample, entry.frequency or 1) if sample else (0, 0, 0)
    return f"LET(terms, {terms}, _mean(table, terms, _sample(table, terms, asked, {first}, {last})))"


def unprinted(entries: Iterable[Entry]) -> list[str]:
    return [name for entry in entries for name, c in coefficients_of(entry).items() if c.value is None]


def supplied(entries: Sequence[Entry]) -> str:
    """A formula for the table with the unprinted coefficients, and with what it lacks of printed and derived series."""
    fallback = derivers(tuple(entries))
    every = [*fallback.values(), *entries]
    formula = "table"
    for name in dict.fromkeys(unprinted(every)):
        formula = f'_with_coefficient({formula}, "{name}", "{_parameter(name, 0)}")'
    values: dict[str, object] = {name: value for entry in every for name, value in entry.printed.items()}
    order = TopologicalSorter({name: sorted(fallback.keys() & entry.inputs) for name, entry in fallback.items()})
    for name in order.static_order():
        values.setdefault(name, f"{helper('on', fallback[name].id)}(known)")
    for name, value in values.items():
        formula = f'_unless_stored({formula}, "{name}", LAMBDA(known, {value}))'
    return formula


def _of_those_in_use(entry: Entry, fallback: dict[str, Entry], formula: Callable[[Entry], str]) -> str:
    """The texts that `formula` gives for the entry, and for each that derives an input which the table lacks."""
    parts = [formula(entry)]
    for name in entry.inputs:
        if name in fallback and name not in entry.printed:
            others = {other: deriver for other, deriver in fallback.items() if other != name}
            parts.append(f'IF(_has(table, "{name}"), "", {_of_those_in_use(fallback[name], others, formula)})')
    return " & ".join(parts)


def _list_in_use(entry: Entry, listed: Callable[[Entry], Iterable[str]]) -> str:
    return _of_those_in_use(entry, derivers((entry,)), lambda each: quoted([*listed(each), ""]))


def _levels(entry: Entry, vintage: str) -> str:
    """Whether the published constants suit the table. A method takes up any constant."""
    if entry.kind != "equation":
        return '""'

    def gap(used: Entry) -> str:
        parts = catalogue.ENTRIES.get(used.estimate_as, used).correction
        if used is entry or not parts or not parts.logarithmic or parts.longrun != used.variable:
            return '""'
        return f'_long_run_gap(whole, "{parts.actual}", "{used.variable}", {ALLOW})'

    indices = _list_in_use(entry, lambda used: indices_in_levels([used]) if printed(used) else [])
    base_year = f'_other_base_year(table, {indices}, "{vintage}", {ALLOW})'
    if entry.derived and printed(entry):
        is_made = f'_is_made_with(_column(table, "{entry.variable}"), {helper("on", entry.id)}(whole))'
        base_year = f'IF({is_made}, "", {base_year})'
    return f"{base_year} & {_of_those_in_use(entry, derivers((entry,)), gap)}"


def run(entry: Entry) -> Lambda:
    vintage = catalogue.vintage_of(entry, *derivers((entry,)).values()).name
    indices = _list_in_use(entry, lambda used: indices_in_levels([used]))
    body = f"""LET(
        whole, {supplied([entry])},
        reads, {_list_in_use(entry, lambda used: [*used.inputs, *unprinted([used])])},
        unreadable, _unreadable(whole, {entry.frequency or 0}, reads),
        fault, IF(unreadable <> "", unreadable,
            _other_units(table, reads, {indices}, "{vintage}", {ALLOW}) & {_levels(entry, vintage)}),
        IF(fault <> "", fault, {helper("on", entry.id)}(whole{", asked" * entry.takes("sample")})))"""
    return Lambda(helper("run", entry.id), ["table", "asked"], body)


def entry_helpers(entries: Iterable[Entry], by_hand: Iterable[str]) -> Iterator[Lambda]:
    """`by_hand` names the helpers that no graph can give."""
    for entry in entries:
        if helper("on", entry.id) not in by_hand:
            yield on_table(entry)
        yield run(entry)
