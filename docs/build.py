"""Rebuilds the pages that come from the catalogue: python docs/build.py"""

from pathlib import Path

from refimpl.equations.declare.catalogue import VINTAGES
from refimpl.report.pages import NOTICE, glossary_page, markdown_table, paper_page
from xl_addin.worksheet.equations import table_entries
from xl_addin.worksheet.functions import FUNCTIONS

SAMPLES = (
    "The means and HP trends ({}) take `[first], [last]` after those: the ends of the sample. A mean defaults to the "
    "table's part of the paper's sample, or to the whole table if it has none. An HP trend defaults to the whole "
    "table. `ADAM_WHY` says which sample was used."
)


def functions_page() -> str:
    def signature(name: str) -> str:
        arguments = [f"[{p.name}]" if p.optional else p.name for p in FUNCTIONS[name].parameters]
        return f"`{name}({', '.join([*arguments[:3], '...'] if name == 'ADAM_WHY' else arguments)})`"

    on_table = table_entries()
    tools = [name for name, function in FUNCTIONS.items() if not function.entry and name not in on_table]
    parts = [NOTICE, "# Worksheet functions", "[Spreadsheets](spreadsheets.md) explains the forms.", "## Tools"]
    for name in tools:
        rows = [[f"`{p.name}`", p.help] for p in FUNCTIONS[name].parameters[: 2 if name == "ADAM_WHY" else None]]
        parts += [
            f"### {name}",
            f"{signature(name)}: {FUNCTIONS[name].help}",
            markdown_table([["argument", ""], *rows]),
        ]
    rows = [[f"`{name}`", ", ".join(entries), FUNCTIONS[name].help] for name, entries in on_table.items()]
    with_sample = ", ".join(f"`{name}`" for name in on_table if FUNCTIONS[name].parameters[-1].name == "last")
    parts += ["## On a table", "Each takes `(data, [period], [vintage])`.", SAMPLES.format(with_sample)]
    parts.append(markdown_table([["function", "vintages", "what it computes"], *rows]))
    rows = [[signature(name), f"`{function.entry.id}`"] for name, function in FUNCTIONS.items() if function.entry]
    return "\n\n".join([*parts, "## Input by input", markdown_table([["function", "id"], *rows])]) + "\n"


def pages() -> dict[Path, str]:
    here = Path(__file__).parent
    papers = {here / "equations" / f"{prefix}.md": paper_page(prefix) for prefix in VINTAGES}
    return papers | {here / "glossary.md": glossary_page(), here / "functions.md": functions_page()}


if __name__ == "__main__":
    for path, text in pages().items():
        path.parent.mkdir(exist_ok=True)
        path.write_text(text, encoding="utf-8", newline="\n")
