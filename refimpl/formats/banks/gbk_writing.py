"""Writes Gekko's databank, .gbk 1.2, with the fields that Gekko 3.1 writes, and in its order."""

import datetime
import html
import io
import zipfile
from collections.abc import Iterable

import numpy as np

from refimpl.base.periods import FREQUENCY_LETTERS
from refimpl.data.bank import Bank
from refimpl.formats.banks.gbk import FREQUENCIES

CODES = {frequency: code for code, frequency in FREQUENCIES.items()}
LETTERS = {frequency: letter for letter, frequency in FREQUENCY_LETTERS.items()}
MISSING = np.copysign(np.nan, -1)  # .NET's own NaN
INFO = """<?xml version="1.0"?>
<DatabankInfo databankVersion="1.2" gekkoVersion="3.1.13">
  <Info1>{heading}</Info1>
  <Date>{now:%d-%m-%Y %H:%M:%S}</Date>
</DatabankInfo>"""


def gbk_bytes(banks: Iterable[Bank], heading: str) -> bytes:
    printable = "".join(character if character.isprintable() else " " for character in heading)
    info = INFO.format(heading=html.escape(printable, quote=False), now=datetime.datetime.now().astimezone())
    entries = (_field(1, _entry(bank, name)) for bank in banks for name in bank.series)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("DatabankInfo.xml", info)
        archive.writestr("databank.data", b"".join(entries))
    return buffer.getvalue()


def _entry(bank: Bank, name: str) -> bytes:
    key = f"{bank.spelling.get(name, name)}!{LETTERS[bank.frequency]}".encode()
    series = [
        _field(1, _meta(bank, name)),
        _field(2, CODES[bank.frequency]),
        _field(3, key),
        _field(5, _data(bank, name)),
        _field(9, 0),  # no array dimensions
        _field(10, 0),  # an ordinary series
        _field(11, 0),  # not lagged
    ]
    variable = _field(1, b"".join(series))
    return _field(1, key) + _field(2, variable)


def _meta(bank: Bank, name: str) -> bytes:
    label = bank.labels.get(name, "")
    described = _field(1, label.encode(errors="replace")) if label else b""
    first_index = _field(3, 0)
    last_index = _field(4, bank.last - bank.first)
    not_fixed = _field(8, 0)
    return described + first_index + last_index + not_fixed


def _data(bank: Bank, name: str) -> bytes:
    values = bank.values(name)
    packed = np.where(np.isnan(values), MISSING, values).astype("<f8").tobytes()
    year, sub = divmod(bank.first, bank.frequency)
    anchor = _field(1, year) + _field(2, sub + 1) + _field(3, 1) + _field(4, CODES[bank.frequency])
    anchor_index = _field(3, 0)
    return _field(1, packed) + _field(2, anchor) + anchor_index


def _field(number: int, value: int | bytes) -> bytes:
    if isinstance(value, int):
        return _varint(8 * number) + _varint(value)
    return _varint(8 * number + 2) + _varint(len(value)) + value


def _varint(value: int) -> bytes:
    """Seven bits a byte, the lowest first. The top bit says that more follow."""
    digits = bytearray()
    while value >= 128:
        value, low = divmod(value, 128)
        digits.append(128 + low)
    digits.append(value)
    return bytes(digits)
