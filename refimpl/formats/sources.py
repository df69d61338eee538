"""Lets every entry point take a name, a path or an object."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy, Tool
from refimpl.base.text import listed
from refimpl.data.bank import Bank
from refimpl.equations.declare.catalogue import BLOCKS
from refimpl.equations.declare.glossary import explain
from refimpl.formats.inputs import record_input
from refimpl.formats.models.frm import ModelFile, read_frm
from refimpl.formats.models.pcim import is_json, is_pcim, read_pcim_descriptions, read_pcim_model
from refimpl.formats.models.varlist import parse_varlist
from refimpl.formats.options import ReadOptions
from refimpl.formats.reading import decode, read_bytes
from refimpl.graph.model import Model, vintage_model

NO_CORRECTION = 1e-9


def as_bank(data: Any, rename: Mapping[str, str] | None = None, likely: int | None = None) -> Bank:
    if isinstance(data, Bank):
        bank = data
    elif isinstance(data, str | PathLike):
        from refimpl.formats.banks.reading import read_bank

        bank = read_bank(Path(data), ReadOptions(), likely)
    elif hasattr(data, "columns"):
        from refimpl.formats.banks.frames import from_frame

        bank = from_frame(data)
    else:
        raise InputError(f"Data must be a pandas frame or the path of a databank, not {type(data).__name__}.")
    return bank.renamed(rename) if rename else bank


def is_file(model: str | PathLike[str]) -> bool:
    """A vintage's name wins over a file of that name, which can be given as ./name."""
    text = str(model).strip().lower()
    if isinstance(model, str) and text in BLOCKS:
        return False
    looks_like_path = text.endswith((".frm", ".pcim", ".json", ".txt")) or "/" in text or "\\" in text
    return isinstance(model, PathLike) or looks_like_path or Path(model).exists()


def as_model(model: str | PathLike[str] | Model, frequency: int | None = None) -> Model:
    if isinstance(model, Model):
        return model
    if not is_file(model):
        return vintage_model(str(model).strip().lower())
    path = Path(model)
    return read_pcim_model(path, frequency) if is_json(path) or is_pcim(path) else read_frm(path, frequency)


def refuse_other_correction(model: Model, bank: Bank) -> None:
    """An estimate's file has its own constants. A trend correction in the bank would come on top, or be lost."""
    unadjusted = model.unadjusted if isinstance(model, ModelFile) else ()
    found = [name for name in unadjusted if (np.abs(bank.values(name)) > NO_CORRECTION).any()]
    if found:
        raise InputError(
            f"{bank.source} adjusts the long-run level in {listed(found)}, but {model.name} has its own constants. "
            "Use a databank without that correction.",
            Remedy("Or run the vintage with {}, which sorts this out.", Option("estimates")),
        )


def vintage_name(name: str, purpose: str) -> str:
    """For what only a vintage can do. `purpose` completes "Only a vintage can"."""
    if is_file(name):
        cause = f"{name} is a model file. Only a vintage, such as apr23, can {purpose}."
        raise InputError(cause, Remedy("A file runs in {}.", Tool("simulate")))
    return name.strip().lower()


def descriptions_of(model: Model, varlist: str | PathLike[str] | None, bank: Bank | None = None) -> dict[str, str]:
    """The named list wins, then the model's own descriptions, a list beside its file, and the bank's labels."""
    if model.block:
        own = {name: explain(name) for name in model.variables}
    else:
        folder = Path(model.name).parent
        beside = [path for path in (folder / "varlist.txt", folder / "varlist.dat") if path.is_file()]
        for path in beside:  # they belong to the model, whether they are read or not
            record_input(path)
        is_wanted = not varlist and Path(model.name).is_file()
        lists = [read_descriptions(path) for path in beside if is_wanted and path.stat().st_size]
        own = {**(lists[0] if lists else {}), **model.descriptions}
    sources = [bank.labels if bank else {}, own, read_descriptions(Path(varlist)) if varlist else {}]
    return {name: text for source in sources for name, text in source.items() if text}


def read_descriptions(path: Path) -> dict[str, str]:
    """From a variable list or a .pcim."""
    return read_pcim_descriptions(path) if is_pcim(path) else parse_varlist(decode(read_bytes(path)))


def as_names(names: str | Iterable[str]) -> list[str]:
    """From a list, or from texts in which commas or blanks separate them."""
    texts = [names] if isinstance(names, str) else names
    return [name for text in texts for name in text.lower().replace(",", " ").replace(";", " ").split()]
