import re
import runpy
import shlex
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def test_generated_pages_are_current():
    for path, text in runpy.run_path(ROOT / "docs/build.py")["pages"]().items():
        assert path.read_text(encoding="utf-8") == text, f"run docs/build.py for {path.name}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_examples_run_and_links_lead_somewhere(page, run, history):
    """Each page's examples start from the demo's databank. The add-ins' commands have tests of their own."""
    import adamref

    adamref.write_bank(history, "constructed.csv")
    text = page.read_text(encoding="utf-8")
    for language, block in re.findall(r"```(sh|python)\n(.*?)```", text, re.DOTALL):
        if language == "python":
            exec(block, {})
        for line in block.replace("\\\n", " ").splitlines():
            if re.match(r"adamref (?!install|uninstall|doctor|demo)", line):
                command, _, target = line.partition(" > ")
                result = run(*shlex.split(command, comments=True)[1:], status=int("# exits 1" in line))
                if target:
                    Path(target).write_text(result.stdout)
    for link in re.findall(r"\]\(([^)#]+)", text):
        assert (page.parent / link).exists(), link
