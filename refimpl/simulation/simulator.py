"""From what a user gives, a model's name or file and perhaps some data, to an engine."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from refimpl.data.bank import Bank
from refimpl.data.periods import frequency_of, parse_span
from refimpl.data.settings import settle, stand_in_note, stand_ins
from refimpl.errors import InputError, listed
from refimpl.formats.sources import as_bank, as_model, as_names
from refimpl.graph.model import Model
from refimpl.simulation.baseline import Growth, assumed_levels, constructed_bank
from refimpl.simulation.engine import Engine, Shocks
from refimpl.simulation.results import Run
from refimpl.simulation.stochastic import stochastic


class Simulator(Engine):
    """A vintage or model file with its data and period, for `run`, `run_many` and `stochastic`.

    Without `data`, a vintage runs on a constructed baseline, which `growth`, `inflation` and `rate` shape.
    `values` holds constant series and coefficients, and `rename` maps our names to the data's. `fit` first
    sets the add-factors so that the run reproduces the data. `paper` leaves out the closing identities.
    """

    stochastic = stochastic

    def __init__(
        self,
        model: str | Path | Model,
        data: Any = None,
        *,
        period: str,
        values: Mapping[str, float] | None = None,
        rename: Mapping[str, str] | None = None,
        only: Iterable[str] = (),
        exogenize: Iterable[str] = (),
        paper: bool = False,
        static: bool = False,
        fit: bool = False,
        stand_in: bool = False,
        growth: float | None = None,
        inflation: float | None = None,
        rate: float | None = None,
    ) -> None:
        likely = frequency_of(period)
        bank: Bank | None = None if data is None else as_bank(data, rename, likely)
        whole = as_model(model, bank.frequency if bank else likely)
        chosen = whole.select(as_names(only), as_names(exogenize))
        if paper:
            if not whole.block:
                raise InputError("Only a vintage has a paper's equations to keep. For a file, use --only.")
            own = [name for name, r in chosen.relations.items() if r.entry and r.entry.id in whole.block.equations]
            if not own:
                raise InputError("None of the chosen equations is the paper's. Leave out --paper, or choose others.")
            chosen = chosen.select(own)
        shape = {k: v for k, v in {"growth": growth, "inflation": inflation, "rate": rate}.items() if v is not None}
        settings = settle(values, whole.variables, whole.coefficients)
        borrowed = stand_ins(chosen.coefficients, settings.coefficients) if stand_in or bank is None else {}
        notes = []
        if bank is None:
            if not whole.block or rename:
                raise InputError(f"{'Renaming series' if whole.block else whole.name} needs a databank: give --data.")
            span = parse_span(period, whole.frequency or 1)
            bank = constructed_bank(whole.name, span, Growth(**shape), settings)
            notes.append(f"Constructed data, not observations: a balanced-growth baseline ({Growth(**shape)}).")
            if assumed := assumed_levels(whole, bank, settings):
                notes.append(assumed)
        elif shape:
            raise InputError(f"{', '.join(shape)} shapes the constructed baseline, and cannot go with data.")
        else:
            span = parse_span(period, bank.frequency, bank.span)
        if borrowed:
            notes.append(stand_in_note(borrowed))
        if unused := sorted(settings.constants.keys() - chosen.variables):
            raise InputError(f"{listed(unused)} is set, but none of the chosen equations uses it.")
        used = {name: value for name, value in settings.coefficients.items() if name in chosen.coefficients}
        super().__init__(chosen, bank, span, settings.constants | used | borrowed, static, fit, notes)
        if whole.block or chosen is not whole:
            self.notes += _scope(whole, self.model)


def _scope(whole: Model, chosen: Model) -> list[str]:
    title = whole.block.title if whole.block else f"Part of {whole.name}"
    return [
        f"{title}, {len(chosen.relations)} equations. These are not the full model's multipliers.",
        f"Held fixed: {listed(chosen.exogenous, most=60)}.",
    ]


def simulate(
    model: str | Path | Model,
    data: Any = None,
    *,
    period: str,
    shocks: Shocks = (),
    targets: Mapping[Any, str] | None = None,
    **options: Any,
) -> Run:
    """One run. The options are those of `Simulator`."""
    return Simulator(model, data, period=period, **options).run(shocks, targets)
