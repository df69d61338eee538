"""The one list of equations and models. Every module of this package adds to it when imported."""

import importlib
import pkgutil

import refimpl.equations
from refimpl.equations.errors import InputError, suggestion
from refimpl.equations.registry import ALIASES, BLOCKS, ENTRIES, PAPERS, Block, Entry

__all__ = ["ALIASES", "BLOCKS", "ENTRIES", "PAPERS", "deriver", "find", "find_block", "vintages"]

for _module in pkgutil.iter_modules(refimpl.equations.__path__, "refimpl.equations."):
    importlib.import_module(_module.name)


def vintages() -> list[str]:
    """Prefixes that have a model; `adam`, `ecm` and `stat` have none."""
    return sorted(name for name in BLOCKS if "." not in name)


def find(id: str) -> Entry:
    key = id.strip().lower()
    if entry := ENTRIES.get(ALIASES.get(key, key)):
        return entry
    if members := [name for name in ENTRIES if name.startswith(f"{key}.") or name.endswith(f".{key}")]:
        raise InputError(f"'{id}' is not a whole id. Choose from: {', '.join(members)}.")
    raise InputError(f"No equation '{id}'.{suggestion(key, ENTRIES)} `adamref list` shows them all.")


def find_block(name: str) -> Block:
    if block := BLOCKS.get(name.strip().lower()):
        return block
    raise InputError(f"No model or file '{name}'. The models are {', '.join(sorted(BLOCKS))}.")


def deriver(variable: str, user: Entry) -> Entry | None:
    """The entry that computes an input of `user` which the bank lacks."""
    own = (entry for entry in ENTRIES.values() if entry.derived and entry.vintage == user.vintage)
    candidates = [*map(find, user.uses), *own]
    return next((e for e in candidates if e.variable == variable != user.variable), None)
