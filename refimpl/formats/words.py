"""Words by which a table says what a row or column holds, in English, Danish and Norwegian."""

import re
from typing import Any


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


PERIOD_WORDS = _words(
    "year years yr period periods date dates time time_period t quarter month "
    "år aar årstal periode dato tid kvartal måned"
)
NAME_WORDS = _words("name names series variable variables var code id key navn serie serier variabel kode")
GROUP_WORDS = _words("indicator item country region area geo location sector scenario land område sektor scenarie")
VALUE_WORDS = _words("value values val obs_value indhold værdi verdi")
UNIT_WORDS = _words("unit units enhed enheder enhet")
REMARK_WORDS = _words(
    "note notes comment comments remark remarks footnote footnotes flag flags status obs_status source sources "
    "label labels description noter kommentar kommentarer bemærkning anm kilde beskrivelse merknad"
)
TEXT_WORDS = NAME_WORDS | GROUP_WORDS | UNIT_WORDS | REMARK_WORDS
STAGE_WORDS = _words(
    "actual actuals history historical data observed final provisional preliminary revised estimate forecast "
    "projection budget historik historisk faktisk endelig foreløbig foreløbige skøn prognose fremskrivning regnskab"
)
UNIT = re.compile(
    r"index|indeks|ind|idx|pct|percent|per|cent|procent|prosent|pp|p\.a|%|rate|ratio|share|andel|level|niveau|"
    r"mio|mia|mill|millions?|millioner|mn|bn|bill|billions?|mrd|thousands?|tusinde?|kr|kroner|dkk|nok|sek|eur|usd|"
    r"persons?|personer|pers|number|antal|count|stk|hours|timer|m2|m²|dummy|faktor|factor|[$€£]"
)


def word(cell: Any) -> str:
    return cell.strip(" \t\n'\".:()[]").lower() if isinstance(cell, str) else ""


def begins_with(cell: Any, words: frozenset[str]) -> bool:
    return word(cell).partition(" ")[0].rstrip(":,") in words


def is_unit(text: str) -> bool:
    """Such as `mio. kr`, `pct` or `2010=100`."""
    parts = [part.strip(".") for part in re.split(r"[\s,_/()\[\]-]+", text.lower())]
    parts = [part for part in parts if part]
    return "=" in text or 2 * sum(bool(UNIT.fullmatch(part)) for part in parts) > len(parts) - 1 >= 0
