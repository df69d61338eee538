"""How a property says what it covers, and which planted fault it must catch. The manual's page comes from here."""

import ast
import contextlib
import importlib
import inspect
import textwrap
import types
from pathlib import Path
from typing import NamedTuple

from refimpl.equations.declare import catalogue
from refimpl.graph.tracing import trace


class Fault(NamedTuple):
    """A negative control: an edit of one function's source, under which the property must fail."""

    function: str  # as module.name
    right: str
    wrong: str


class Claim(NamedTuple):
    ids: list[str]
    fault: Fault


def holds(ids, fault):
    """Marks a hypothesis test as a property of these ids. Its docstring states the property."""

    def mark(test):
        test.claim = Claim(ids.split(), fault)
        return test

    return mark


def properties_by_module():
    files = sorted(Path(__file__).parent.glob("test_*.py"))
    modules = [importlib.import_module(f"{__package__}.{file.stem}") for file in files]
    found = {module: [test for test in vars(module).values() if hasattr(test, "claim")] for module in modules}
    return {module: tests for module, tests in found.items() if tests}


@contextlib.contextmanager
def traced_anew():
    """A traced equation is kept, and would neither run nor show an edit."""
    trace.cache_clear()
    with catalogue.including(catalogue.VINTAGES["adam"]):  # which has the models built again
        yield
    trace.cache_clear()


@contextlib.contextmanager
def planted(fault):
    module, name = fault.function.split(".")
    function = inspect.unwrap(getattr(importlib.import_module(f"refimpl.equations.{module}"), name))
    definition = ast.parse(textwrap.dedent(inspect.getsource(function))).body[0]
    definition.decorator_list = []
    definition.body = definition.body[bool(ast.get_docstring(definition)) :]
    source = ast.unparse(definition)
    assert source.count(fault.right) == 1, f"{fault.right} is not once in {source}"
    compiled = compile(source.replace(fault.right, fault.wrong), "<planted>", "exec")
    original = function.__code__
    function.__code__ = next(part for part in compiled.co_consts if isinstance(part, types.CodeType))
    with traced_anew():
        try:
            yield
        finally:
            function.__code__ = original
