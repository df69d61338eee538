"""The equations to estimate again, each with its own sample: a table in TOML for each."""

from pathlib import Path
from typing import Any, NamedTuple

from refimpl.base.errors import InputError
from refimpl.base.text import listed, short, suggestion
from refimpl.formats.reading import MEGABYTE, decode, read_bytes
from refimpl.formats.toml import parse_toml

FORMAT = 1
KEYS = {"period": str, "longrun": str, "fix": dict, "free": list, "restrict": list}
SHAPES = {str: 'a text, such as "1975:2018"', dict: "such as { b2 = 0.25 }", list: 'a list, such as ["b2"]'}


class Listed(NamedTuple):
    only: list[str]
    options: dict[str, Any]  # of `estimate`


def read_equation_list(path: Path) -> list[Listed]:
    document = parse_toml(decode(read_bytes(path, MEGABYTE)), path)
    tables = {name.lower(): table for name, table in document.items() if isinstance(table, dict)}
    defaults = {key.lower(): value for key, value in document.items() if not isinstance(value, dict)}
    if defaults.pop("format", FORMAT) != FORMAT:
        raise InputError(f"{path}: this format needs a newer adamref. This one reads format {FORMAT}.")
    if stray := sorted(defaults.keys() - {"period"}):
        raise InputError(f"{path}: only a period can stand above the equations, and not {short(stray[0])}.")
    if not tables:
        raise InputError(f"{path} names no equation. Head each with its variable in brackets, as in [fcp].")
    return [_listed(name, defaults | table, f"{path}, [{short(name)}]") for name, table in tables.items()]


def _listed(name: str, table: dict[str, Any], place: str) -> Listed:
    options: dict[str, Any] = {}
    for typed, value in table.items():
        key = typed.lower()
        if key not in KEYS:
            raise InputError(f"{place}: {short(typed)} is none of {listed(KEYS)}.{suggestion(key, KEYS)}")
        value = [value] if KEYS[key] is list and isinstance(value, str) else value
        if not isinstance(value, KEYS[key]) or (isinstance(value, list) and not all(isinstance(x, str) for x in value)):
            raise InputError(f"{place}: {key} must be {SHAPES[KEYS[key]]}.")
        options[key] = value
    if "period" not in options:
        raise InputError(f'{place}: it needs a sample, such as period = "1975:2018".')
    return Listed([name, *options.pop("longrun", "").lower().split()], options)
