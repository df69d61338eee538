"""Rebuilds the pages that come from the catalogue: python docs/build.py"""

import inspect
import sys
from pathlib import Path

from refimpl.equations.declare.catalogue import VINTAGES, find, vintage_of
from refimpl.report.pages import NOTICE, glossary_page, markdown_table, paper_page
from xl_addin.worksheet.equations import table_entries
from xl_addin.worksheet.functions import FUNCTIONS, MAIN

SAMPLES = (
    "The means and HP trends ({}) take `[first], [last]` after those: the ends of the sample. A mean defaults to the "
    "table's part of the paper's sample, or to the whole table if it has none. An HP trend defaults to the whole "
    "table. `ADAM_WHY` says which sample was used."
)

PROPERTIES = """\
Each property below is a test in `tests/equations/properties`. The library hypothesis draws economies and
coefficients, and looks for one in which the property fails. Every equation of the catalogue is under at least one.

A test that cannot fail shows nothing. So each has a negative control: a fault that is planted in the equation's source,
and that the test must then find."""


def functions_page() -> str:
    def signature(name: str) -> str:
        arguments = [f"[{p.name}]" if p.optional else p.name for p in FUNCTIONS[name].parameters]
        return f"`{name}({', '.join([*arguments[:3], '...'] if name == 'ADAM_WHY' else arguments)})`"

    on_table = table_entries()
    tools = [name for name, function in FUNCTIONS.items() if not function.entry and name not in on_table]
    parts = [
        NOTICE,
        "# Worksheet functions",
        "[Spreadsheets](../guides/spreadsheets.md) explains the forms.",
        "## Start with these",
        "Excel's wizard has them under *ADAM*. Calc takes no new category, so there they stand first under *Database*.",
        markdown_table([["function", "what it gives"], *([f"`{name}`", FUNCTIONS[name].help] for name in MAIN)]),
        "## Tools",
    ]
    for name in tools:
        rows = [[f"`{p.name}`", p.help] for p in FUNCTIONS[name].parameters[: 2 if name == "ADAM_WHY" else None]]
        parts += [
            f"### {name}",
            f"{signature(name)}: {FUNCTIONS[name].help}",
            markdown_table([["argument", ""], *rows]),
        ]
    rows = [[f"`{name}`", ", ".join(entries), FUNCTIONS[name].help] for name, entries in on_table.items()]
    with_sample = ", ".join(f"`{name}`" for name in on_table if FUNCTIONS[name].parameters[-2].name == "last")
    parts += [
        "## On a table",
        "Each takes `(data, [period], [vintage])`, and last `[allow]`.",
        SAMPLES.format(with_sample),
    ]
    parts.append(markdown_table([["function", "vintages", "what it computes"], *rows]))
    rows = [[signature(name), f"`{function.entry.id}`"] for name, function in FUNCTIONS.items() if function.entry]
    return "\n\n".join([*parts, "## Input by input", markdown_table([["function", "id"], *rows])]) + "\n"


def properties_page() -> str:
    sys.path.insert(0, str(Path(__file__).parents[1]))
    from tests.equations.properties.declare import properties_by_module

    parts = [NOTICE, "# Properties", PROPERTIES]
    for module, tests in properties_by_module().items():
        rows = [[_statement(test), _papers(test.claim.ids), _control(*test.claim.fault)] for test in tests]
        parts += [f"## {module.__doc__}", markdown_table([["property", "of", "negative control"], *rows])]
    return "\n\n".join(parts) + "\n"


def _statement(test) -> str:
    return " ".join(inspect.getdoc(test).split())


def _papers(ids: list[str]) -> str:
    by_paper: dict[str, list[str]] = {}
    for id in ids:
        vintage = vintage_of(find(id))
        by_paper.setdefault(f"[{vintage.title}](equations/{vintage.name}.md)", []).append(f"`{id}`")
    return "; ".join(f"{paper}: {', '.join(own)}" for paper, own in by_paper.items())


def _control(function: str, right: str, wrong: str) -> str:
    edit = f"`{wrong.strip()}` for `{right.strip()}`" if wrong.strip() else f"without `{right.strip()}`"
    return f"`{function}` {'with ' if wrong.strip() else ''}{edit}"


def pages() -> dict[Path, str]:
    here = Path(__file__).parent / "reference"
    papers = {here / "equations" / f"{prefix}.md": paper_page(prefix) for prefix in VINTAGES}
    others = {"glossary.md": glossary_page(), "functions.md": functions_page(), "properties.md": properties_page()}
    return papers | {here / name: text for name, text in others.items()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
