"""Gekko's databanks: .gbk 1.0 to 1.2, and .tsdx, which is the same container."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from refimpl.data.bank import Array, Record
from refimpl.errors import InputError, warn
from refimpl.formats.files import decode
from refimpl.formats.tsd import parse_tsd

INFO = "databankinfo.xml"
FREQUENCIES = {0: 1, 1: 4, 2: 12}
TIMELESS, ARRAY_PARENT = 2, 3


class DamagedError(Exception):
    pass


class Message:
    """A protobuf message, read without its schema."""

    def __init__(self, data: memoryview) -> None:
        self.fields: dict[int, list[Any]] = {}
        self._data, self._at = data, 0
        while self._at < len(data):
            field, kind = divmod(self._varint(), 8)
            if kind not in (0, 1, 2, 5) or not field:
                raise DamagedError("a field of an unknown kind")
            value = self._varint() if kind == 0 else self._bytes({1: 8, 5: 4}.get(kind) or self._varint())
            self.fields.setdefault(field, []).append(value)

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
        packed = b"".join(self._all(field, memoryview))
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
        raise InputError(f"{source}: databank version {version[:20]} is not supported; 1.0 to 1.2 are.")
    wanted = [
        n for n in members if (n.endswith(".tsd") if version == "1.0" else n in ("databank.data", "databank.bin"))
    ]
    if not wanted:
        raise InputError(f"{source}: the archive holds no data for a databank of version {version}.")
    if version == "1.0":
        return list(parse_tsd(decode(members[wanted[0]]), source, width=21))
    records, skipped = [], []
    try:
        for entry in Message(memoryview(members[wanted[0]])).messages(1):
            found = _series_11(entry.message(2)) if version == "1.1" else _variable_12(entry)
            records += [record for record in found if record.frequency]
            skipped += [record.name for record in found if not record.frequency]
    except DamagedError as error:
        raise InputError(f"{source}: the databank is damaged: {error}.") from error
    if skipped:
        warn(f"{source}: left out, as not annual, quarterly or monthly series: {', '.join(skipped[:10])}.")
    return records


def _record(name: str, frequency: int, values: Array, start: int, span: tuple[int, int], label: str) -> Record:
    """`start` is the period of element 0, and `span` the first and last element of the series."""
    first, last = span
    if first > last or not frequency:
        return Record(name, frequency, 0, values[:0], label)
    if first < 0 or last >= len(values) or not name:
        raise DamagedError(f"the range of series {name!r} lies outside its values")
    values = values[first : last + 1]
    return Record(name, frequency, start + first, np.where(np.isinf(values), np.nan, values), label)


def _timeless(name: str, frequency: int, values: Array, label: str) -> Record:
    return Record(name, frequency, 0, values[:1], label, timeless=bool(values.size))


def _series_11(series: Message) -> list[Record]:
    if series.integer(13):  # a placeholder
        return []
    name, label, values = series.text(3), series.text(8), series.doubles(4)
    frequency = FREQUENCIES.get(series.integer(2), 0)
    if series.integer(14):
        return [_timeless(name, frequency, values, label)]
    start = series.integer(5) * frequency + max(series.integer(6), 1) - 1 - series.integer(7)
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
    start = anchor.integer(1) * frequency + max(anchor.integer(2), 1) - 1 - data.integer(3)
    span = meta.integer(3, 2**31 - 1), meta.integer(4, -(2**31))
    return _record(name, frequency, values, start, span, meta.text(1))
