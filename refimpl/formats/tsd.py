"""AREMOS' text format, which Gekko reads and writes as .tsd."""

import math
import re
from collections.abc import Iterable, Iterator

import numpy as np

from refimpl.data.bank import MAX_CELLS, Bank, Record
from refimpl.data.periods import FREQUENCY_LETTERS
from refimpl.errors import InputError, listed, short, warn
from refimpl.formats.cells import GEKKO_MISSING
from refimpl.formats.splitting import lines_of

DATES = re.compile(r"(\d{4})([ \d]\d)..(\d{4})([ \d]\d)..([AQMWD])", re.IGNORECASE | re.ASCII)
FIELD = re.compile(r" *(?:-?nan|[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) *", re.IGNORECASE | re.ASCII)
PER_LINE = 5


def parse_tsd(text: str, source: str, width: int = 15) -> Iterator[Record]:
    """Fields are 15 wide in a .tsd file, and 21 inside a version 1.0 databank."""
    lines = [(n, line) for n, line in enumerate(lines_of(text.replace("\0", " "), source), 1) if line.strip()]
    skipped = []
    i = count = 0
    while i < len(lines):
        number, title = lines[i][0], lines[i][1].strip()
        name, label = (title[:16].strip(), title[16:].strip()) if " " in title else (title, "")
        if i + 1 == len(lines) or not (dates := DATES.match(lines[i + 1][1], 44)):
            raise InputError(f"{source}, line {number}: no line with dates and a frequency follows {short(name)!r}.")
        i += 2
        if not (frequency := FREQUENCY_LETTERS.get(dates[5].lower())):
            skipped.append(short(name))
            while i < len(lines) and FIELD.fullmatch(lines[i][1][:width]):
                i += 1
            continue
        years, subs = (int(dates[1]), int(dates[3])), (int(dates[2]), int(dates[4]))
        first, last = (year * frequency + max(sub, 1) - 1 for year, sub in zip(years, subs))
        if last < first or max(subs) > frequency:
            raise InputError(f"{source}, line {lines[i - 1][0]}: the dates of {short(name)} make no range of periods.")
        count += last - first + 1
        if count > MAX_CELLS:
            raise InputError(f"{source}, line {number}: its series pass the limit of {MAX_CELLS:,} values.")
        values: list[float] = []
        while (wanted := min(PER_LINE, last - first + 1 - len(values))) > 0:
            if i == len(lines):
                raise InputError(f"{source}, line {lines[-1][0]}: the file ends in the middle of {short(name)}.")
            values += _values(lines[i][1].rstrip(), wanted, width, f"{source}, line {lines[i][0]}, {short(name)}")
            i += 1
        yield Record(name, frequency, first, np.array(values), label)
    if skipped:
        warn(f"{source}: left out, as weekly or daily: {listed(skipped)}.")


def _values(line: str, wanted: int, width: int, place: str) -> list[float]:
    fields = [line[start : start + width] for start in range(0, wanted * width, width)]
    if len(line) != wanted * width or not all(map(FIELD.fullmatch, fields)):
        raise InputError(f"{place}: expected {wanted} numbers, each {width} characters wide.")
    values = [float(field) for field in fields]
    if any(map(math.isinf, values)):
        raise InputError(f"{place}: a number is too large.")
    return [math.nan if x == GEKKO_MISSING else 0.0 if abs(x) < 1e-37 else x for x in values]


def tsd_text(banks: Iterable[Bank]) -> str:
    lines = []
    for bank in banks:
        letter = next(letter.upper() for letter, frequency in FREQUENCY_LETTERS.items() if frequency == bank.frequency)
        ends = (divmod(period, bank.frequency) for period in (bank.first, bank.last))
        dates = "".join(f"{year:04d}{sub + 1:02d}01" for year, sub in ends)
        for name in bank.series:
            if not re.fullmatch(r"[!-~]+", name):
                raise InputError(f"A .tsd file cannot hold the name {short(name)!r}: it takes no blanks or accents.")
            label = " ".join(bank.labels.get(name, "").split()) if len(name) < 16 else ""
            lines += [f"{name.upper():<16}{label}".rstrip(), f"{'':32}01/01/000000{dates}{letter}  0"]
            fields = [_field(value, name) for value in bank.values(name).tolist()]
            lines += ["".join(fields[i : i + PER_LINE]) for i in range(0, len(fields), PER_LINE)]
    return "".join(f"{line}\r\n" for line in lines)


def _field(value: float, name: str) -> str:
    if abs(value) >= 1e99 or float(f"{value:.8E}") == GEKKO_MISSING:
        raise InputError(f"A .tsd file cannot hold the value {value:g} of {short(name)}.")
    return f"{GEKKO_MISSING if math.isnan(value) else 0.0 if abs(value) <= 1e-99 else value: .8E}"
