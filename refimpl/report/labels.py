"""The labels of a forecast's memo and charts, in English and Danish."""

from refimpl.base.errors import InputError
from refimpl.base.text import short
from refimpl.equations.declare.catalogue import GLOSSARY

LANGUAGES = ("en", "da")
DANISH = {
    "Summary": "Sammenfatning",
    "Charts": "Figurer",
    "Levels": "Niveauer",
    "Growth": "Vækst",
    "Distance": "Afvigelser",
    "Assumptions": "Forudsætninger",
    "Warnings": "Advarsler",
    "Baseline": "Grundforløb",
    "History": "Historik",
    "Forecast": "Fremskrivning",
    "Period": "Periode",
    "Model": "Model",
    "Data": "Data",
    "Scenario": "Scenarie",
    "Scenarios": "Scenarier",
    "Calibration": "Kalibrering",
    "Exogenous series": "Eksogene variabler",
    "Residuals": "Restled",
    "Coefficients": "Koefficienter",
    "Equation": "Ligning",
    "Coefficient": "Koefficient",
    "Used": "Anvendt",
    "Published": "Offentliggjort",
    "Sample": "Estimationsperiode",
    "What was done": "Fremgangsmåde",
    "real": "realt",
    "level": "niveau",
    "growth, %": "vækst, pct.",
    "change, points": "ændring, pct.-point",
    "change": "ændring",
    "% from the baseline": "pct. fra grundforløbet",
    "points from the baseline": "pct.-point fra grundforløbet",
    "difference from the baseline": "forskel fra grundforløbet",
    "No warnings.": "Ingen advarsler.",
    "Read the sheet Warnings first ({}).": "Læs først arket Advarsler ({}).",
    "{} of {} scenarios are shown; the tables have all.": "{} af {} scenarier vises; tabellerne har alle.",
    "Shaded cells are forecast or assumed.": "Tonede celler er fremskrevet eller antaget.",
    "{} to {} of the draws": "{} til {} af trækningerne",
    "index": "indeks",
    "rate": "pct.",
    "share": "andel",
    "mill. kr": "mio. kr.",
    "mill. kr, volume": "mio. kr., faste priser",
    "number": "antal",
    "years": "år",
}
ENGLISH = {"rate": "%"}


class Labels:
    def __init__(self, language: str = "en") -> None:
        if language not in LANGUAGES:
            raise InputError(f"The language is {' or '.join(LANGUAGES)}, not '{short(language)}'.")
        self.is_danish = language == "da"

    def __call__(self, english: str, *values: object) -> str:
        words = (DANISH if self.is_danish else ENGLISH).get(english, english)
        return words.format(*values) if values else words

    def meaning(self, name: str) -> str:
        """Of a vintage's variable, with a capital letter."""
        variable = GLOSSARY[name]
        words = (variable.native if self.is_danish else "") or variable.meaning
        return words[0].upper() + words[1:]
