"""Whether a bank can carry a forecast. Each model is tried on it, so the answer is the forecast's own."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from refimpl.base.errors import InputError, MissingDataError
from refimpl.base.findings import warning
from refimpl.base.notes import Kind, Note, Option
from refimpl.base.periods import describe
from refimpl.base.text import listed
from refimpl.data.bank import Bank
from refimpl.equations.declare import catalogue
from refimpl.forecasting.forecast import Basis, project
from refimpl.forecasting.history import history_of
from refimpl.forecasting.method import Method
from refimpl.forecasting.steps.fill_gaps import completed, needed_series
from refimpl.graph.model import Model, vintage_model
from refimpl.graph.structure import main_series

REFIT = Option("calibrate", "constants")  # the remedy for constants that do not suit the data


@dataclass(frozen=True)
class Trial:
    """A forecast of one period, with the default choices."""

    model: str
    missing: Sequence[str] = ()
    is_beside_the_point: bool = False  # even its main series is missing
    obstacle: Note | None = None  # what else stops it
    warnings: Sequence[Note] = ()
    last: int | None = None  # the period after which it starts, if it runs
    as_published: bool = False  # whether the published constants suit the data too

    @property
    def runs(self) -> bool:
        return self.last is not None


def candidates(frequency: int) -> list[Model]:
    """Each vintage's main model, and those for another part of the economy, such as wages."""
    blocks = [name for name, block in catalogue.BLOCKS.items() if not block.is_sketch]
    main = {name: vintage_model(name) for name in blocks if name in catalogue.vintages()}
    covered = {name for model in main.values() for name in model.endogenous}
    others = [model for model in map(vintage_model, blocks) if covered.isdisjoint(model.endogenous)]
    by_name = sorted(main.values(), key=lambda model: model.name) + sorted(others, key=lambda model: model.name)
    return [model for model in by_name if model.frequency in (None, frequency)]


def trial_of(model: Model, bank: Bank) -> Trial:
    holes = _holes(model, bank)
    try:
        last = completed(history_of(model, bank, Method())).last
        warnings = project(Basis(model, bank, Method(), until=last + 1)).log.warnings
    except MissingDataError as error:
        absent = [name for name in error.series if name not in bank]
        if absent:
            return Trial(model.name, missing=absent, is_beside_the_point=main_series(model)[0] in absent)
        return Trial(model.name, obstacle=error.note, warnings=holes)
    except InputError as error:
        return Trial(model.name, obstacle=error.note, warnings=holes)
    return Trial(
        model.name, warnings=[*holes, *warnings], last=last, as_published=_suits_as_published(model, bank, last)
    )


def _suits_as_published(model: Model, bank: Bank, last: int) -> bool:
    try:
        warnings = project(Basis(model, bank, Method(calibrate="published"), until=last + 1)).log.warnings
    except InputError:
        return False
    remedies = [mention for note in warnings for remedy in note.remedies for mention in remedy.mentions]
    return REFIT not in remedies and not any(note.kind is Kind.UNITS for note in warnings)


def _holes(model: Model, bank: Bank) -> list[Note]:
    """An equation is calibrated only on what follows its last hole."""
    found = {}
    for name in (name for name in needed_series(model) if name in bank.series):
        known = ~np.isnan(bank.series[name])
        is_inside = np.logical_or.accumulate(known) & np.logical_or.accumulate(known[::-1])[::-1]
        holes = bank.first + np.flatnonzero(is_inside & ~known)
        if holes.size:
            found[name] = f"{name} in {describe(holes.tolist(), bank.frequency)}"
    if not found:
        return []
    text = f"There are holes, which can shorten the sample: {listed(found.values(), separator='; ')}."
    return [warning("holes", text, kind=Kind.SAMPLE, names=found)]
