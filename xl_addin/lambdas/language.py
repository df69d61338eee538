"""LAMBDAs as we write them, and as a workbook stores them.

We write Excel's functions in upper case, parameters in lower case, and hidden helpers with a leading underscore.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from pathlib import Path
from textwrap import shorten
from typing import NamedTuple
from xml.sax.saxutils import quoteattr

HIDDEN = "_adam"  # before each helper's name, which must be none of a user's
LONGEST_TEXT = 255  # that Excel takes between quotes, and as a name's help
# The functions that are younger than the file format, which stores them with a prefix.
NEWER = {
    **dict.fromkeys(("LAMBDA", "LET", "ISOMITTED", "SWITCH", "MAP", "REDUCE", "MAKEARRAY"), "_xlfn."),
    **dict.fromkeys(("DROP", "TAKE", "EXPAND", "HSTACK", "VSTACK", "SEQUENCE", "UNIQUE", "XMATCH", "MUNIT"), "_xlfn."),
    **dict.fromkeys(("TEXTAFTER", "TEXTBEFORE", "TEXTSPLIT", "UNICHAR"), "_xlfn."),
    **dict.fromkeys(("FILTER", "SORT"), "_xlfn._xlws."),
}
TOKEN = re.compile(r'"[^"]*"|\[\w+\]|#N/A|#\w+!|[\d.]+(?:[eE][-+]?\d+)?|\w+|\s+')
DEFINITION = re.compile(r"^(\w+)\(([^)]*)\) =(.*?)(?=^\w|\Z)", re.MULTILINE | re.DOTALL)
COMMENT = re.compile(r"^ *# .*\n", re.MULTILINE)


class Lambda(NamedTuple):
    name: str
    parameters: Collection[str]  # an optional one stands in square brackets
    body: str
    help: str = ""
    is_plain: bool = False  # its parameters' names are no cells and no functions, and can be shown as they are

    @property
    def is_hidden(self) -> bool:
        return self.name.startswith("_")

    @property
    def stored_name(self) -> str:
        return HIDDEN * self.is_hidden + self.name

    @property
    def stored_formula(self) -> str:
        plain = {name.strip("[]") for name in self.parameters if self.is_plain}
        return stored(f"LAMBDA({','.join(self.parameters)},{self.body})", plain)


def stored(formula: str, plain: Collection[str] = ()) -> str:
    """Parameters get p_ before their names, since d06 is a cell and phk is a function."""

    def parameter(name: str) -> str:
        return name if name in plain else f"p_{name}"

    def spelt(match: re.Match[str]) -> str:
        token = match[0]
        if token[0] == '"':
            starts = range(1, max(len(token) - 1, 2), LONGEST_TEXT)
            return "&".join(f'"{token[:-1][i : i + LONGEST_TEXT]}"' for i in starts)
        if token[0] == "[":
            return f"_xlop.{parameter(token[1:-1])}"
        if token[0] == "_":
            return HIDDEN + token
        if token[0].islower():
            return f"_xlpm.{parameter(token)}"
        return NEWER.get(token, "") + token.strip()

    return TOKEN.sub(spelt, formula)


def written(file: str) -> Iterator[Lambda]:
    """Those in one of this folder's files, where each reads `_name(parameters) = formula`."""
    source = COMMENT.sub("", Path(__file__).with_name(file).read_text("utf-8"))
    for name, parameters, body in DEFINITION.findall(source):
        yield Lambda(name, parameters.split(", "), body)


def quoted(names: Iterable[str]) -> str:
    """A list of names is one text, with blanks between them."""
    return f'"{" ".join(dict.fromkeys(names))}"'


def switch(subject: str, cases: Mapping[str, object], otherwise: str) -> str:
    """As CHOOSE, since Excel's SWITCH computes every case."""
    keys = ", ".join(f'"{key}"' for key in cases)
    formulas = ", ".join(map(str, [*cases.values(), otherwise]))
    return f"CHOOSE(IFERROR(XMATCH({subject}, {{{keys}}}), {len(cases) + 1}), {formulas})"


def helper(kind: str, id: str) -> str:
    return f"_{kind}_{id.replace('.', '_')}"


def with_attributes(parts: dict[str, bytes], lambdas: Iterable[Lambda]) -> dict[str, bytes]:
    """A workbook's parts with its helpers hidden and the others' help, neither of which XlsxWriter writes."""
    attributes = {
        each.stored_name: 'hidden="1"' if each.is_hidden else f"comment={quoteattr(shorten(each.help, LONGEST_TEXT))}"
        for each in lambdas
    }
    names = parts["xl/workbook.xml"].decode()
    marked = re.sub(r'<definedName name="(\w+)"', lambda tag: f"{tag[0]} {attributes.get(tag[1], '')}".strip(), names)
    return parts | {"xl/workbook.xml": marked.encode()}
