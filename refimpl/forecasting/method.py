"""The choices behind a forecast, and the record of what was done."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import NamedTuple

from refimpl.base.errors import InputError
from refimpl.base.findings import admitted, remark
from refimpl.base.notes import Kind, Note
from refimpl.base.periods import Span
from refimpl.base.text import short
from refimpl.data.bank import Array, Bank
from refimpl.graph.model import Model
from refimpl.simulation.draws.residuals import generator

CHOICES = {
    "calibrate": ("estimate", "constants", "published"),
    "add_factors": ("auto", "fade", "hold", "mean", "zero"),
    "trend": ("auto", "mean", "hp"),
}


@dataclass(frozen=True)
class Method:
    """The options of `forecast`, which explains them."""

    calibrate: str = "estimate"
    add_factors: str = "auto"
    trend: str = "auto"
    growth: float | None = None
    inflation: float | None = None
    sample: str | None = None
    values: Mapping[str, float] = field(default_factory=dict)
    engine: str = "auto"
    allow: Collection[str] = ()
    basic: bool = False
    in_any_units: bool = False  # as `basic` finds it: no series in the bank ties a price to a base year

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) not in choices:
                raise InputError(f"{name} is {' or '.join(choices)}, not '{short(getattr(self, name))}'.")

    def for_model(self, model: Model) -> "Method":
        """With the trend correction that the model declares, unless one is chosen."""
        return replace(self, trend=model.block.trend if model.block else "mean") if self.trend == "auto" else self


class Slopes(NamedTuple):
    """How well the data, or else the paper, know an equation's slopes."""

    values: Mapping[str, float]
    covariance: Array
    limits: Mapping[str, tuple[float, float]]  # beyond which an estimate would not have been believed

    def drawn(self, draws: int, seed: int) -> dict[str, Array]:
        if not self.values:
            return {}
        means = list(self.values.values())
        table = generator(seed, " ".join(self.values)).multivariate_normal(means, self.covariance, draws, "ignore")
        return {name: row.clip(*self.limits[name]) for name, row in zip(self.values, table.T)}


class Calibration(NamedTuple):
    """All that calibrating gave, so that other data can be run with it."""

    coefficients: Mapping[str, float]
    corrections: Bank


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
    slopes: Slopes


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
    allow: Collection[str] = ()
    steps: list[Step] = field(default_factory=list)
    warnings: list[Note] = field(default_factory=list)
    solved_by: str = ""  # the engine of the latest solving

    @property
    def notes(self) -> list[Note]:
        return [step.note for step in self.steps]

    def step(self, stage: Stage, code: str, text: str, names: Iterable[str] = ()) -> None:
        self.add([remark(code, text, kind=Kind.ASSUMED, names=names)], stage)

    def add(self, notes: Iterable[Note], stage: Stage = Stage.DATA) -> None:
        """Each finding once: a remark as a step, and a warning as such. A refusal is raised, unless it is allowed."""
        for note in admitted(notes, self.allow):
            if note.is_warning and note not in self.warnings:
                self.warnings.append(note)
            elif not note.is_warning and note not in self.notes:
                self.steps.append(Step(stage, note))
