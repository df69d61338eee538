"""Completes a declared function's docstring from what its vintage knows, so that each unit is written once.

The author writes the description, and an example from the first `>>>` on. The rest is put between them.
"""

import inspect
import re
from collections.abc import Iterator, Mapping

from refimpl.equations.declare.coefficients import Coefficients
from refimpl.equations.declare.parts import Entry
from refimpl.equations.declare.variables import Variable

WIDTH = 100
SAMPLE = (
    "The positions in time to work over, such as slice(3, 40). By default, all from the first complete observation "
    "to the last."
)
ON_SERIES = (
    "A series is a list, an array or pandas data, with one value a period. Time is an array's last axis, and frames "
    "give a frame. A result whose lags reach before the data is NaN. Rates are fractions: 0.05 is 5%."
)
ONE_STEP = "Each period is computed from the earlier values that are given for {}: nothing is simulated."


def docstring(entry: Entry, source: str, meanings: Mapping[str, Variable], example: str = "") -> str:
    """`example` takes the place of the function's own."""
    plain = inspect.unwrap(entry.function)
    description, *own_example = re.split(r"\n+(?=>>>)", inspect.getdoc(plain) or "", maxsplit=1)
    parameters = inspect.signature(plain).parameters.values()
    example = inspect.cleandoc(example) or "".join(own_example)
    if example and entry.inputs:
        example = f"The inputs are invented.\n\n{example}"
    sections = {
        "Parameters": "\n".join(_parameter(parameter, entry, meanings) for parameter in parameters),
        "Returns": _result(entry, meanings),
        "Notes": "\n".join(_notes(entry)),
        "References": _folded(f"{source}: {entry.section}." if entry.section else f"{source}."),
        "Examples": example,
    }
    headed = [f"{heading}\n{'-' * len(heading)}\n{text}" for heading, text in sections.items() if text]
    return "\n\n".join([description, *headed])


def _folded(text: str, indent: str = "") -> str:
    """As textwrap.fill, which would be too slow for every import."""
    lines = re.findall(rf"\S.{{0,{WIDTH}}}(?=\s|$)|\S+", text)
    return "\n".join(indent + line for line in lines)


def _item(name: str, kind: str, words: str) -> str:
    heading = f"{name} : {kind}" if name else kind
    return "\n".join(filter(None, [heading, _folded(words, indent="    ")]))


def _type(annotation: object) -> str:
    return annotation if isinstance(annotation, str) else "Series"


def _meaning(name: str, meanings: Mapping[str, Variable]) -> str:
    if name not in meanings:
        return ""
    variable = meanings[name]
    return f"{variable.meaning} [{variable.unit}]" if variable.unit else variable.meaning


def _parameter(parameter: inspect.Parameter, entry: Entry, meanings: Mapping[str, Variable]) -> str:
    name = parameter.name
    if name == "c" and entry.coefficients:
        return _item(name, "Coefficients, optional", _defaults(entry.coefficients))
    if name == "sample":
        return _item(name, "slice, optional", SAMPLE)
    kind = _type(parameter.annotation)
    if parameter.default is not parameter.empty:
        kind += f", default {parameter.default}"
    words = _meaning(name, meanings)
    if name in entry.printed:
        words += f"; the paper has {entry.printed[name]}"
    return _item(name, kind, words)


def _defaults(c: Coefficients) -> str:
    printed = ", ".join(f"{name}={one.value}" for name, one in c.entries.items() if one.value is not None)
    unprinted = ", ".join(name for name, one in c.entries.items() if one.value is None)
    sentences = [f"The default set is from: {c.source}" + (f"; sample {c.sample}." if c.sample else ".")]
    if printed:
        sentences.append(f"It has {printed}.")
    if unprinted:
        sentences.append(f"No value is printed for {unprinted}: give your own with the set's replace().")
    return " ".join(sentences)


def _result(entry: Entry, meanings: Mapping[str, Variable]) -> str:
    annotation = inspect.signature(entry.function).return_annotation
    kind = annotation if isinstance(annotation, str) else "Array"
    if entry.returns:
        return _item("", kind, entry.returns)
    return _item(entry.variable, kind, _meaning(entry.variable, meanings))


def _notes(entry: Entry) -> Iterator[str]:
    if entry.kind in ("equation", "method"):
        yield _folded(ON_SERIES)
    if entry.kind == "equation" and entry.variable in entry.inputs:
        yield _folded(ONE_STEP.format(entry.variable))
    if entry.errata:
        numbers = ", ".join(f"E{number}" for number in entry.errata)
        yield _folded(f"Errata that touch it: {numbers}. adamref.describe({entry.id!r}) gives them in words.")
