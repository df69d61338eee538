"""Gekko's databanks: .gbk 1.0 to 1.2, and .tsdx, which is the same container."""

import itertools
import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from refimpl.base import periods
from refimpl.base.errors import InputError
from refimpl.base.text import short
from refimpl.data.bank import MAX_CELLS, Array, Record
from refimpl.formats.banks.tsd import parse_tsd, tsd_decoded
from refimpl.formats.reading import decode

INFO = "databankinfo.xml"
FREQUENCIES = {0: 1, 1: 4, 2: 12}
TIMELESS, ARRAY_PARENT = 2, 3
VARINT, SIZED = 0, 2  # kinds of protobuf field
FIXED_SIZES = {1: 8, 5: 4}  # in bytes, of the other kinds
MAX_FIELDS = 500_000  # in one message: the series of a bank, or the values of a series


class DamagedError(Exception):
    pass


class Message:
    """A protobuf message, read without its schema."""

    def __init__(self, data: memoryview) -> None:
        self.fields: dict[int, list[Any]] = {}
        self._data = data
        self._at = 0
        for count in itertools.count():
            if self._at == len(data):
                break
            if count == MAX_FIELDS:
                raise DamagedError(f"one of its lists passes the limit of {MAX_FIELDS:,} entries")
            field, kind = divmod(self._varint(), 8)
            if kind not in (VARINT, SIZED, *FIXED_SIZES) or not field:
                raise DamagedError("a field of an unknown kind")
            self.fields.setdefault(field, []).append(self._value(kind))

    def _value(self, kind: int) -> int | memoryview:
        if kind == VARINT:
            return self._varint()
        return self._bytes(self._varint() if kind == SIZED else FIXED_SIZES[kind])

    def _varint(self) -> int:
        value = 0
        for shift in range(0, 70, 7):
            byte = self._bytes(1)[0]
            value |= (byte & 127) << shift
            if byte < 128:
                return value
        raise DamagedError("a number without end")

    def _bytes(self, count: int) -> memoryview:
        if self._at + count > len(self._data):
            raise DamagedError("it ends too early")
        self._at += count
        return self._data[self._at - count : self._at]

    def _all(self, field: int, kind: type) -> list[Any]:
        values = self.fields.get(field, [])
        if not all(isinstance(value, kind) for value in values):
            raise DamagedError(f"field {field} is of the wrong kind")
        return values

    def integer(self, field: int, default: int = 0) -> int:
        values = self._all(field, int)
        return (values[-1] + 2**63) % 2**64 - 2**63 if values else default

    def texts(self, field: int) -> list[str]:
        return [bytes(value).decode("utf-8", "replace") for value in self._all(field, memoryview)]

    def text(self, field: int) -> str:
        return "".join(self.texts(field)[-1:])

    def doubles(self, field: int) -> Array:
        pieces = self._all(field, memoryview)
        if sum(map(len, pieces)) > 8 * MAX_FIELDS:
            raise DamagedError(f"a series passes the limit of {MAX_FIELDS:,} values")
        packed = b"".join(pieces)
        if len(packed) % 8:
            raise DamagedError("a list of values is cut short")
        return np.frombuffer(packed, "<f8").astype(float)

    def messages(self, field: int) -> Iterator["Message"]:
        return map(Message, self._all(field, memoryview))

    def message(self, field: int) -> "Message":
        return next(self.messages(field), None) or Message(memoryview(b""))


def parse_gbk(members: dict[str, bytes], source: str) -> list[Record]:
    members = {name.lower(): content for name, content in members.items()}
    stated = re.search(r'databankVersion\s*=\s*["\']([^"\']*)', decode(members[INFO]))
    version = stated[1] if stated else "1.0"
    if version not in ("1.0", "1.1", "1.2"):
        raise InputError(f"{source}: databank version {short(version)} is not supported; 1.0 to 1.2 are.")
    data = _data_member(members, version)
    if data is None:
        raise InputError(f"{source}: the archive holds no data for a databank of version {version}.")
    if version == "1.0":
        return list(parse_tsd(tsd_decoded(data), source, width=21))
    return _records(data, version, source)


def _data_member(members: dict[str, bytes], version: str) -> bytes | None:
    for name, content in members.items():
        is_data = name.endswith(".tsd") if version == "1.0" else name in ("databank.data", "databank.bin")
        if is_data:
            return content
    return None


def _records(data: bytes, version: str, source: str) -> list[Record]:
    records: list[Record] = []
    count = 0
    try:
        for record in _variables(data, version):
            count += record.values.size
            if count > MAX_CELLS or len(records) > MAX_FIELDS:
                raise InputError(f"{source}: it passes the limit of {MAX_CELLS:,} values or {MAX_FIELDS:,} series.")
            records.append(_with_problem(record, source) if record.frequency else record)
    except DamagedError as error:
        raise InputError(f"{source}: the databank is damaged: {error}.") from error
    return records


def _variables(data: bytes, version: str) -> Iterator[Record]:
    for entry in Message(memoryview(data)).messages(1):
        yield from _series_11(entry.message(2)) if version == "1.1" else _variable_12(entry)


def _with_problem(record: Record, source: str) -> Record:
    """An infinite value is a failed calculation, and not a missing value."""
    infinite = np.flatnonzero(np.isinf(record.values))
    if not infinite.size:
        return record
    when = "" if record.timeless else f" in {periods.label(record.first + int(infinite[0]), record.frequency)}"
    return record._replace(problem=f"{source}: {short(record.name)} is infinite{when}.")


def _period(year: int, sub: int, frequency: int) -> int:
    if frequency and sub > frequency:
        raise DamagedError(f"a series is anchored in part {sub} of a year that has {frequency}")
    return year * frequency + max(sub, 1) - 1


def _record(name: str, frequency: int, values: Array, start: int, span: tuple[int, int], label: str) -> Record:
    """`start` is the period of element 0, and `span` the first and last element of the series."""
    first, last = span
    if first > last or not frequency:
        return Record(name, frequency, 0, values[:0], label)
    if first < 0 or last >= len(values) or not name:
        raise DamagedError(f"the range of series {short(name)!r} lies outside its values")
    return Record(name, frequency, start + first, values[first : last + 1].copy(), label)


def _timeless(name: str, frequency: int, values: Array, label: str) -> Record:
    return Record(name, frequency, 0, values[:1], label, timeless=bool(values.size))


def _series_11(series: Message) -> list[Record]:
    if series.integer(13):  # a placeholder
        return []
    name, label, values = series.text(3), series.text(8), series.doubles(4)
    frequency = FREQUENCIES.get(series.integer(2), 0)
    if series.integer(14):
        return [_timeless(name, frequency, values, label)]
    start = _period(series.integer(5), series.integer(6), frequency) - series.integer(7)
    return [_record(name, frequency, values, start, (series.integer(10), series.integer(11)), label)]


def _variable_12(entry: Message) -> list[Record]:
    name, variable = entry.text(1).partition("!")[0], entry.message(2)
    if 1 not in variable.fields:
        return [Record(name, 0, 0, np.empty(0))]
    series = variable.message(1)
    name = series.text(3).partition("!")[0] or name
    if series.integer(10) != ARRAY_PARENT:
        return [_series_12(name, series)]
    return [
        _series_12("___".join([name, *child.message(1).texts(1)]), child.message(2).message(1))
        for child in series.message(8).messages(1)
    ]


def _series_12(name: str, series: Message) -> Record:
    meta, data = series.message(1), series.message(5)
    frequency, values, anchor = FREQUENCIES.get(series.integer(2), 0), data.doubles(1), data.message(2)
    if series.integer(10) == TIMELESS:
        return _timeless(name, frequency, values, meta.text(1))
    start = _period(anchor.integer(1), anchor.integer(2), frequency) - data.integer(3)
    span = meta.integer(3, 2**31 - 1), meta.integer(4, -(2**31))
    return _record(name, frequency, values, start, span, meta.text(1))
