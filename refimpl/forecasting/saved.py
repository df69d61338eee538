"""A saved forecast: all that it rests on, and the numbers that it gave. This is a stored format."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.periods import label, parse_span
from refimpl.base.text import short
from refimpl.data.bank import CONSTRUCTED_SOURCE, Array, Bank
from refimpl.equations.declare.catalogue import GLOSSARY
from refimpl.forecasting.forecast import Basis, Projection
from refimpl.forecasting.method import Calibration, Method
from refimpl.forecasting.series import has_values
from refimpl.formats.models.frm import parse_frm
from refimpl.formats.models.frm_writing import frm_text
from refimpl.formats.reading import decode, read_bytes
from refimpl.formats.selection import typed_expression
from refimpl.graph.model import Model, vintage_model
from refimpl.simulation.shocks.language import parse_shock
from refimpl.simulation.shocks.scenarios import Scenario

KIND, FORMAT = "adamref forecast", 1
OPTIONS = ("calibrate", "add_factors", "trend", "growth", "inflation", "sample", "basic")


class Saved(NamedTuple):
    basis: Basis
    calibration: Calibration
    first: int  # the first period that was forecast
    baseline: Bank  # the endogenous series, with their history


def saved_of(projection: Projection) -> Saved:
    setup = projection.setup
    baseline = Bank(setup.window, setup.data).over(projection.whole_span, setup.model.endogenous)
    return Saved(projection.basis, projection.history.calibration, setup.span.first, baseline)


def saved_text(saved: Saved) -> str:
    """Of the bank, it holds only the series that a model could read."""
    basis, frequency = saved.basis, saved.baseline.frequency
    read = [name for name in basis.bank.series if name in GLOSSARY or name in basis.model.variables]
    document = {
        "kind": KIND,
        "format": FORMAT,
        "model": _model(basis.model),
        "frequency": frequency,
        "first": label(saved.first, frequency),
        "until": label(basis.until, frequency),
        "from": None if basis.start is None else label(basis.start, frequency),
        "options": {name: getattr(basis.method, name) for name in OPTIONS},
        "values": {name: str(value) for name, value in basis.method.values.items()},
        "allow": sorted(basis.method.allow),
        "scenarios": {each.name: list(map(str, each.shocks)) for each in basis.scenarios},
        "coefficients": saved.calibration.coefficients,
        "corrections": _bank(saved.calibration.corrections),
        "data": _bank(basis.bank.only(set(read) - basis.bank.problems.keys())),
        "recent": basis.recent and _bank(basis.recent.only(basis.recent.series.keys() & {*GLOSSARY, *read})),
        "baseline": _bank(saved.baseline),
    }
    return json.dumps(document, ensure_ascii=False, allow_nan=False) + "\n"


def _model(model: Model) -> dict[str, str]:
    if model.block and model.relations.keys() == vintage_model(model.name).relations.keys():
        return {"vintage": model.name}
    if model.block:
        raise InputError("A forecast with a part of a vintage cannot be saved.")
    return {"name": Path(model.name).name, "frml": frm_text(model, {}, [])}


def _bank(bank: Bank) -> dict[str, Any]:
    series = {name: values.tolist() for name, values in bank.series.items() if has_values(values)}
    return {
        "source": bank.source if bank.source == CONSTRUCTED_SOURCE else Path(bank.source).name,
        "frequency": bank.frequency,
        "periods": str(bank.span),
        "series": {name: [x if math.isfinite(x) else None for x in values] for name, values in series.items()},
    }


def read_saved(path: Path) -> Saved:
    text = decode(read_bytes(path))
    try:
        document = json.loads(text)
        if document["kind"] != KIND:
            raise ValueError("it is another kind of file")
        if document["format"] != FORMAT:
            raise ValueError(f"its format, {short(document['format'])}, needs a newer adamref")
        return _saved(document)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        cause = f"it lacks {error}" if isinstance(error, KeyError) else short(error).rstrip(".")
        raise InputError(f"{path} cannot be read as a saved forecast: {cause}.") from error


def _saved(document: Mapping[str, Any]) -> Saved:
    frequency, model = document["frequency"], document["model"]
    parse = partial(parse_shock, parser=partial(typed_expression, frequency=frequency))

    def period(key: str) -> int:
        return parse_span(document[key], frequency).first

    basis = Basis(
        vintage_model(model["vintage"]) if "vintage" in model else parse_frm(model["frml"], model["name"], frequency),
        _read_bank(document["data"]),
        replace(Method(), **document["options"], values=dict(document["values"]), allow=list(document["allow"])),
        until=period("until"),
        start=document["from"] and period("from"),
        scenarios=[Scenario(name, tuple(map(parse, texts))) for name, texts in document["scenarios"].items()],
        recent=document["recent"] and _read_bank(document["recent"]),
    )
    coefficients = {name: float(value) for name, value in document["coefficients"].items()}
    calibration = Calibration(coefficients, _read_bank(document["corrections"]))
    return Saved(basis, calibration, period("first"), _read_bank(document["baseline"]))


def _read_bank(stored: Mapping[str, Any]) -> Bank:
    span = parse_span(stored["periods"], stored["frequency"])
    series: dict[str, Array] = {name: np.array(values, dtype=float) for name, values in stored["series"].items()}
    if any(values.shape != (len(span.periods),) for values in series.values()):
        raise ValueError(f"a series does not cover {span}")
    return Bank(span, series, str(stored["source"]))
