"""Every public name has a docstring with an example, and every example prints what it shows."""

import doctest
import inspect

import pytest

import adamref
from refimpl.equations.declare.coefficients import Coefficients

# They shape the constructed baselines of later vintages, and are no equations.
FOR_VINTAGES = ("jul17x.housing_paths", "jul17x.wage_paths")


def public():
    """The names in adamref. A module of equations stands for its functions."""
    for name in adamref.__all__:
        value = getattr(adamref, name)
        if not inspect.ismodule(value):
            yield name, value
            continue
        for inner, function in inspect.getmembers(value, inspect.isfunction):
            is_own = function.__module__ == value.__name__ and not inner.startswith("_")
            if is_own and f"{name}.{inner}" not in FOR_VINTAGES:
                yield f"{name}.{inner}", function
    yield "Coefficients.replace", Coefficients.replace


PUBLIC = dict(public())


def examples_of(name, value):
    """Its own, and those of its methods and properties."""
    members = inspect.getmembers(value) if inspect.isclass(value) else []
    parts = {name: value} | {f"{name}.{inner}": member for inner, member in members if not inner.startswith("_")}
    texts = {label: part.__doc__ for label, part in parts.items() if isinstance(part.__doc__, str)}
    if inspect.isclass(value):  # the members of an enumeration have their class's
        texts = {label: text for label, text in texts.items() if label == name or text != value.__doc__}
    parser = doctest.DocTestParser()
    return [parser.get_doctest(text, {"adamref": adamref}, label, None, 0) for label, text in texts.items()]


@pytest.fixture(scope="module")
def constructed_csv(history, tmp_path_factory):
    path = tmp_path_factory.mktemp("examples") / "constructed.csv"
    adamref.write_bank(history, path)
    return path.read_bytes()


def test_the_walk_finds_functions_classes_and_equations():
    assert {"simulate", "Simulator", "InputError", "apr23.wage", "stat.dw", "adam.building_cost"} <= PUBLIC.keys()


@pytest.mark.parametrize("name", PUBLIC)
def test_it_has_an_example_that_runs(name, constructed_csv, tmp_path, monkeypatch):
    """An example starts in a folder with the demo's databank, after `import adamref`."""
    assert ">>>" in (PUBLIC[name].__doc__ or ""), f"{name} has no example"
    monkeypatch.chdir(tmp_path)
    (tmp_path / "constructed.csv").write_bytes(constructed_csv)
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE)
    report = []
    for example in examples_of(name, PUBLIC[name]):
        runner.run(example, out=report.append)
    assert not runner.failures, "".join(report)


def test_no_function_hides_its_keywords():
    functions = {name: getattr(adamref, name) for name in adamref.__all__}
    signatures = {name: inspect.signature(f) for name, f in functions.items() if inspect.isfunction(f)}
    hiding = [name for name, s in signatures.items() if any(p.kind is p.VAR_KEYWORD for p in s.parameters.values())]
    assert hiding == []
