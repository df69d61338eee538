"""A recipe to fill in, with each series that a forecast needs and where it may be found."""

import textwrap
from collections.abc import Sequence
from importlib import resources
from typing import NamedTuple

from refimpl.banking.recipe import FORMAT
from refimpl.base.text import short
from refimpl.equations.declare.catalogue import GLOSSARY

WIDTH = 110


class Lead(NamedTuple):
    """Where to look for a series. The comparison with ADAM's concept was written by a language model."""

    tables: tuple[str, ...]
    difference: str
    tried: str = ""  # the recipe's lines, if they have been run on a real download of the first table


TABLES = {
    "AULAAR": "Net unemployed",
    "AUS07": "Unemployed persons (seasonally adjusted)",
    "BYGV03": "Residential Construction",
    "DNRUDDKS": "Domestic mortgage loans from mortgage banks",
    "EJDSK1": "Taxes on real property",
    "EJEN88": "Sales of real property",
    "ILON12": "Implicit index of average earnings in Corporations",
    "NAHK": "Accumulation account and balance sheets, fixed assets",
    "NAHL2": "Production, GDP and generation of income",
    "PRIS114": "Net price index",
    "PSKAT": "Local government personal taxation",
    "SKAT": "Taxation total, divided into rates and dues",
}
LAND_TAX = Lead(("EJDSK1", "SKAT"), "The tables cover all real property; the model wants the part on dwellings.")
NO_TABLE = "No table was found. Take it from a model's databank, or assume a number."
FOLLOW_THE_RATE = ("iwb30", "iwbflx")  # the ready rate is of all loans
LEADS = {
    "bobl30": Lead(("DNRUDDKS",), "Divide fixed-rate loans by all loans, in a formula. It starts in 2013."),
    "fknbhe": Lead(("NAHK",), "The table does not part owners from tenants. Take an assumed share of fKnbh."),
    "phgk": Lead(("EJEN88",), "Average prices of building sites are not adjusted for quality. phk is a rough proxy."),
    "nbs": Lead(("BYGV03",), "Dwellings under construction by builder. Non-profit builders are a proxy for subsidy."),
    "ssyej": Lead(("SKAT",), "Look for the tax on the value of owner-occupied property."),
    "spzejh": LAND_TAX,
    "siqejh": LAND_TAX,
    "tsuih": Lead(("PSKAT",), "The municipal rate is only a part of the value of the deduction. It is in per cent."),
    "yrphs": Lead((), "No table was found. The property value tax has replaced the tax on imputed rent."),
    "lna": Lead(("ILON12",), "An index of earnings, where the model has kroner an hour. Splice it by ratio."),
    "bulb": Lead(
        ("AULAAR", "AUS07"),
        "AULAAR has net unemployment, without those in activation, and is a proxy. AUS07 is gross, from 2007.",
        'select = ["Procent af arbejdsstyrken", "I alt"]\nscale = 0.01',
    ),
    "pcpn": Lead(("PRIS114",), "A fixed-weight index, where the model has a deflator net of taxes."),
    "pyfbx": Lead(
        ("NAHL2",), "The deflator of all value added is a proxy: urban industries are the model's own group."
    ),
    "akreal": Lead((), "Cumulate the balances of Danmarks Nationalbank's lending survey. No table was found here."),
}


def template(model: str, needed: Sequence[str], base_year: int | None, is_housing: bool) -> str:
    """A housing model's starts with the series that are ready. No other is fetched until a line is uncommented."""
    ready = resources.files(__package__).joinpath("housing.toml").read_text(encoding="utf-8") if is_housing else ""
    others = ", besides those above, unless they are to be set by rule" if is_housing else ""
    opening = (
        f"The series that `forecast` needs with {short(model)}{others}. "
        "Give each a downloaded file, a StatBank table or a formula. One without is taken from the base, or left out.",
        "The tables are likely places to look, from StatBank's list of 2025. Where a choice is lacking, the error "
        "lists the labels. How a table differs from the model's concept was written by a language model, and has not "
        "been checked against ADAM's documentation.",
    )
    lines = [
        f"format = {FORMAT}",
        '# base = "older-bank.csv"  # to splice onto, and for the rest',
        "",
        ready,
        *_comment(*opening),
    ]
    for name in needed:
        if f"[series.{name}]" not in ready.lower() and not (is_housing and name in FOLLOW_THE_RATE):
            lines += ["", *_entry(name, None if is_housing else base_year)]
    return "\n".join(lines) + "\n"


def _comment(*paragraphs: str) -> list[str]:
    return [f"# {line}" for paragraph in paragraphs for line in textwrap.wrap(paragraph, WIDTH)]


def _entry(name: str, base_year: int | None) -> list[str]:
    variable = GLOSSARY.get(name)
    lead = LEADS.get(name, Lead((), NO_TABLE))
    unit = variable.unit if variable else ""
    lines = [f"[series.{variable.name if variable else name}]"]
    if variable:
        lines += _comment(f"Meaning: {variable.meaning}. Unit: {_unit(unit, base_year)}.")
    if lead.tables:
        lines += _comment(f"Likely table: {'; '.join(f'{table} ({TABLES[table]})' for table in lead.tables)}.")
    lines += _comment(lead.difference)
    if lead.tried:
        lines += [*_comment(f"Tried on a real download of {lead.tables[0]}, with these labels:")]
        lines += [f'# file = "{lead.tables[0]}.xlsx"', *(f"# {line}" for line in lead.tried.split("\n"))]
    elif lead.tables:
        lines += ["# Not tried on a real download.", f'# table = "{lead.tables[0]}"', "# select = []"]
    else:
        lines += ["# Not tried on a real download.", '# formula = ""']
    if unit == "index" and base_year:
        lines.append(f"# rebase = {base_year}")
    return lines


def _unit(unit: str, base_year: int | None) -> str:
    year = base_year or "the base year of the others"
    if unit == "index":
        return f"index, 1 in {year}"
    if unit.endswith("volume"):
        return f"{unit}, in the prices of {year}"
    return f"{unit}, as a fraction: 0.03 for 3%" if unit in ("rate", "share") else unit
