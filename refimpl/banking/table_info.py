"""A StatBank table's variables, and the request that a recipe's labels come to."""

import json
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from refimpl.banking.recipe import Entry
from refimpl.base.errors import InputError
from refimpl.base.text import listed, short
from refimpl.data.labels import About, choices, folded, matching

CELL_LIMIT = 1_000_000  # StatBank's own, for one reply
ALL = "*"


class Variable(NamedTuple):
    code: str
    text: str
    values: dict[str, str]  # texts, by code
    is_time: bool
    has_total: bool  # StatBank sums it away when it is left out

    def described(self) -> dict[str, About]:
        return {
            code: About((text,), (f"{self.code}={text}", f"{self.code}={code}")) for code, text in self.values.items()
        }


class TableInfo(NamedTuple):
    id: str
    is_active: bool
    variables: list[Variable]


def parse_table_info(text: str) -> TableInfo:
    try:
        info = json.loads(text)
        variables = [
            Variable(
                code=str(variable["id"]),
                text=str(variable["text"]),
                values={str(value["id"]): str(value["text"]) for value in variable["values"]},
                is_time=bool(variable.get("time")),
                has_total=bool(variable.get("elimination")),
            )
            for variable in info["variables"]
        ]
        if not variables or not all(variable.values for variable in variables):
            raise ValueError("a variable has no values")
        return TableInfo(str(info["id"]), bool(info.get("active", True)), variables)
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"StatBank's description of the table cannot be read ({short(repr(error))}).") from error


def selection(info: TableInfo, entry: Entry) -> tuple[list[dict[str, Any]], list[str]]:
    """The request's variables, and the names of those that are summed away. Time is always asked for whole."""
    codes = {_variable(info, name).code: texts for name, texts in entry.variables.items()}
    wanted = {v.code: _named_values(v, codes[v.code]) for v in info.variables if v.code in codes}
    for code, values in _selected_values(info, entry.select).items():
        wanted.setdefault(code, values)
    summed = []
    for variable in info.variables:
        if variable.code in wanted:
            continue
        if variable.is_time or len(variable.values) == 1:
            wanted[variable.code] = list(variable.values)
        elif variable.has_total:
            summed.append(variable.text)
        else:
            there = choices(list(variable.described().values()))
            raise InputError(f"{info.id} needs a choice of {variable.text} ({variable.code}). Select one of: {there}.")
    cells = math.prod(map(len, wanted.values()))
    if cells > CELL_LIMIT:
        raise InputError(
            f"this asks for {cells:,} cells of {info.id}, and StatBank gives {CELL_LIMIT:,}. Choose fewer."
        )
    asked = [variable for variable in info.variables if variable.code in wanted]
    # With a star, the request stays the same when a period is added, and so does the name of its copy.
    return [
        {"code": v.code, "values": [ALL] if wanted[v.code] == list(v.values) else wanted[v.code]} for v in asked
    ], summed


def _variable(info: TableInfo, name: str) -> Variable:
    for variable in info.variables:
        if folded(name) in (folded(variable.code), folded(variable.text)):
            return variable
    there = listed(f"{variable.code} ({variable.text})" for variable in info.variables)
    raise InputError(f"{info.id} has no variable '{short(name)}'. There are: {there}.")


def _named_values(variable: Variable, texts: Sequence[str]) -> list[str]:
    if ALL in texts or not texts:
        return list(variable.values)
    described = variable.described()
    codes = []
    for text in texts:
        found = [text] if text in variable.values else matching(described, [text], whole_only=True)
        if not found:
            there = choices(list(described.values()))
            raise InputError(f"{variable.code} has no value '{short(text)}'. There are: {there}.")
        codes += found
    return list(dict.fromkeys(codes))


def _selected_values(info: TableInfo, texts: Sequence[str]) -> dict[str, list[str]]:
    """The codes that the texts may mean, by variable. The reply is then narrowed as a file would be."""
    variables = {variable.code: variable for variable in info.variables if not variable.is_time}
    found: dict[str, list[str]] = {}
    for text in dict.fromkeys(texts):
        whole = {code: matching(v.described(), [text], whole_only=True) for code, v in variables.items()}
        hits = (
            whole if any(whole.values()) else {code: matching(v.described(), [text]) for code, v in variables.items()}
        )
        hits = {code: values for code, values in hits.items() if values}
        if not hits:
            there = listed(f"{code} ({variable.text})" for code, variable in variables.items())
            raise InputError(f"no label of {info.id} holds '{short(text)}'. Its variables are: {there}.")
        if len(hits) > texts.count(text):
            ways = listed(f'"{code}={variables[code].values[values[0]]}"' for code, values in hits.items())
            raise InputError(f"'{short(text)}' fits several variables of {info.id}. Select one of: {ways}.")
        for code, values in hits.items():
            found[code] = [value for value in found.get(code, values) if value in values] or values
    return found
