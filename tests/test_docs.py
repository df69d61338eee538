"""The manual's examples run, print what the manual says, and its links lead somewhere."""

import contextlib
import inspect
import io
import re
import runpy
import shlex
import textwrap
from pathlib import Path

import pytest

import adamref
from refimpl.base.findings import REFUSALS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
# A block, perhaps with a file's name after its language, and perhaps followed by what it prints.
BLOCK = re.compile(r"^```(\w+)(?: (\S+))?\n(.*?)^```\n(?:\n?^```text\n(.*?)^```\n)?", re.DOTALL | re.MULTILINE)
TESTED_ELSEWHERE = ("install", "uninstall", "doctor", "demo")


def test_generated_pages_are_current():
    for path, text in runpy.run_path(ROOT / "docs/build.py")["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, f"run docs/build.py for {path.name}"


def run_commands(block, run):
    """What the last one prints."""
    printed = ""
    for line in block.replace("\\\n", " ").splitlines():
        command, _, target = line.partition(" > ")
        words = shlex.split(command, comments=True)
        if words[:1] == ["adamref"] and words[1] not in TESTED_ELSEWHERE:
            result = run(*words[1:], status=int(match[1]) if (match := re.search(r"# exits (\d)", line)) else 0)
            printed = result.stdout + result.stderr
            if target:
                Path(target).write_text(result.stdout, encoding="utf-8")
    return printed


def run_python(block):
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        exec(block, {})
    return printed.getvalue()


def matches(shown, printed):
    """Line by line, where a line of three dots stands for any lines."""
    lines = [line.rstrip() for line in shown.strip("\n").split("\n")]
    pattern = "".join(r"(?:.*\n)*" if line == "..." else re.escape(line) + r"\n" for line in lines)
    return re.fullmatch(pattern, "".join(line.rstrip() + "\n" for line in printed.strip("\n").split("\n")))


def test_shown_output_is_compared_line_by_line():
    assert matches("a\n...\nd\n", "a  \nb\nc\nd\n")
    assert not matches("a\n...\nd\n", "a\nb\nd\ne\n")
    assert not matches("a 1.0\n", "a 1.1\n")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, run, history, monkeypatch):
    """Each page's examples start from the demo's databank."""
    monkeypatch.setenv("COLUMNS", "110")
    adamref.write_bank(history, "constructed.csv")
    text = page.read_text(encoding="utf-8")
    for language, file, block, shown in BLOCK.findall(text):
        if file:
            Path(file).write_text(block, encoding="utf-8")
        elif language in ("sh", "python"):
            printed = run_commands(block, run) if language == "sh" else run_python(block)
            assert not shown or matches(shown, printed), f"{block}prints:\n{printed}"
    for link, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
        target = page.parent / link if link else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), f"{link}#{anchor}"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings]


def test_the_readme_quotes_the_source():
    quoted = re.search(r"```py\n(.*?)```", PAGES[0].read_text(encoding="utf-8"), re.DOTALL)[1]
    assert inspect.getsource(adamref.apr23.buibhx).endswith(textwrap.indent(quoted, "    "))


def test_every_refusal_is_listed():
    page = (ROOT / "docs/reference/findings.md").read_text(encoding="utf-8")
    assert re.findall(r"^\| `([\w-]+)` \|", page, re.MULTILINE) == list(REFUSALS)


def test_the_map_names_files_that_exist():
    page = (ROOT / "docs/developers/map.md").read_text(encoding="utf-8")
    paths = re.findall(r"\b(?:refimpl|xl_addin)/[\w/]+(?:\.py)?", page)
    assert paths and [path for path in paths if not (ROOT / path).exists()] == []
