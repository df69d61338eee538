"""ModelFlow's .pcim: JSON, plain or gzipped, with a model's text, its descriptions and its last databank.

It may be named .json too. Nothing in it is evaluated or unpickled.
"""

import gzip
import io
import json
import math
import re
import zlib
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.periods import Span, parse_period
from refimpl.base.text import short
from refimpl.data.bank import Bank, Record, bank_of, require_room
from refimpl.formats.models.frm import MAX_MODEL_FILE, ModelFile, parse_frm
from refimpl.formats.reading import MEGABYTE, decode, read_bytes

MAX_PCIM = 128 * MEGABYTE  # on disk, and again when unpacked; FRB/US with its bank has 4 MB
GZIP, PICKLE, ZIP = b"\x1f\x8b", b"\x80", b"PK\x03\x04"
SUFFIXES = (".pcim", ".pc")
MODEL_KEY = re.compile(r'"frml"\s*:')


def is_pcim(path: Path) -> bool:
    """By its name, or for a .json by its content. Pickles count, so that they are refused for what they are."""
    return _is_named(path, *SUFFIXES) or (is_json(path) and _holds_model(path))


def is_json(path: Path) -> bool:
    return _is_named(path, ".json")


def _is_named(path: Path, *suffixes: str) -> bool:
    return path.name.lower().removesuffix(".gz").endswith(suffixes)


def _holds_model(path: Path) -> bool:
    """A file that has the key and is cut short counts, and one that cannot be opened is left to the other readers."""
    has_key = False
    try:
        text = _text(path)
        has_key = bool(MODEL_KEY.search(text))
        return has_key and "frml" in _parsed(text, str(path))
    except InputError:
        return has_key


def read_pcim_model(path: Path, frequency: int | None = None) -> ModelFile:
    document = _document(path)
    text = document.get("frml")
    if not isinstance(text, str):
        raise InputError(f"{path}: it has no model text under 'frml', so it is no .pcim file of ModelFlow's.")
    if len(text) > MAX_MODEL_FILE:
        raise InputError(f"{path}: its model is larger than the limit of {MAX_MODEL_FILE // MEGABYTE} MB.")
    model = parse_frm(decode(text.encode(errors="replace")), str(path), frequency, only_modelflow=True)
    return replace(model, descriptions=_descriptions(document))


def read_pcim_descriptions(path: Path) -> dict[str, str]:
    return _descriptions(_document(path))


def read_pcim_bank(path: Path) -> Bank:
    document = _document(path)
    source = str(path)
    columns = document.get("lastdf")
    if isinstance(columns, str):
        columns = _parsed(columns, f"{source}, the databank")
    if not columns:
        raise InputError(f"{source}: it holds no databank. ModelFlow saves one only with a model that has been solved.")
    if not isinstance(columns, dict) or not all(isinstance(column, dict) for column in columns.values()):
        raise InputError(f"{source}: its databank is not laid out as series with a value for each period.")
    span, periods = _periods(columns, source)
    require_room(len(columns), span, source)
    labels = _descriptions(document)
    records = [_record(name, column, span, periods, source) for name, column in columns.items()]
    records = [record._replace(label=labels.get(record.name.lower(), "")) for record in records]
    return bank_of(records, source, None)


def _document(path: Path) -> dict[str, Any]:
    document = _parsed(_text(path), str(path))
    if not isinstance(document, dict):
        raise InputError(f"{path}: it is JSON, but no .pcim file of ModelFlow's.")
    return document


def _text(path: Path) -> str:
    content = read_bytes(path, MAX_PCIM)
    if content.startswith(GZIP):
        content = _unpacked(content, path)
    if content.startswith(PICKLE):
        raise InputError(
            f"{path}: this is a Python pickle, which could run any code, so it is never opened. "
            "In ModelFlow, save the model as a .pcim with modeldump."
        )
    if content.startswith(ZIP):
        raise InputError(f"{path}: this is a zip archive. Only a .pcim that is JSON, plain or gzipped, can be read.")
    return decode(content)


def _unpacked(content: bytes, path: Path) -> bytes:
    try:
        with gzip.open(io.BytesIO(content)) as file:
            unpacked = file.read(MAX_PCIM + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{path}: the gzip archive is damaged or cut short ({error}).") from error
    if len(unpacked) > MAX_PCIM:
        raise InputError(f"{path}: it unpacks to more than the limit of {MAX_PCIM // MEGABYTE} MB.")
    return unpacked


def _parsed(text: str, place: str) -> Any:
    try:
        return json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{place}, line {error.lineno}, column {error.colno}: a .pcim file is JSON, and this is not, "
            f"or it is cut short ({error.msg})."
        ) from error
    except RecursionError:
        raise InputError(f"{place}: the JSON is nested too deeply for a .pcim file.") from None


def _descriptions(document: dict[str, Any]) -> dict[str, str]:
    described = document.get("var_description")
    if not isinstance(described, dict):
        return {}
    texts = {name.lower(): text for name, text in described.items() if isinstance(text, str)}
    # JSON can hold half a surrogate pair, which cannot be printed.
    return {name: " ".join(text.encode(errors="replace").decode().split()) for name, text in texts.items()}


def _periods(columns: dict[str, dict[str, Any]], source: str) -> tuple[Span, dict[str, int]]:
    """The bank's span, and the period that each label stands for."""
    periods = {}
    frequencies = set()
    for label in dict.fromkeys(label for column in columns.values() for label in column):
        parsed = parse_period(label)
        if parsed is None:
            raise InputError(f"{source}: its databank has '{short(label)}' for a period: no year, quarter or month.")
        periods[label] = parsed[0]
        frequencies.add(parsed[1])
    if len(frequencies) != 1 or len(set(periods.values())) < len(periods):
        raise InputError(f"{source}: its databank must have periods, of one frequency, and each only once.")
    return Span(min(periods.values()), max(periods.values()), frequencies.pop()), periods


def _record(name: str, column: dict[str, Any], span: Span, periods: dict[str, int], source: str) -> Record:
    values = np.full(len(span.periods), np.nan)
    problem = ""
    for label, value in column.items():
        if isinstance(value, float | bool):
            values[periods[label] - span.first] = value if math.isfinite(value) else math.nan
        elif value is not None and not problem:
            problem = f"{source}: {short(name)} has '{short(value)}' in {label}, which is no number."
    return Record(name, span.frequency, span.first, values, problem=problem)
