"""Makes one file into a databank: some of its series, perhaps in longer periods, under their whole labels."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from refimpl.banking.built import Built, Origin
from refimpl.banking.choosing import chosen
from refimpl.banking.steps import joined
from refimpl.base.errors import InputError
from refimpl.base.findings import remark
from refimpl.base.notes import Note
from refimpl.base.periods import DAILY, say_frequency
from refimpl.base.text import listed
from refimpl.data.bank import Bank
from refimpl.data.labels import HEADED, About
from refimpl.formats.banks.reading import read_as_given, without_days
from refimpl.formats.banks.writing import GEKKO_NAME
from refimpl.formats.options import ReadOptions

DANISH_LETTERS = str.maketrans({"æ": "ae", "ø": "oe", "å": "aa"})


def converted(
    path: Path, options: ReadOptions, *, select: Sequence[str], joining: tuple[int, str] | None, for_gekko: bool
) -> Built:
    """`joining` is the frequency that is wanted, and the way to get there."""
    banks = chosen(read_as_given(path, options), select, options.frequency)
    banks = {key: _labelled(bank, for_gekko) for key, bank in banks.items()}
    notes: list[Note] = []
    if joining:
        banks, notes = _joined(banks, *joining)
    banks = without_days(banks, options.frequency)
    origins = [
        Origin(bank.spelling[name], path.name, _whole_label(about), about.unit, about.source)
        for bank in banks.values()
        for name, about in bank.about.items()
    ]
    described = [about for bank in banks.values() for about in bank.about.values()]
    found = dict.fromkeys(note for bank in banks.values() for note in bank.notes)
    return Built(banks, origins, notes=[*_credits(origins), *_common_labels(described), *found, *notes])


def _other_labels(about: About) -> list[str]:
    """Those beside the name, such as the indicator in a table whose rows are named by country."""
    said = f"{about.name} [{about.unit}]"
    return [text for text in about.aliases if text not in said and not HEADED.fullmatch(text)]


def _whole_label(about: About) -> str:
    return " | ".join([about.name, *_other_labels(about)])


def _common_labels(described: Sequence[About]) -> list[Note]:
    first = _other_labels(described[0]) if described else []
    common = [text for text in first if all(text in about.aliases for about in described)]
    text = f"Of all the series: {listed(common, separator='; ').rstrip('.')}."
    return [remark("common-labels", text)] if common else []


def _joined(banks: dict[int, Bank], frequency: int, method: str) -> tuple[dict[int, Bank], list[Note]]:
    first, *others = banks.values()
    if others:
        raise InputError(f"{first.source} holds series of several frequencies.", say_frequency(*banks.keys() - {DAILY}))
    bank, notes = joined(first, frequency, method)
    if bank is not first and bank.is_empty():
        raise InputError(" ".join([f"{first.source}: no period is complete.", *notes]))
    return {frequency: bank if bank is first else bank.trimmed()}, notes


def _labelled(bank: Bank, for_gekko: bool) -> Bank:
    """A table's columns are headed by whole labels. Gekko's files have a place for those beside the names."""
    spelling, labels = dict(bank.spelling), dict(bank.labels)
    for name, about in bank.about.items():
        spelling[name] = _gekko_name(spelling[name]) if for_gekko else about.name
        labels[name] = "; ".join(filter(None, (_whole_label(about), about.unit, about.source)))
    new = {name: text.lower() for name, text in spelling.items()}
    if not bank.about or len(set(new.values())) < len(new):
        return bank
    return replace(bank, spelling=spelling, labels=labels).rekeyed(new)


def _gekko_name(name: str) -> str:
    if GEKKO_NAME.fullmatch(name):
        return name
    plain = unicodedata.normalize("NFKD", name.lower().translate(DANISH_LETTERS)).encode("ascii", "ignore").decode()
    word = "_".join(re.findall(r"[a-z0-9]+", plain))
    return word if GEKKO_NAME.fullmatch(word) else f"_{word}"


def _credits(origins: Sequence[Origin]) -> list[Note]:
    """The titles and units, which a CSV file has no place for."""
    titles = dict.fromkeys(origin.title.rstrip(".") for origin in origins if origin.title)
    notes = [remark("source", f"Source: {title}.") for title in titles]
    units = list(dict.fromkeys(origin.unit.rstrip(".") for origin in origins if origin.unit))
    if units:
        notes.append(remark("unit", f"Unit{'s' if len(units) > 1 else ''}: {listed(units, most=6, separator='; ')}."))
    return notes
