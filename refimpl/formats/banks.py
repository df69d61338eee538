"""The one reader behind every databank argument, and the writers."""

from collections.abc import Sequence
from pathlib import Path

from refimpl.data.bank import Bank, Record, bank_of
from refimpl.data.periods import FREQUENCY_NAMES
from refimpl.errors import InputError, listed, short, warn
from refimpl.formats import gbk, tables, tsd, xlsx
from refimpl.formats.files import decode, read_bytes, unpack, write_file
from refimpl.formats.options import ReadOptions

WRITABLE = (".csv", ".xlsx", ".tsd", ".prn")
OLD_EXCEL = b"\xd0\xcf\x11\xe0"


def read_banks(path: Path, options: ReadOptions) -> dict[int, Bank]:
    """One bank for each frequency in the file. Content decides the format, and then the extension."""
    content, source = read_bytes(path), str(path)
    if content.startswith(b"PK\x03\x04"):
        members = unpack(content, source)
        if gbk.INFO in map(str.lower, members):
            return _by_frequency(gbk.parse_gbk(members, source), source, options)
        bank = xlsx.read_workbook(content, members, source, options)
    elif content.startswith(OLD_EXCEL):
        raise InputError(f"{source}: this is an old or a password-protected Excel file. Save it as plain .xlsx.")
    elif path.suffix.lower() in (".gbk", ".tsdx", ".xlsx"):
        raise InputError(f"{source}: it is damaged or misnamed, since a {path.suffix} file is a zip archive.")
    elif path.suffix.lower() == ".tsd":
        return _by_frequency(list(tsd.parse_tsd(decode(content), source)), source, options)
    else:
        bank = tables.read_text_table(decode(content), source, options)
    return {bank.frequency: bank}


def _by_frequency(records: list[Record], source: str, options: ReadOptions) -> dict[int, Bank]:
    frequencies = sorted({r.frequency for r in records if r.values.size and not r.timeless})
    if not frequencies:
        raise InputError(f"{source}: it holds no annual, quarterly or monthly series.")
    if stranded := [short(r.name) for r in records if r.frequency not in frequencies]:
        warn(f"{source}: left out, since no series of their frequency has any periods: {listed(stranded)}.")
    return {f: bank_of([r for r in records if r.frequency == f], source, options.duplicates) for f in frequencies}


def pick(banks: dict[int, Bank], frequency: int | None) -> Bank:
    if frequency in banks:
        return banks[frequency]
    first = next(iter(banks.values()))
    if len(banks) == 1 and not frequency:
        return first
    held = " and ".join(FREQUENCY_NAMES[f] for f in banks)
    if frequency:
        raise InputError(f"{first.source} holds {held} series, but {FREQUENCY_NAMES[frequency]} ones are needed.")
    raise InputError(f"{first.source} holds {held} series. Choose with --frequency a, q or m.")


def read_bank(path: Path, options: ReadOptions, likely: int | None = None) -> Bank:
    """`likely` picks the frequency where the file holds several and the user named none."""
    banks = read_banks(path, options)
    return pick(banks, options.frequency or (likely if likely in banks else None))


def write_banks(path: Path, banks: dict[int, Bank], notes: Sequence[str] = ()) -> None:
    suffix = path.suffix.lower()
    if suffix not in WRITABLE:
        raise InputError(f"{path}: the name must end in one of {', '.join(WRITABLE)}.")
    for bank in banks.values():
        bank.warn_of_text()
    if suffix == ".tsd":  # the only one that holds several frequencies
        write_file(path, tsd.tsd_text(banks.values()).encode("cp1252", "replace"))
    elif suffix == ".xlsx":
        tables.write_xlsx(path, pick(banks, None).rows(), notes)
    else:
        (tables.write_csv if suffix == ".csv" else tables.write_prn)(path, pick(banks, None).rows())


def write_bank(path: Path, bank: Bank, notes: Sequence[str] = ()) -> None:
    write_banks(path, {bank.frequency: bank}, notes)
