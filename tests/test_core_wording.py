"""The core names no command-line flag, and asks no vintage for its name."""

import ast
import re
from pathlib import Path

from refimpl.equations.declare import catalogue

PACKAGE = Path(__file__).parents[1] / "refimpl"
FLAG = re.compile(r"(?<![\w<!-])--[a-z][a-z-]*")
TEXT_TESTS = ("startswith", "endswith", "removeprefix")


def trees(*folders):
    paths = sorted(path for folder in folders for path in folder.rglob("*.py"))
    return {path.relative_to(PACKAGE.parent): ast.parse(path.read_text(encoding="utf-8")) for path in paths}


def texts(tree):
    return [node for node in ast.walk(tree) if isinstance(node, ast.Constant) and isinstance(node.value, str)]


def flags(tree):
    return [(text.lineno, flag) for text in texts(tree) for flag in FLAG.findall(text.value)]


def operands(node):
    if isinstance(node, ast.Compare):
        return [node.left, *node.comparators]
    if isinstance(node, ast.MatchValue):
        return [node.value]
    is_text_test = isinstance(node, ast.Call) and getattr(node.func, "attr", "") in TEXT_TESTS
    return node.args if is_text_test else []


def name_tests(tree):
    """The lines that compare something with the name of a vintage, or with one of its ids."""
    compared = [operand for node in ast.walk(tree) for operand in operands(node)]
    literals = [x for x in compared if isinstance(x, ast.Constant | ast.Tuple | ast.List | ast.Set)]
    names = catalogue.vintages()
    return sorted(text.lineno for x in literals for text in texts(x) if text.value.partition(".")[0] in names)


def test_the_searches_find_what_they_are_for():
    assert flags(ast.parse('f"Use --map {name}, <!-- a note --> or a--b"')) == [(1, "--map")]
    assert name_tests(ast.parse('a == "apr23"\nb.startswith("jul17x.")\nc in ("x", "kvarts")\nd = "apr23"')) == [
        1,
        2,
        3,
    ]


def test_the_core_names_no_flag():
    core = {path: tree for path, tree in trees(PACKAGE).items() if path.parts[1] != "cli"}
    found = [f"{path}:{line} {flag}" for path, tree in core.items() for line, flag in flags(tree)]
    assert not found, "\n".join(found)


def test_no_code_tests_for_the_name_of_a_vintage():
    code = trees(PACKAGE, PACKAGE.with_name("xl_addin"))
    outside = {path: tree for path, tree in code.items() if path.stem not in catalogue.VINTAGES}
    found = [f"{path}:{line}" for path, tree in outside.items() for line in name_tests(tree)]
    assert not found, "\n".join(found)
