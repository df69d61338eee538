"""The one list of equations and models, gathered from the `VINTAGE` of each module in this package."""

import contextlib
import copyreg
import dataclasses
import importlib
import pkgutil
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any, TypeVar

import refimpl.equations
from refimpl.base.errors import InputError
from refimpl.base.notes import Remedy, Tool
from refimpl.base.text import listed, short, suggestion
from refimpl.equations.declare.parts import STAND_INS, Block, Entry, Procedure, StandIn
from refimpl.equations.declare.series import TREND_CORRECTIONS
from refimpl.equations.declare.variables import Variable
from refimpl.equations.declare.vintage import Vintage

K = TypeVar("K")
V = TypeVar("V")

VINTAGES: dict[str, Vintage] = {}  # each after those that it builds on
ENTRIES: dict[str, Entry] = {}
ALIASES: dict[str, str] = {}
PROCEDURES: dict[str, Procedure] = {}
BLOCKS: dict[str, Block] = {}
GLOSSARY: dict[str, Variable] = {}
ERRATA: dict[int, str] = {}
ANNUAL: dict[str, Callable[[Any], Any]] = {}  # time and the dummies, as functions of the year
SEASONAL: dict[str, int] = {}  # the quarter in which each is 1, from 0
_watchers: list[Callable[[], object]] = []


def vintages() -> list[str]:
    """The names of those that have a model; `adam`, `ecm` and `stat` have none."""
    return sorted(name for name, vintage in VINTAGES.items() if vintage.blocks)


def find(id: str) -> Entry:
    key = id.strip().lower()
    entry = ENTRIES.get(ALIASES.get(key, key))
    if entry:
        return entry
    members = [name for name in ENTRIES if name.startswith(f"{key}.") or name.endswith(f".{key}")]
    if members:
        raise InputError(f"'{short(id)}' is not a whole id. Choose from: {listed(members, most=40)}.")
    raise InputError(
        f"No equation '{short(id)}'.{suggestion(key, ENTRIES)}", Remedy("{} shows them all.", Tool("describe"))
    )


def find_block(name: str) -> Block:
    block = BLOCKS.get(name.strip().lower())
    if not block:
        raise InputError(f"No model or file '{short(name)}'. The models are {listed(sorted(BLOCKS), most=40)}.")
    return block


def vintage_of(*parts: Entry | Block) -> Vintage:
    """The vintage of an entry or a block. Of several, it is the one that borrows from the others."""
    names = {part.vintage for part in parts}
    return next(vintage for vintage in reversed(VINTAGES.values()) if vintage.name in names)


def deriver(variable: str, user: Entry) -> Entry | None:
    """The entry that computes an input of `user` which the bank lacks."""
    if variable == user.variable:
        return None
    own = [entry for entry in vintage_of(user).entries.values() if entry.derived]
    candidates = [*map(find, user.uses), *own]
    return next((entry for entry in candidates if entry.variable == variable), None)


def stand_ins_for(coefficients: Iterable[str]) -> list[StandIn]:
    """The stand-ins that have a value for any of these."""
    names = set(coefficients)
    every = [stand_in for vintage in VINTAGES.values() for stand_in in vintage.stand_ins]
    return [stand_in for stand_in in every if names & stand_in.values.keys()]


def on_change(refresh: Callable[[], object]) -> None:
    """Has `refresh` called whenever a vintage comes or goes. It is for what is built from the catalogue and kept."""
    _watchers.append(refresh)


@contextlib.contextmanager
def including(vintage: Vintage) -> Iterator[Vintage]:
    """Adds a vintage that has no module in this package, for the length of a `with` block."""
    before = list(VINTAGES.values())
    try:
        _gather([*before, vintage])
        yield vintage
    finally:
        _gather(before)


def _gather(chosen: Iterable[Vintage]) -> None:
    every = dict.fromkeys(vintage for one in chosen for vintage in one.lineage)
    _fill(VINTAGES, "vintage", [{vintage.name: vintage} for vintage in every])
    _fill(ENTRIES, "id", [vintage.entries for vintage in every])
    _fill(ALIASES, "id", [vintage.aliases for vintage in every])
    _fill(PROCEDURES, "id", [vintage.procedures for vintage in every])
    _fill(BLOCKS, "model", [vintage.blocks for vintage in every])
    _fill(ERRATA, "erratum", [vintage.errata for vintage in every])
    dummies = [{name: dummy.of_year for name, dummy in vintage.dummies.items()} for vintage in every]
    _fill(ANNUAL, "dummy", [{"tid": lambda year: year}, *dummies])
    _fill(SEASONAL, "dummy", [{name: i for i, name in enumerate(vintage.seasons)} for vintage in every])
    _fill(GLOSSARY, "variable", [vintage.glossary for vintage in every])
    _fill(STAND_INS, "stand-in", [stand_in.values for vintage in every for stand_in in vintage.stand_ins])
    TREND_CORRECTIONS.clear()
    TREND_CORRECTIONS.update(name for vintage in every for name in vintage.trend_corrections)
    for vintage in every:
        _require_whole(vintage)
    for refresh in _watchers:
        refresh()


def _fill(table: dict[K, V], what: str, parts: Iterable[Mapping[K, V]]) -> None:
    """Fills the table in place, since other modules hold it."""
    table.clear()
    for part in parts:
        for key, value in part.items():
            if key in table:
                raise ValueError(f"The {what} {key} is declared twice.")
            table[key] = value


def _require_whole(vintage: Vintage) -> None:
    """All that it refers to must exist."""
    if vintage.blocks and vintage.name not in vintage.blocks:
        raise ValueError(f"One of the models of {vintage.name} must have the name {vintage.name}.")
    ids = list(vintage.aliases.values())
    for entry in vintage.entries.values():
        ids += [*entry.uses, entry.estimate_as or entry.id]
        for number in set(entry.errata) - ERRATA.keys():
            raise ValueError(f"{entry.id} refers to the erratum {number}, which no vintage has.")
    for block in vintage.blocks.values():
        ids += [*block.equations, *block.closure, *block.other_equations, *block.carried]
    unknown = sorted(set(ids) - ENTRIES.keys())
    if unknown:
        raise ValueError(f"{vintage.name} refers to {listed(unknown)}, which no vintage has.")


def _pickled(part: Entry | Block) -> tuple[Any, ...]:
    """What the catalogue holds is pickled as its name, and so comes back as the same object."""
    if isinstance(part, Entry) and ENTRIES.get(part.id) is part:
        return find, (part.id,)
    if isinstance(part, Block) and BLOCKS.get(part.name) is part:
        return find_block, (part.name,)
    return type(part), tuple(getattr(part, field.name) for field in dataclasses.fields(part))


def _packaged() -> list[Vintage]:
    names = [module.name for module in pkgutil.iter_modules(refimpl.equations.__path__, "refimpl.equations.")]
    modules = [importlib.import_module(name) for name in names]
    return [module.VINTAGE for module in modules if hasattr(module, "VINTAGE")]


copyreg.pickle(Entry, _pickled)
copyreg.pickle(Block, _pickled)
_gather(_packaged())
