"""The manual's examples run, print what the manual says, and its links lead somewhere."""

import contextlib
import io
import re
import runpy
import shlex
from pathlib import Path

import pytest

import adamref

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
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
    for link in re.findall(r"\]\((?!https?:)([^)#]+)", text):
        assert (page.parent / link).exists(), link
