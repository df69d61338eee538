"""A run as files from which Gekko can repeat it: the model, a bank for each of its two paths, and the commands."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from refimpl.base.errors import InputError, SolveError, warn
from refimpl.base.notes import Kind, Option, Remedy, as_note
from refimpl.base.text import listed
from refimpl.data.bank import Bank
from refimpl.formats.files import make_folder, write_file
from refimpl.formats.frm import frm_text, parse_frm
from refimpl.formats.gcm import COMMAND_FILE, GEKKO_FILES, MODEL_FILE, gcm_text
from refimpl.formats.writing import write_bank
from refimpl.graph.expression import substitute, variable
from refimpl.graph.model import Model
from refimpl.simulation.add_factors import not_reproduced, residual_name
from refimpl.simulation.bound import BoundModel
from refimpl.simulation.lookahead.leads import refuse_leads
from refimpl.simulation.runs import OneRun
from refimpl.simulation.setup import Data


def write_gekko(run: OneRun, folder: Path, shown: Sequence[str]) -> list[Path]:
    """`shown` are the series that Gekko is to print."""
    engine = run.engine
    if engine.static:
        cause = "A static run cannot be written for Gekko: its bank would hold the run in place of the lags."
        raise InputError(cause, Remedy("Leave out {}.", Option("static", True)))
    refuse_leads(engine.model, "Gekko would not repeat the run with our terminal values")
    _protect_inputs(engine, folder)
    renamed = _residual_names(engine.model)
    remarks = [f"{Path(engine.model.name).name}, {engine.span}. Written by adamref.", *engine.notes]
    if renamed:
        remarks.append(f"These series carry the data's residuals: {listed(renamed.values())}.")
    text = frm_text(_with_names(engine.model, renamed), engine.coefficients, remarks)
    paths = {"baseline": engine.baseline, "scenario": run.solved} if run.shocks else {"baseline": run.solved}
    banks = {name: _bank(engine, path, renamed) for name, path in paths.items()}
    _solve_again(text, banks, engine)
    make_folder(folder)
    write_file(folder / MODEL_FILE, text)
    for name, bank in banks.items():
        write_bank(folder / f"{name}.csv", bank)
    if "scenario" not in banks and (folder / "scenario.csv").exists():
        warn(f"{folder / 'scenario.csv'} is from an earlier run, and does not go with these files.")
    constructed = [note for note in engine.notes if as_note(note).kind is Kind.CONSTRUCTED]
    heading = [remarks[0], *constructed, *(f"Scenario: {shock}" for shock in run.shocks)]
    write_file(folder / COMMAND_FILE, gcm_text(engine.span, list(banks), shown, heading))
    return [folder / name for name in (MODEL_FILE, *(f"{name}.csv" for name in banks), COMMAND_FILE)]


def _protect_inputs(engine: BoundModel, folder: Path) -> None:
    inputs = [Path(name) for name in (engine.model.name, engine.inputs.bank.source) if Path(name).is_file()]
    for path in (folder / name for name in GEKKO_FILES):
        if path.exists() and any(map(path.samefile, inputs)):
            raise InputError(f"{path} is an input of this run, and would be overwritten. Choose another folder.")


def _residual_names(model: Model) -> dict[str, str]:
    """Names that Gekko can read, for the series that a fit has added."""
    taken = set(model.variables)
    renamed = {}
    for name in model.relations:
        if residual_name(name) in model.variables:
            new = f"{name}_residual"
            while new in taken:
                new += "_"
            taken.add(new)
            renamed[residual_name(name)] = new
    return renamed


def _with_names(model: Model, renamed: Mapping[str, str]) -> Model:
    variables = {old: variable(new) for old, new in renamed.items()}
    relations = {name: replace(r, core=substitute(r.core, variables)) for name, r in model.relations.items()}
    return replace(model, relations=relations)


def _bank(engine: BoundModel, path: Data, renamed: Mapping[str, str]) -> Bank:
    """Every series of the model, as the run used or solved it."""
    model = engine.model
    series = {name: path[name] for name in model.variables}
    for name in model.reversed_after:  # the period's equations saw the value that it had before
        series[name] = np.where(np.isnan(engine.data[name]), path[name], engine.data[name])
    for relation in (model.relations[name] for name in model.endogenous):
        held = relation.held_name
        if relation.switch_name in model.switches and held not in model.read_by_cores and held not in model.relations:
            series[held] = np.where(path[relation.switch_name] == 0, path[relation.name], path[held])  # as Gekko does
    named = {renamed.get(name, name): values for name, values in series.items()}
    return Bank(engine.window, dict(sorted(named.items())))


def _solve_again(text: str, banks: Mapping[str, Bank], engine: BoundModel) -> None:
    """Reads the text back and solves it afresh, as Gekko will. A model with several solutions can end elsewhere."""
    with warnings.catch_warnings(action="ignore"):  # the run has given them
        model = parse_frm(text, MODEL_FILE, engine.span.frequency)
    for name, bank in banks.items():
        again = BoundModel(model, bank, engine.span)
        try:
            missed = not_reproduced(again.setup, again.baseline)
        except SolveError as error:
            warn(f"Gekko may fail on {name}.csv: we do, when we start from each period before. {error.cause}")
            continue
        if missed:
            warn(f"Solved afresh, {MODEL_FILE} on {name}.csv gives other values than this run for {listed(missed)}.")
