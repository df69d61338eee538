"""The public names are listed in public_surface.txt, so that a change to them shows in review."""

import inspect
from pathlib import Path

import click

import adamref
from refimpl.cli import adamref as root
from refimpl.equations.declare import catalogue
from xl_addin.worksheet.functions import FUNCTIONS

LISTED = Path(__file__).with_name("public_surface.txt")


def commands(command, path):
    yield f"command {path}: {' '.join(p.opts[0] for p in command.params)}"
    for name, inner in command.commands.items() if isinstance(command, click.Group) else ():
        yield from commands(inner, f"{path} {name}")


def surface():
    yield from commands(root, "adamref")
    yield from (f"model {name}:" for name in catalogue.BLOCKS)
    yield from (f"worksheet {name}: {' '.join(p.name for p in f.parameters)}" for name, f in FUNCTIONS.items())
    for id in adamref.ids():
        function = catalogue.find(id).function
        home = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
        yield f"id {id}: {home} {' '.join(inspect.signature(function).parameters)}"
    for name in adamref.__all__:
        value = getattr(adamref, name)
        has_signature = inspect.isfunction(value) or name in ("Simulator", "Shock")  # users make no other objects
        yield f"python {name}: {' '.join(inspect.signature(value).parameters) if has_signature else ''}"
    for name in ("run", "run_many", "stochastic"):
        _, *parameters = inspect.signature(getattr(adamref.Simulator, name)).parameters
        yield f"python Simulator.{name}: {' '.join(parameters)}"


def test_the_surface_is_the_listed_one():
    assert sorted(line.strip() for line in surface()) == LISTED.read_text().splitlines()
