"""The choices behind a forecast, and the record of what was done."""

import contextlib
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import NamedTuple

from refimpl.base.errors import DataWarning, InputError
from refimpl.base.notes import Kind, Note, Remedy, as_note
from refimpl.base.periods import Span
from refimpl.base.text import short

CHOICES = {
    "calibrate": ("estimate", "constants", "published"),
    "add_factors": ("fade", "hold", "mean", "zero"),
    "trend": ("mean", "hp"),
}


@dataclass(frozen=True)
class Method:
    """The options of `forecast`, which explains them."""

    calibrate: str = "estimate"
    add_factors: str = "fade"
    trend: str = "mean"
    growth: float | None = None
    inflation: float | None = None
    sample: str | None = None
    values: Mapping[str, float] = field(default_factory=dict)
    engine: str = "auto"

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise InputError(f"{name} is {' or '.join(choices)}, not '{short(getattr(self, name))}'.")


@dataclass(frozen=True)
class Calibrated:
    """How one equation was fitted to the data."""

    variable: str
    equation: str
    method: str  # what was done, which is "constants" where "estimate" had to fall back
    fell_back: bool
    sample: Span | None
    coefficients: Mapping[str, float]  # by label
    published: Mapping[str, float]
    left: str  # the unit of `sd`
    sd: float  # the regression's standard error, or 0 without a sample
    autocorrelation: float  # of its residuals, or 0 if it is slight


class Stage(Enum):
    DATA = "Data"
    CALIBRATION = "Calibration"
    EXOGENOUS = "Exogenous series"
    ASSUMPTION = "Assumptions"
    RESIDUALS = "Residuals"
    SCENARIO = "Scenarios"


class Step(NamedTuple):
    """One thing that was done or assumed."""

    stage: Stage
    note: Note


@dataclass
class Log:
    steps: list[Step] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    solved_by: str = ""  # the engine of the latest solving

    @property
    def notes(self) -> list[Note]:
        return [step.note for step in self.steps]

    def step(self, stage: Stage, text: str, names: Iterable[str] = ()) -> None:
        self.steps.append(Step(stage, Note(Kind.ASSUMED, text, names=names)))

    def doubt(self, text: str, *remedies: Remedy, kind: Kind = Kind.GENERAL, names: Sequence[str] = ()) -> None:
        self.warnings.append(Note(kind, text, *remedies, names=names))

    def add(self, doubts: Iterable[str]) -> None:
        """Those that are not there already."""
        self.warnings += [note for note in dict.fromkeys(map(as_note, doubts)) if note not in self.warnings]

    @contextlib.contextmanager
    def listening(self) -> Iterator[None]:
        """What the lower floors warn of belongs in the memo too."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", DataWarning)
            yield
        self.add(each.message.note for each in caught if isinstance(each.message, DataWarning))
