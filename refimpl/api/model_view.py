"""What `show` returns."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from refimpl.api.types import Frame, Result
from refimpl.base.errors import InputError
from refimpl.base.notes import Note, Option, Remedy
from refimpl.base.text import WHOLE_LISTS, listed
from refimpl.data.bank import Bank
from refimpl.exchange.inspection import Structure, Variable
from refimpl.graph.printing import wrapped_terms
from refimpl.report.tables import Rows, Summary

MOST_ROWS = 25
PERIODS_IN_A_TABLE = 8
LONGEST_DESCRIPTION = 75


@dataclass(frozen=True, eq=False, repr=False)
class ModelView(Result):
    """A model's structure, or some of its variables. It prints as `adamref show` does.

    Attributes
    ----------
    structure : Structure
        The lists `endogenous`, `estimated`, `exogenous`, `prologue`, `simultaneous`, `epilogue` and `blocks`. With
        data, `lacking` names the exogenous series that they do not hold.
    variables : dict
        For each name, a `Variable` with its `description`, `kind`, `equation`, `inputs`, `users` and `block`.
        `view["phk"]` is one of them.
    notes : list of Note

    Examples
    --------
    >>> adamref.show("apr23", "phv")["phv"].inputs
    {'kphv': [0], 'phk': [0, -1]}
    """

    name: str
    structure: Structure
    variables: Mapping[str, Variable]
    descriptions: Mapping[str, str]
    kinds: Mapping[str, str]  # of the variables' inputs
    notes: Sequence[Note]

    def __repr__(self) -> str:
        return f"<View of {Path(self.name).name}: {listed(self.variables, most=5) or 'its structure'}>"

    def __str__(self) -> str:
        return str(self.summary())

    def __getitem__(self, name: str) -> Variable:
        return self.variables[name.lower()]

    def values(self, name: str) -> Frame:
        """The data for one of the variables and its inputs. `NAME, by its equation` is computed from the latter."""
        values = self[name].values
        if values is None:
            raise InputError("There are no values without a databank.", Remedy("Give {}.", Option("data")))
        return values.frame()

    def summary(self) -> Summary:
        """Each variable's equation, inputs, users and values, or with no variables the model's structure."""
        parts = [part for variable in self.variables.values() for part in self._of_variable(variable)]
        return Summary(*(parts or self._of_structure()), "\n".join(self.notes))

    def _of_structure(self) -> list[str | Rows]:
        structure = self.structure
        groups = {
            "endogenous": structure.endogenous,
            "  estimated": structure.estimated,
            "  solved first, one by one": structure.prologue,
            "  in and between simultaneous blocks": structure.simultaneous,
            "  solved last, one by one": structure.epilogue,
            "  T equations, after the period": structure.by_role["T"],
            "Y equations, after the period": structure.by_role["Y"],
            "P equations, not simulated": structure.by_role["P"],
            "exogenous": structure.exogenous,
            "  not in the data": structure.lacking,
            "add-factors and switches": structure.adjustments,
        }
        counts = [[label, len(names), _some(names)] for label, names in groups.items() if names]
        blocks = [[i, len(names), _some(names)] for i, names in enumerate(structure.blocks, 1)]
        heading = f"{structure.title}\nLongest lag: {structure.longest_lag}. Longest lead: {structure.longest_lead}."
        return [heading, [["series", "count", "names"], *counts], *_cut(["block", "equations", "names"], blocks)]

    def _of_variable(self, variable: Variable) -> list[str | Rows]:
        title = f"{variable.name}: {variable.description}" if variable.description else variable.name
        parts: list[str | Rows] = ["\n".join([title, f"It is {variable.kind}.", *variable.remarks])]
        if variable.equation:
            parts.append("\n".join(wrapped_terms(variable.equation)))
        inputs = [
            [name, _shifts(shifts), self.kinds[name], self._described(name)] for name, shifts in variable.inputs.items()
        ]
        users = [[name, _shifts(shifts), self._described(name)] for name, shifts in variable.users.items()]
        parts += _cut(["reads", "at", "kind", "description"], inputs)
        parts += _cut(["used by", "at", "description"], users) or ["No equation uses it."]
        return parts + (_value_tables(variable.values) if variable.values else [])

    def _described(self, name: str) -> str:
        description = self.descriptions.get(name, "")
        is_too_long = len(description) > LONGEST_DESCRIPTION and not _wants_whole_lists()
        return f"{description[: LONGEST_DESCRIPTION - 3]}..." if is_too_long else description


def _wants_whole_lists() -> bool:
    return os.environ.get(WHOLE_LISTS) == "1"


def _some(names: Sequence[str], width: int = 55) -> str:
    whole = ", ".join(names)
    if len(whole) <= width or _wants_whole_lists():
        return whole
    return f"{whole[:width].rpartition(', ')[0] or names[0]}, ..."


def _shifts(shifts: Sequence[int]) -> str:
    return " ".join(f"{shift:+d}" if shift else "0" for shift in shifts)


def _cut(header: list[str], rows: Rows) -> list[str | Rows]:
    """A table that fits a screen, or nothing if it has no rows."""
    if len(rows) <= MOST_ROWS or _wants_whole_lists():
        return [[header, *rows]] if rows else []
    rest = f"And {len(rows) - MOST_ROWS:,} more ({len(rows):,} in all; {WHOLE_LISTS}=1 shows the whole list)."
    return [[header, *rows[:MOST_ROWS]], rest]


def _value_tables(values: Bank) -> list[str | Rows]:
    """Series in rows, and as many tables as the periods need."""
    tables: list[str | Rows] = []
    for start in range(0, len(values.span.periods), PERIODS_IN_A_TABLE):
        shown = slice(start, start + PERIODS_IN_A_TABLE)
        rows = [[name, *series[shown].tolist()] for name, series in values.series.items()]
        tables += _cut(["values", *values.span.labels[shown]], rows)
    return tables
