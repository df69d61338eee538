"""Words by which a table says what a row or column holds, in English, Danish and Norwegian."""

import re
from typing import Any

from refimpl.base.stamps import MONTH


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


PERIOD_WORDS = _words(
    "year years yr period periods date dates time time_period t quarter month "
    "år aar årstal periode dato tid kvartal måned timeperiod"
)
NAME_WORDS = _words("name names series variable variables var code id key navn serie serier variabel kode")
GROUP_WORDS = _words("indicator item country region area geo location sector scenario land område sektor scenarie")
CODE_WORDS = _words(
    "code kode kommune kommuner municipality postnr postnummer postcode zip region country geo ref_area location "
    "sector sektor industry branche nace landsdel område fylke county sogn"
)
TECHNICAL_WORDS = _words("dataflow structure structure_id structure_name action decimals unit_mult powercode")
QUARTER_WORDS = _words("quarter quart qtr kvartal kvt kv")
MONTH_WORDS = _words("month mon måned maaned md mnd")
DAY_WORDS = _words("day dag")
VALUE_WORDS = _words("value values val obs_value obs.value obsvalue indhold værdi verdi")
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
TOTALS = _words("total totals all sum ialt alle totalt") | {"i alt", "grand total"}
FIGURE_WORDS = VALUE_WORDS | _words("figure figures tal")
UNIT = re.compile(
    r"index|indeks|ind|idx|pct|percent|per|cent|procent|prosent|pp|p\.a|%|rate|ratio|share|andel|level|niveau|"
    r"mio|mia|mill|millions?|millioner|mn|bn|bill|billions?|mrd|thousands?|tusinde?|kr|kroner|dkk|nok|sek|eur|usd|"
    r"persons?|personer|pers|number|antal|count|stk|hours|timer|m2|m²|dummy|faktor|factor|[$€£]"
)


PARTS = re.compile(r"[^\W_]+")
CODE_ENDINGS = ("_code", " code", "kode", "_id", "kommunenr", "kommunenummer")


def word(cell: Any) -> str:
    return cell.strip(" \t\n'\".:()[]").lower() if isinstance(cell, str) else ""


def begins_with(cell: Any, words: frozenset[str]) -> bool:
    return word(cell).partition(" ")[0].rstrip(":,") in words


def is_stage(label: str) -> bool:
    """Such as `Forecast, April 2023`. Final consumption is no stage of one series."""
    others = (part for part in PARTS.findall(label.lower()) if part.isalpha() and not MONTH.fullmatch(part))
    return begins_with(label, STAGE_WORDS) and all(part in STAGE_WORDS | FIGURE_WORDS for part in others)


def is_code(heading: str) -> bool:
    """Whether numbers under this heading are surely codes."""
    return heading in CODE_WORDS or heading in TECHNICAL_WORDS or heading.endswith(CODE_ENDINGS)


def is_key(heading: str) -> bool:
    return heading in NAME_WORDS or heading in GROUP_WORDS or is_code(heading)


def is_remark(heading: str) -> bool:
    """Marital status is a label, but the status of an observation is not."""
    if heading in VALUE_WORDS:
        return False
    parts = PARTS.findall(heading)
    is_of_observation = parts[:1] in (["obs"], ["observation"]) or "flag" in parts or parts == ["conf", "status"]
    return is_of_observation or begins_with(heading, REMARK_WORDS)


def may_be_dimension(heading: str) -> bool:
    """These head remarks after the periods, but before them they tell series apart."""
    return heading in ("status", "source", "kilde", "label", "description", "beskrivelse")


def is_technical(heading: str) -> bool:
    return heading in TECHNICAL_WORDS or heading in ("last update", "powercode code", "unit multiplier")


def is_unit_heading(heading: str) -> bool:
    return heading in ("powercode", "prisenhed") or not UNIT_WORDS.isdisjoint(PARTS.findall(heading))


def names_periods(heading: str) -> bool:
    """Such as `forecast_year` or `regnskabsår`."""
    return heading.endswith(("år", "year")) or not (PERIOD_WORDS - {"t", "tid"}).isdisjoint(PARTS.findall(heading))


def is_unit(text: str) -> bool:
    """Such as `mio. kr`, `pct` or `2010=100`."""
    if text.isalnum():
        return bool(UNIT.fullmatch(text.lower()))
    parts = [part.strip(".") for part in re.split(r"[\s,_/()\[\]-]+", text.lower())]
    parts = [part for part in parts if part]
    return "=" in text or 2 * sum(bool(UNIT.fullmatch(part)) for part in parts) > len(parts) - 1 >= 0
