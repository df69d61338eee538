"""Reads a recipe: where each series of a databank comes from, and what is done to it."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Tool
from refimpl.base.periods import FREQUENCY_LETTERS
from refimpl.base.text import listed, short, suggestion
from refimpl.data.aggregation import METHODS
from refimpl.formats.banks.writing import GEKKO_NAME
from refimpl.formats.options import ReadOptions
from refimpl.formats.reading import MEGABYTE, decode, read_bytes
from refimpl.formats.toml import parse_toml

FORMAT = 1
MAX_RECIPE = MEGABYTE
SOURCES = ("file", "table", "formula")
SPLICES = ("ratio", "difference", "level")
LEVELS = ("old", "new")  # which of two spliced series keeps its values
HEADER = re.compile(r"\s*\[([^\[\]]*)\]\s*(?:#.*)?")
KEY = re.compile(r"""\s*([\w."' -]+)=""")
SETTINGS = ("base", "cache")


@dataclass(frozen=True)
class Entry:
    """One series. The steps are taken in the order of these fields."""

    name: str
    file: str = ""
    table: str = ""
    formula: str = ""
    select: Sequence[str] = ()
    variables: Mapping[str, Sequence[str]] = field(default_factory=dict)
    language: str = "en"
    read: ReadOptions = field(default_factory=ReadOptions)
    annual: str = ""
    scale: float = 1
    splice: str = ""
    onto: str = ""
    splice_by: str = SPLICES[0]
    splice_level: str = LEVELS[0]
    rebase: str = ""
    keep: bool = True


@dataclass(frozen=True)
class Recipe:
    path: Path
    text: str
    base: str = ""
    cache: str = "statbank-cache"
    entries: Mapping[str, Entry] = field(default_factory=dict)  # by name in lower case

    def path_of(self, name: str) -> Path:
        """A file's name is taken from the recipe's own folder."""
        return self.path.parent / name

    @property
    def inputs(self) -> list[Path]:
        files = [self.base, *(entry.file for entry in self.entries.values())]
        return [self.path, *map(self.path_of, filter(None, files))]

    def place(self, *keys: str) -> str:
        """The line of a key, or else of the nearest table around it."""
        table: list[str] = []
        best, depth = 0, 0
        for number, line in enumerate(self.text.split("\n"), 1):
            header, key = HEADER.fullmatch(line), KEY.match(line)
            if header:
                table = _parts(header[1])
            found = table if header else table + _parts(key[1]) if key else []
            shared = min(len(found), len(keys))
            if shared > depth and found[:shared] == list(keys[:shared]):
                best, depth = number, shared
        return f"{self.path}, line {best}" if best else str(self.path)

    def error(self, keys: Sequence[str], cause: str) -> InputError:
        return InputError(f"{self.place(*keys)}: {cause}")


def as_key(mention: Option | Tool) -> str | None:
    """An option for reading, as a recipe says it."""
    if isinstance(mention, Tool) or mention.name not in READING:
        return None
    letters = {frequency: letter for letter, frequency in FREQUENCY_LETTERS.items()}
    value = letters.get(mention.value) if isinstance(mention.value, int) else mention.value
    return f'{mention.name} = "{value or "..."}"'


def _parts(dotted: str) -> list[str]:
    return [part.strip(" \t\"'") for part in dotted.split(".")]


def _text(value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or "\0" in value:
        raise InputError("must be a text in quotes.")
    return value.strip()


def _path(value: Any) -> str:
    if isinstance(value, str) and re.search(r"[\b\f\n\r\t]", value):
        raise InputError("has a \\ that TOML takes for a special sign. Write / instead.")
    return _text(value)


def _texts(value: Any) -> list[str]:
    items = value if isinstance(value, list) else [value]
    return [str(item) if type(item) is int else _text(item) for item in items]


def _variables(value: Any) -> dict[str, list[str]]:
    if not isinstance(value, dict):
        raise InputError('must be a table, such as { "KØN" = "M" }.')
    return {name: _texts(chosen) for name, chosen in value.items()}


def _factor(value: Any) -> float:
    if type(value) not in (int, float) or not 0 < abs(value) < 1e300:
        raise InputError("must be a number other than 0, with a decimal point and no quotes.")
    return float(value)


def _period(value: Any) -> str:
    if type(value) not in (int, str):
        raise InputError('must be a period, such as 2018 or "2018q4".')
    return _text(str(value))


def _truth(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError("must be true or false.")
    return value


def _one_of(*choices: str) -> Callable[[Any], str]:
    def chosen(value: Any) -> str:
        if not isinstance(value, str) or value.lower() not in choices:
            raise InputError(f"must be one of {', '.join(choices)}, in quotes.")
        return value.lower()

    return chosen


READING: dict[str, Callable[[Any], Any]] = {
    "decimal": _one_of("point", "comma"),
    "duplicates": _one_of("first", "last"),
    "frequency": lambda value: FREQUENCY_LETTERS[_one_of(*FREQUENCY_LETTERS)(value)],
    "sheet": _text,
}
ENTRY_KEYS: dict[str, Callable[[Any], Any]] = {
    "file": _path,
    "table": _text,
    "formula": _text,
    "select": _texts,
    "variables": _variables,
    "language": _one_of("en", "da"),
    **READING,
    "annual": _one_of(*METHODS),
    "scale": _factor,
    "splice": _period,
    "onto": _text,
    "splice_by": _one_of(*SPLICES),
    "splice_level": _one_of(*LEVELS),
    "rebase": _period,
    "keep": _truth,
}
# A key, and those of which it needs one.
NEEDS = {
    "select": ("file", "table"),
    "variables": ("table",),
    "language": ("table",),
    "onto": ("splice",),
    "splice_by": ("splice",),
    "splice_level": ("splice",),
    "splice": SOURCES,
    **dict.fromkeys(READING, ("file",)),
}


def read_recipe(path: Path) -> Recipe:
    text = decode(read_bytes(path, MAX_RECIPE))
    lines = Recipe(path, text)  # enough to point at a line
    document = parse_toml(text, path)
    if document.pop("format", FORMAT) != FORMAT:
        raise lines.error(["format"], f"this adamref reads recipes of format {FORMAT}. A newer one may read this.")
    tables = document.pop("series", None)
    settings = _checked(document, dict.fromkeys(SETTINGS, _path), lines, [])
    if not isinstance(tables, dict) or not tables:
        raise lines.error(["series"], "there is no series. Begin each with a line such as [series.phk].")
    entries: dict[str, Entry] = {}
    for name, table in tables.items():
        if name.lower() in entries:
            raise lines.error(["series", name], f"{short(name)} is given twice (names ignore case).")
        entries[name.lower()] = _entry(name, table, lines)
    return Recipe(path, text, entries=entries, **settings)


def _checked(
    table: dict[str, Any], known: Mapping[str, Callable[[Any], Any]], lines: Recipe, keys: list[str]
) -> dict[str, Any]:
    checked = {}
    for key, value in table.items():
        if key not in known:
            advice = _misplaced(key, value, is_at_top=not keys) or suggestion(key, known)
            advice = advice or f" There are: {listed([*known, *([] if keys else ['series'])], 20)}."
            raise lines.error([*keys, key], f"'{short(key)}' means nothing here.{advice}")
        try:
            checked[key] = known[key](value)
        except InputError as error:
            raise error.within(f"{lines.place(*keys, key)}: {key} ") from None
    return checked


def _misplaced(key: str, value: Any, is_at_top: bool) -> str:
    if not is_at_top:
        return " Move it to the top, before the first series." if key in (*SETTINGS, "format") else ""
    if key in ENTRY_KEYS:
        return " Move it below a line such as [series.phk]."
    is_series = isinstance(value, dict) and not ENTRY_KEYS.keys().isdisjoint(value)
    return f" Write [series.{short(key)}]." if is_series else ""


def _entry(name: str, table: Any, lines: Recipe) -> Entry:
    keys = ["series", name]
    if not isinstance(table, dict):
        raise lines.error(keys, "a series needs a table of its own. Begin it with a line such as [series.phk].")
    if not GEKKO_NAME.fullmatch(name):
        raise lines.error(keys, f"'{short(name)}' is no name. Use the letters a to z, digits and underscores.")
    given = _checked(table, ENTRY_KEYS, lines, keys)
    sources = [key for key in given if key in SOURCES]
    if len(sources) > 1:
        raise lines.error([*keys, sources[1]], f"{name} has both a {sources[0]} and a {sources[1]}. Keep one.")
    for key, needed in NEEDS.items():
        if key in given and given.keys().isdisjoint(needed):
            raise lines.error([*keys, key], f"{key} has no meaning without {' or '.join(needed)}.")
    if {"scale", "rebase"} <= given.keys() and "splice" not in given:
        raise lines.error([*keys, "scale"], "rebase makes the series 1, whatever its scale. For 100, use a formula.")
    read = ReadOptions(**{key: given.pop(key) for key in READING if key in given})
    return Entry(name, read=read, **given)
