"""Picks series by their labels, so that a text never fetches another series than it says."""

import re
from collections.abc import Mapping, Sequence

from refimpl.base.errors import InputError
from refimpl.base.periods import DAILY
from refimpl.base.text import short
from refimpl.data.bank import Bank, pick
from refimpl.data.labels import About, choices, folded, matching, require_matching

DENIAL = re.compile(
    r"\b(?:not|non|nor|neither|without|excl|excluding|except|outside|other than|"
    r"ikke|uden|uten|uden for|udenfor|ekskl|eksklusive?|undtagen|unntatt)[-. ]+$"
)


def chosen(banks: Mapping[int, Bank], texts: Sequence[str], frequency: int | None) -> dict[int, Bank]:
    """The series whose labels hold the texts. Days serve any frequency."""
    if frequency and DAILY not in banks:
        banks = {frequency: pick(dict(banks), frequency)}
    elif frequency:
        banks = {key: bank for key, bank in banks.items() if key == (frequency if frequency in banks else DAILY)}
    if not texts:
        return dict(banks)
    series = {name: bank.described(name) for bank in banks.values() for name in bank.series}
    names = _meant(series, texts, next(iter(banks.values())).source)
    return {key: bank.only(names).trimmed() for key, bank in banks.items() if not names.isdisjoint(bank.series)}


def _meant(series: Mapping[str, About], texts: Sequence[str], source: str) -> set[str]:
    found = {name: series[name] for name in require_matching(series, texts, source)}
    for text in texts:
        if matching(found, [text], whole_only=True):
            continue
        saying = {name: about for name, about in found.items() if _says(about, folded(text))}
        if not saying:  # huse is in Enfamiliehuse, but so is men in Women
            raise InputError(
                f"{source}: '{short(text)}' stands only inside a word or number, or after a word such as 'not'. "
                f"If you mean it, give the label from its start: {choices(list(found.values()))}."
            )
        found = saying
    return set(found)


def _says(about: About, text: str) -> bool:
    """Women does not say men, 15 and 50 do not say 5, and 'not adjusted' does not say adjusted."""
    start = r"(?<![^\W_])" if text[:1].isalnum() else ""
    end = r"(?!\d)" if text[-1:].isdecimal() else ""
    return any(
        not DENIAL.search(label, 0, match.start())
        for label in map(folded, (about.name, *about.aliases))
        for match in re.finditer(start + re.escape(text) + end, label)
    )
