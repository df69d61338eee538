"""A run as files from which Gekko can repeat it: the model, a bank for each of its two paths, and the commands."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from refimpl.base.errors import InputError, SolveError
from refimpl.base.findings import admitted, refusal, warning
from refimpl.base.notes import Kind, Note, Option, Remedy
from refimpl.base.text import listed
from refimpl.data.bank import Bank
from refimpl.formats.banks.writing import csv_text
from refimpl.formats.files import make_folder, write_file
from refimpl.formats.inputs import job_reading, require_no_input
from refimpl.formats.models.frm import parse_frm
from refimpl.formats.models.frm_writing import frm_text
from refimpl.formats.models.gcm import COMMAND_FILE, GEKKO_FILES, MODEL_FILE, gcm_text, unchanged, with_digests
from refimpl.formats.reading import decode, read_bytes
from refimpl.graph.expression import substitute, variable
from refimpl.graph.model import Model
from refimpl.simulation.add_factors import not_reproduced, residual_name
from refimpl.simulation.bound import BoundModel, bound_to
from refimpl.simulation.leads import refuse_leads
from refimpl.simulation.runs import SolvedPath
from refimpl.simulation.setup import Data


def write_gekko(run: SolvedPath, folder: Path, shown: Sequence[str]) -> tuple[list[Path], list[Note]]:
    """The files, and what was found. `shown` are the series that Gekko is to print."""
    bound = run.bound
    if bound.setup.static:
        cause = "A static run cannot be written for Gekko: its bank would hold the run in place of the lags."
        raise InputError(cause, Remedy("Leave out {}.", Option("static", True)))
    refuse_leads(bound.model, "Gekko would not repeat the run with our terminal values")
    earlier = _own_files(folder)
    renamed = _residual_names(bound.model)
    remarks = [f"{Path(bound.model.name).name}, {bound.span}. Written by adamref.", *bound.notes]
    if renamed:
        remarks.append(f"These series carry the data's residuals: {listed(renamed.values())}.")
    text = frm_text(_with_names(bound.model, renamed), bound.coefficients, remarks)
    paths = {"baseline": bound.baseline, "scenario": run.solved} if run.shocks else {"baseline": run.solved}
    banks = {name: _bank(bound, path, renamed) for name, path in paths.items()}
    notes = admitted(_check_repeated(text, banks, bound), bound.allow)
    constructed = [note for note in bound.notes if note.kind is Kind.CONSTRUCTED]
    heading = [remarks[0], *constructed, *(f"Scenario: {shock}" for shock in run.shocks)]
    contents = {MODEL_FILE: text, **{f"{name}.csv": csv_text(bank.rows()) for name, bank in banks.items()}}
    contents[COMMAND_FILE] = with_digests(gcm_text(bound.span, list(banks), shown, heading), contents)
    if foreign := [name for name in contents if (folder / name).exists() and name not in earlier]:
        raise InputError(
            f"{folder} holds {listed(foreign)}, which adamref did not write or which has been changed since, and "
            "would be overwritten. Choose another folder."
        )
    for name in GEKKO_FILES:
        require_no_input(folder / name)
    make_folder(folder)
    for name, content in contents.items():
        write_file(folder / name, content)
    for name in earlier - contents.keys():  # a scenario that no longer goes with the other files
        (folder / name).unlink()
    return [folder / name for name in contents], notes


def _own_files(folder: Path) -> set[str]:
    """Those that an earlier run wrote, and that are still as it left them."""
    with job_reading(is_apart=True):
        return unchanged(
            {name: decode(read_bytes(folder / name)) for name in GEKKO_FILES if _has_content(folder / name)}
        )


def _has_content(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0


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


def _bank(bound: BoundModel, path: Data, renamed: Mapping[str, str]) -> Bank:
    """Every series of the model, as the run used or solved it."""
    model = bound.model
    series = {name: path[name] for name in model.variables}
    for name in model.reversed_after:  # the period's equations saw the value that it had before
        series[name] = np.where(np.isnan(bound.data[name]), path[name], bound.data[name])
    for relation in (model.relations[name] for name in model.endogenous):
        held = relation.held_name
        if relation.switch_name in model.switches and held not in model.read_by_cores and held not in model.relations:
            series[held] = np.where(path[relation.switch_name] == 0, path[relation.name], path[held])  # as Gekko does
    named = {renamed.get(name, name): values for name, values in series.items()}
    return Bank(bound.window, dict(sorted(named.items())))


def _check_repeated(text: str, banks: Mapping[str, Bank], bound: BoundModel) -> Iterator[Note]:
    """Reads the text back and solves it afresh, as Gekko will. A model with several solutions can end elsewhere."""
    model = parse_frm(text, MODEL_FILE, bound.span.frequency)
    for name, bank in banks.items():
        again = bound_to(model, bank, bound.span)
        try:
            missed = not_reproduced(again.setup, again.baseline)
        except SolveError as error:
            yield warning("gekko-may-fail", f"Gekko may fail on {name}.csv: we do, when we start afresh. {error.cause}")
            continue
        if missed:
            cause = f"Solved afresh, {MODEL_FILE} on {name}.csv gives other values than this run for {listed(missed)}."
            yield refusal("not-repeated", cause, names=missed)
