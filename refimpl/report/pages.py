"""The catalogue in words: for `adamref list`, and as the manual's page for each paper."""

import inspect
import re
import textwrap
from typing import Any

from refimpl.equations.declare import catalogue
from refimpl.equations.declare.catalogue import ERRATA, GLOSSARY, PROCEDURES
from refimpl.equations.declare.parts import Entry
from refimpl.graph.model import coefficients_of
from refimpl.graph.printing import equation_text
from refimpl.graph.tracing import trace
from refimpl.report.tables import table

NOTICE = "<!-- Generated from the catalogue by docs/build.py. -->"
OUTSIDE_CODE = re.compile(r"\*(?=[^`]*(?:`[^`]*`[^`]*)*$)")  # a star that Markdown would take for emphasis


def _formula(entry: Entry) -> str:
    if entry.kind == "equation":
        return equation_text(entry.variable, trace(entry))
    parameters = ", ".join(inspect.signature(entry.function).parameters)
    return f"{entry.function.__module__.rpartition('.')[2]}.{entry.function.__name__}({parameters})"


def _coefficient_rows(entry: Entry) -> list[list[Any]]:
    rows = [
        [name, "not printed" if c.value is None else repr(c.value), f"{c.se:.6g}" if c.se else "", c.status]
        for name, c in coefficients_of(entry).items()
    ]
    rows += [[name, repr(value), "", "used if the data lack it"] for name, value in entry.printed.items()]
    return [["coefficient", "value", "s.e.", "status"], *rows] if rows and entry.kind != "tool" else []


def _variable_rows(entry: Entry) -> list[list[Any]]:
    used = dict.fromkeys([entry.variable, *entry.inputs]) if entry.kind in ("equation", "method") else {}
    rows = [[v.name, v.meaning, v.unit] for name in used if (v := GLOSSARY.get(name))]
    return [["variable", "meaning", "unit"], *rows] if rows else []


def _source(entry: Entry) -> str:
    c = entry.coefficients
    if not c:
        return catalogue.vintage_of(entry).source
    return c.source + (f"; sample {c.sample}" if c.sample else "")


def _summaries(prefix: str) -> dict[str, str]:
    found = {id: entry.summary for id, entry in catalogue.ENTRIES.items()}
    found |= {id: f"The same as {other}." for id, other in catalogue.ALIASES.items()}
    found |= {id: f"{summary} See: {command}" for id, (summary, command) in PROCEDURES.items()}
    return {id: found[id] for id in sorted(found) if id == prefix or id.startswith(f"{prefix}." if prefix else "")}


def listing(id: str = "") -> str:
    """The whole catalogue, one paper's part of it, or one equation in full."""
    key = id.strip().lower()
    is_whole_id = key in catalogue.ENTRIES or key in catalogue.ALIASES
    if not is_whole_id and _summaries(key):
        return _overview(key)
    return _in_full(catalogue.find(id))


def _overview(prefix: str) -> str:
    ids = [[id, summary] for id, summary in _summaries(prefix).items()]
    models = [[name, block.title] for name, block in sorted(catalogue.BLOCKS.items()) if name.startswith(prefix)]
    tables = [table([["id", "what it is"], *ids])]
    if models:
        tables.append(table([["model", "for simulate, workbook and export"], *models]))
    return "\n\n".join(tables)


def _in_full(entry: Entry) -> str:
    sections = [
        textwrap.fill(f"{entry.id}: {entry.summary}", 100),
        textwrap.fill(_formula(entry), 100, initial_indent="  ", subsequent_indent="      ", break_on_hyphens=False),
        *(table(rows) for rows in (_coefficient_rows(entry), _variable_rows(entry)) if rows),
        f"Source: {_source(entry)}",
        "\n".join(textwrap.fill(f"E{n}: {ERRATA[n]}", 100, subsequent_indent="    ") for n in entry.errata),
    ]
    return "\n\n".join(filter(None, sections))


def markdown_table(rows: list[list[Any]]) -> str:
    lines = ["| " + " | ".join(OUTSIDE_CODE.sub(r"\\*", str(cell)) for cell in row) + " |" for row in rows]
    return "\n".join([lines[0], "|" + "---|" * len(rows[0]), *lines[1:]])


def paper_page(prefix: str) -> str:
    vintage = catalogue.VINTAGES[prefix]
    introduction = f"Source: {vintage.source}. The [glossary](../glossary.md) explains the notation."
    parts = [NOTICE, f"# {vintage.title}", introduction]
    for entry in vintage.entries.values():
        parts += _entry_paragraphs(entry)

    others = [[f"`{id}`", words] for id, words in _summaries(prefix).items() if id not in catalogue.ENTRIES]
    if others:
        parts += ["## Other ids", markdown_table([["id", "what it is"], *others])]

    numbers = sorted({n for entry in vintage.entries.values() for n in entry.errata})
    if numbers:
        errata = [[f"E{n}", ERRATA[n]] for n in numbers]
        parts += ["## Errata", markdown_table([["", "finding, and our reading"], *errata])]
    return "\n\n".join(parts) + "\n"


def _entry_paragraphs(entry: Entry) -> list[str]:
    formula = textwrap.fill(_formula(entry), 110, subsequent_indent="    ", break_on_hyphens=False)
    parts = [f"## `{entry.id}`", entry.summary.replace("*", r"\*"), f"```\n{formula}\n```"]
    if entry.kind == "equation" and (rows := _coefficient_rows(entry)):
        parts += [markdown_table(rows), f"From {_source(entry)}."]
    if units := _variable_rows(entry)[1:]:
        parts.append("Units: " + "; ".join(f"`{name}` {unit}" for name, _, unit in units) + ".")
    if entry.errata:
        parts.append("Errata: " + ", ".join(f"E{n}" for n in entry.errata) + ".")
    return parts


def glossary_page() -> str:
    notation = (
        "`x(-1)` is a lag and `x(+1)` a lead; `dif(x)` is `x - x(-1)` and `dlog(x)` is `dif(log(x))`. Names ignore "
        "case. Rates are fractions: 0.05 is 5%. In Jul17x, volumes are in chained 2010 prices and indices are 1 in "
        "2010. ADAM is annual and KVARTS quarterly. The Danish and Norwegian terms are model-labelled, that is, "
        "chosen by a language model."
    )
    rows = [[f"`{v.name}`", v.meaning, v.unit, v.native] for _, v in sorted(GLOSSARY.items())]
    header = ["name", "meaning", "unit", "Danish or Norwegian"]
    return f"{NOTICE}\n\n# Glossary\n\n{textwrap.fill(notation, 110)}\n\n{markdown_table([header, *rows])}\n"
