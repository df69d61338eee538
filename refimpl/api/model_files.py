"""Any model as a file with its bank: a vintage as it would be exported, and either with a user's estimates in it."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.findings import admitted
from refimpl.base.notes import Note
from refimpl.data.bank import Bank
from refimpl.data.inputs import Inputs, require_frequency
from refimpl.data.settings import settle
from refimpl.data.units import check_units
from refimpl.equations.declare import catalogue
from refimpl.estimation.models.renewal import Renewal, renewed_bank, renewed_model
from refimpl.exchange.export import vintage_text
from refimpl.formats.models.frm import ModelFile, parse_frm
from refimpl.formats.sources import as_model, is_file
from refimpl.graph.model import Model, vintage_model
from refimpl.simulation.estimates import Estimated, estimated_values


class WithBank(NamedTuple):
    model: ModelFile
    bank: Bank
    notes: list[Note]


def is_model(equation: Any, has_names: bool) -> bool:
    """Rather than an id or a formula. A few names are both an id and a model, and names of equations then decide."""
    if isinstance(equation, Model | PathLike):
        return True
    key = equation.strip().lower()
    if key in catalogue.BLOCKS:
        return has_names or not (key in catalogue.ENTRIES or key in catalogue.ALIASES)
    return "=" not in equation and "~" not in equation and is_file(equation)


def as_file(model: Model, values: Mapping[str, float] | None = None) -> tuple[ModelFile, list[Note]]:
    if isinstance(model, ModelFile):
        return model, list(model.notes)
    if not model.block:
        raise InputError(f"{model.name} is neither a vintage nor a model file.")
    whole = vintage_model(model.name, other_equations=True)
    coefficients = settle(values, whole.variables, whole.coefficients).coefficients
    text, notes = vintage_text(model.name, coefficients, stand_in=True, closed=False)
    return parse_frm(text, model.name), notes


def with_bank(
    source: Any,
    bank: Bank,
    values: Mapping[str, float] | None,
    allow: Collection[str],
    estimates: Sequence[Estimated] = (),
) -> WithBank:
    """A vintage's bank gets what the vintage derives, and has its units checked."""
    model = as_model(source, bank.frequency)
    require_frequency(model.frequency, bank, model.name)
    if model.block:
        values = {**estimated_values(estimates, constructed=False), **(values or {})}
    file, notes = as_file(model, values)
    entries = vintage_model(model.name, other_equations=True).entries if model.block else []
    inputs = Inputs.of(bank, values, entries, file.variables)
    notes = admitted(
        [*notes, *bank.notes, *inputs.settings.notes, *(check_units(entries, inputs) if entries else [])], allow
    )
    derived = {name: inputs[name] for name in file.variables - bank.series.keys()} if entries else {}
    derived = {name: path for name, path in derived.items() if not np.isnan(path).all()}
    bank = bank.updated(Bank(inputs.span, derived).over(bank.span)).with_constants(inputs.settings.constants)
    if not model.block and estimates:
        file, bank = with_estimates(file, bank, estimates)
    return WithBank(file, bank, notes)


def with_estimates(model: ModelFile, bank: Bank, estimates: Sequence[Estimated]) -> tuple[ModelFile, Bank]:
    if not all(estimated.renewal for estimated in estimates):
        raise InputError(f"An estimate for {model.name} must be made on that file, and one of these was not.")
    try:
        renewals = [Renewal.from_dict(each.renewal, bank.frequency) for each in estimates if each.renewal]
        new = renewed_model(model, renewals)
    except (KeyError, TypeError, AttributeError, ValueError) as error:
        if isinstance(error, InputError):
            raise
        raise InputError("An estimate is not as `estimate` wrote it: its part `model` is damaged.") from error
    return replace(new, notes=model.notes), renewed_bank(bank, model, new, renewals)
