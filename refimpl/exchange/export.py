"""A vintage as a model file for Gekko."""

from collections.abc import Mapping
from dataclasses import replace

from refimpl.base.errors import MissingDataError
from refimpl.base.notes import Note, Option, Remedy
from refimpl.base.text import listed
from refimpl.data.settings import settle, stand_in_note, stand_ins
from refimpl.equations.declare.catalogue import ANNUAL, SEASONAL
from refimpl.formats.models.frm_writing import frm_text
from refimpl.graph.expression import without
from refimpl.graph.model import Model, vintage_model


def vintage_text(name: str, values: Mapping[str, float], *, stand_in: bool, closed: bool) -> tuple[str, list[Note]]:
    """The file's text, and its notes."""
    model = vintage_model(name, other_equations=True, carried=closed)
    assert model.block
    settings = settle(values, model.exogenous, model.coefficients)
    borrowed = stand_ins(model.coefficients, settings.coefficients) if stand_in else {}
    numbers = settings.coefficients | settings.constants | borrowed
    _require_coefficients(model, numbers)
    notes = [stand_in_note(borrowed).changed(is_warning=True)] if borrowed else []

    remarks = [
        f"{model.block.title}{', and its other equations' if model.block.other_equations else ''}. Written by adamref."
    ]
    frozen = [] if closed else vintage_model(name).carried
    if frozen:
        remarks.append(f"Exogenous here, so they do not follow a shock to pibh or the stock: {', '.join(frozen)}.")
    remarks += notes
    if values:
        remarks.append(f"Changed from the paper: {_assignments(values)}.")
    remarks += _remarks_on_data(model)

    # Gekko gives hand-written add-factors no default, so they would have to be in every databank.
    inner = [entry.inner_add_factor[1] for entry in model.entries if entry.inner_add_factor]
    if inner:
        remarks.append(f"Jul17x's hand-written add-factors are left out: {', '.join(inner)}.")
    relations = {variable: replace(r, core=without(r.core, inner)) for variable, r in model.relations.items()}
    return frm_text(replace(model, relations=relations), numbers, remarks), notes


def _require_coefficients(model: Model, numbers: Mapping[str, float]) -> None:
    unprinted = [name for name in model.coefficients if name not in numbers]
    if not unprinted:
        return
    remedies = [Remedy("Give each with {}.", Option("values", {"NAME": "VALUE"}))]
    if stand_ins(model.coefficients, numbers):
        remedies.append(Remedy("Or use {}.", Option("stand_in", True)))
    raise MissingDataError(f"The paper prints no value for {listed(unprinted)}.", *remedies, coefficients=unprinted)


def _remarks_on_data(model: Model) -> list[str]:
    remarks = []
    printed = {name: value for entry in model.entries for name, value in entry.printed.items()}
    if printed:
        remarks.append(f"Printed values for the databank: {_assignments(printed)}.")
    calendar = [name for name in model.exogenous if name in ANNUAL or name in SEASONAL]
    if calendar:
        remarks.append(f"Gekko needs these calendar series in the databank: {', '.join(calendar)}.")
    return remarks


def _assignments(values: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value}" for name, value in values.items())
