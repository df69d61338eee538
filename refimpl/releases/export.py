"""A vintage as a model file for Gekko."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from refimpl.data.settings import settle, stand_in_note, stand_ins
from refimpl.equations.calendar import ANNUAL, SEASONAL
from refimpl.errors import InputError, warn
from refimpl.formats.files import write_file
from refimpl.formats.frm import frm_text
from refimpl.graph.expression import without
from refimpl.graph.model import vintage_model


def export(
    vintage: str,
    path: str | Path,
    *,
    values: Mapping[str, float] | None = None,
    stand_in: bool = False,
    closed: bool = False,
) -> None:
    """Writes the vintage's equations, and the identities that close them. `values` overrides coefficients.

    `closed` adds the identities that carry the data's residuals in our own runs. In a file they carry none.
    """
    name = vintage.strip().lower()
    model = vintage_model(name, beside=True, carried=closed)
    assert model.block
    settings = settle(values, model.exogenous, model.coefficients)
    borrowed = stand_ins(model.coefficients, settings.coefficients) if stand_in else {}
    numbers = settings.coefficients | settings.constants | borrowed
    remarks = [f"{model.block.title}{', and its other equations' if model.block.beside else ''}. Written by adamref."]
    if not closed and (frozen := vintage_model(name).carried):
        remarks.append(f"Exogenous here, so they do not follow a shock to pibh or the stock: {', '.join(frozen)}.")
    if borrowed:
        remarks.append(stand_in_note(borrowed))
    if unprinted := [name for name in model.coefficients if name not in numbers]:
        raise InputError(f"The paper prints no value for {', '.join(unprinted)}: use --set NAME=VALUE or --stand-in.")
    if values:
        remarks.append(f"Changed from the paper: {', '.join(f'{name} = {value}' for name, value in values.items())}.")
    if printed := {name: value for entry in model.entries for name, value in entry.printed.items()}:
        remarks.append(f"Printed values for the databank: {', '.join(f'{n} = {v}' for n, v in printed.items())}.")
    if calendar := [name for name in model.exogenous if name in ANNUAL or name in SEASONAL]:
        remarks.append(f"Gekko needs these calendar series in the databank: {', '.join(calendar)}.")
    # Gekko gives hand-written add-factors no default, so they would have to be in every databank.
    if inner := [entry.inner_add_factor[1] for entry in model.entries if entry.inner_add_factor]:
        remarks.append(f"Jul17x's hand-written add-factors are left out: {', '.join(inner)}.")
    relations = {name: replace(r, core=without(r.core, inner)) for name, r in model.relations.items()}
    write_file(Path(path), frm_text(replace(model, relations=relations), numbers, remarks))
    if borrowed:
        warn(stand_in_note(borrowed))
