"""The one reader behind every databank argument."""

from pathlib import Path

from refimpl.base.errors import InputError
from refimpl.base.findings import remark, warning
from refimpl.base.notes import Remedy, Tool
from refimpl.base.periods import DAILY
from refimpl.base.text import listed, short
from refimpl.data.aggregation import PERIOD_NAMES, aggregated
from refimpl.data.bank import Bank, Record, bank_of, noted, pick
from refimpl.formats.banks import gbk, jsonstat, px, tsd, xlsx
from refimpl.formats.models import pcim
from refimpl.formats.options import ReadOptions
from refimpl.formats.reading import decode, read_bytes, unpack
from refimpl.formats.tables.text import read_text_table

OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_banks(path: Path, options: ReadOptions) -> dict[int, Bank]:
    """One bank for each frequency in the file."""
    return without_days(read_as_given(path, options), options.frequency)


def without_days(banks: dict[int, Bank], frequency: int | None) -> dict[int, Bank]:
    """Days become the means of months, unless another frequency is asked for."""
    others = {key: bank for key, bank in banks.items() if key != DAILY}
    if DAILY not in banks:
        return banks
    source, frequency = banks[DAILY].source, frequency or 12
    if frequency in others:
        return noted(others, remark("other-frequency", f"{source}: its daily series are left out."))
    bank, notes = aggregated(banks[DAILY], frequency, "mean")
    text = f"{source}: its daily values are made into the means of {PERIOD_NAMES[frequency]}."
    means = warning("daily-means", text, Remedy("For a sum or the last value, see {}.", Tool("convert")))
    return others | {frequency: bank.noting(means, *notes)}


def read_as_given(path: Path, options: ReadOptions) -> dict[int, Bank]:
    """One bank for each frequency in the file, days too. Content decides the format, and then the extension."""
    if pcim.is_pcim(path):
        bank = pcim.read_pcim_bank(path)
        return {bank.frequency: bank}
    content, source = read_bytes(path), str(path)
    if content.startswith(b"PK\x03\x04"):
        members = unpack(content, source)
        if gbk.INFO in map(str.lower, members):
            return _by_frequency(gbk.parse_gbk(members, source), source, options)
        return xlsx.read_workbook(content, members, source, options)
    if content.startswith(OLD_EXCEL):
        raise InputError(f"{source}: this is an old or a password-protected Excel file. Save it as plain .xlsx.")
    if path.suffix.lower() in (".gbk", ".tsdx", ".xlsx"):
        raise InputError(f"{source}: it is damaged or misnamed, since a {path.suffix} file is a zip archive.")
    if path.suffix.lower() == ".tsd":
        return _by_frequency(list(tsd.parse_tsd(tsd.tsd_decoded(content), source)), source, options)
    text = decode(content)
    if path.suffix.lower() == ".px" or px.is_px(text):
        return px.read_px(content, source, options)
    if path.suffix.lower() == ".json" or jsonstat.is_json(text):
        return jsonstat.read_jsonstat(text, source, options)
    return read_text_table(text, source, options)


def _by_frequency(records: list[Record], source: str, options: ReadOptions) -> dict[int, Bank]:
    frequencies = sorted({r.frequency for r in records if r.frequency and r.values.size and not r.timeless})
    if not frequencies:
        raise InputError(f"{source}: it holds no annual, quarterly or monthly series.")
    banks = {f: bank_of([r for r in records if r.frequency == f], source, options.duplicates) for f in frequencies}
    others = [r.name for r in records if r.frequency not in frequencies]
    text = f"{source}: left out, as no annual, quarterly or monthly series with periods: {listed(map(short, others))}."
    return noted(banks, remark("other-frequency", text, names=map(str.lower, others))) if others else banks


def read_bank(path: Path, options: ReadOptions, likely: int | None = None) -> Bank:
    """`likely` picks the frequency where the file holds several and the user named none."""
    banks = read_banks(path, options)
    return pick(banks, options.frequency or (likely if likely in banks else None))
