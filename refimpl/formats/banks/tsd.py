"""AREMOS' text format, which Gekko reads and writes as .tsd."""

import math
import re
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np

from refimpl.base.errors import InputError
from refimpl.base.periods import FREQUENCY_LETTERS, Span
from refimpl.base.text import short
from refimpl.data.bank import MAX_CELLS, Bank, Record
from refimpl.formats.reading import decode
from refimpl.formats.tables.cells import GEKKO_MISSING
from refimpl.formats.tables.splitting import lines_of

DATES = re.compile(r"(\d{4})([ \d]\d)..(\d{4})([ \d]\d)..([AQMWD])", re.IGNORECASE | re.ASCII)
FIELD = re.compile(r" *(?:-?nan|[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?) *", re.IGNORECASE | re.ASCII)
DATES_COLUMN = 44
NAME_WIDTH = 16
PER_LINE = 5


def tsd_decoded(content: bytes) -> str:
    """AREMOS pads its columns with NUL."""
    return decode(content.replace(b"\0", b" "))


def parse_tsd(text: str, source: str, width: int = 15) -> Iterator[Record]:
    """Fields are 15 wide in a .tsd file, and 21 inside a version 1.0 databank."""
    numbered = enumerate(lines_of(text, source), 1)
    lines = deque((number, line) for number, line in numbered if line.strip())
    count = 0
    while lines:
        number, title = lines.popleft()
        name, label = _name_and_label(title.strip())
        dates = DATES.match(lines[0][1], DATES_COLUMN) if lines else None
        if not dates:
            raise InputError(f"{source}, line {number}: no line with dates and a frequency follows {short(name)!r}.")
        header, _ = lines.popleft()
        if dates[5].lower() not in FREQUENCY_LETTERS:
            yield Record(name, 0, 0, np.empty(0))
            while lines and FIELD.fullmatch(lines[0][1][:width]):
                lines.popleft()
            continue
        span = _span(dates)
        if span is None:
            raise InputError(f"{source}, line {header}: the dates of {short(name)} make no range of periods.")
        count += len(span.periods)
        if count > MAX_CELLS:
            raise InputError(f"{source}, line {number}: its series pass the limit of {MAX_CELLS:,} values.")
        values: list[float] = []
        number = header
        for start in range(0, len(span.periods), PER_LINE):
            if not lines:
                raise InputError(f"{source}, line {number}: the file ends in the middle of {short(name)}.")
            number, line = lines.popleft()
            wanted = min(PER_LINE, len(span.periods) - start)
            values += _values(line.rstrip(), wanted, width, f"{source}, line {number}, {short(name)}")
        yield Record(name, span.frequency, span.first, np.array(values), label)


def _name_and_label(title: str) -> tuple[str, str]:
    if " " not in title:
        return title, ""
    return title[:NAME_WIDTH].strip(), title[NAME_WIDTH:].strip()


def _span(dates: re.Match[str]) -> Span | None:
    first_year, first_sub, last_year, last_sub = map(int, dates.groups()[:4])
    frequency = FREQUENCY_LETTERS[dates[5].lower()]
    first = first_year * frequency + max(first_sub, 1) - 1
    last = last_year * frequency + max(last_sub, 1) - 1
    if last < first or max(first_sub, last_sub) > frequency:
        return None
    return Span(first, last, frequency)


def _values(line: str, wanted: int, width: int, place: str) -> list[float]:
    fields = [line[start : start + width] for start in range(0, wanted * width, width)]
    if len(line) != wanted * width or not all(map(FIELD.fullmatch, fields)):
        raise InputError(f"{place}: expected {wanted} numbers, each {width} characters wide.")
    values = [float(field) for field in fields]
    if any(map(math.isinf, values)):
        raise InputError(f"{place}: a number is too large.")
    return [_as_read(value) for value in values]


def _as_read(value: float) -> float:
    if value == GEKKO_MISSING:
        return math.nan
    return 0.0 if abs(value) < 1e-37 else value


def tsd_text(banks: Iterable[Bank]) -> str:
    lines = []
    for bank in banks:
        header = _header(bank.span)
        for name in bank.series:
            label = " ".join(bank.labels.get(name, "").split()) if len(name) < NAME_WIDTH else ""
            lines.append(f"{name.upper():<{NAME_WIDTH}}{label}".rstrip())
            lines.append(header)
            fields = [_field(value, name) for value in bank.values(name).tolist()]
            lines += ["".join(fields[i : i + PER_LINE]) for i in range(0, len(fields), PER_LINE)]
    return "".join(f"{line}\r\n" for line in lines)


def _header(span: Span) -> str:
    letter = next(letter for letter, frequency in FREQUENCY_LETTERS.items() if frequency == span.frequency)
    ends = (divmod(period, span.frequency) for period in (span.first, span.last))
    dates = "".join(f"{year:04d}{sub + 1:02d}01" for year, sub in ends)
    return f"{'01/01/000000':>{DATES_COLUMN}}{dates}{letter.upper()}  0"


def _field(value: float, name: str) -> str:
    if abs(value) >= 1e99 or float(f"{value:.8E}") == GEKKO_MISSING:
        raise InputError(f"A .tsd file cannot hold the value {value:g} of {short(name)}.")
    if math.isnan(value):
        value = GEKKO_MISSING
    elif abs(value) <= 1e-99:
        value = 0.0
    return f"{value: .8E}"
