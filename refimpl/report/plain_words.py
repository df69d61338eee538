"""The memo's words, in English and Danish. A language model wrote the Danish."""

import re
from collections.abc import Iterable, Mapping

import numpy as np

from refimpl.base.notes import Note
from refimpl.equations.declare.catalogue import GLOSSARY
from refimpl.graph.printing import clipped

MOST_NAMES = 3
NAMES = {
    "phk": ("house prices", "boligpriser"),
    "fibh": ("housing investment", "boliginvesteringer"),
    "fkbh": ("the housing stock", "boligmassen"),
    "fkbhw": ("the desired housing stock", "den ønskede boligmasse"),
    "buibhx": ("the cost of owning", "ejerudgiften"),
    "iwbz": ("the mortgage rate", "realkreditrenten"),
    "iwb30": ("the long mortgage rate", "den lange realkreditrente"),
    "iwbflx": ("the adjustable mortgage rate", "den variable realkreditrente"),
    "cpuxh": ("consumer spending", "privatforbruget i løbende priser"),
    "fcpuxh": ("real consumption", "det reale privatforbrug"),
    "pcpuxh": ("consumer prices", "forbrugerpriser"),
    "pibh": ("building costs", "byggeomkostninger"),
    "tsuih": ("the value of the interest deduction", "rentefradragets værdi"),
    "tssyej": ("the effective property value tax", "den effektive ejendomsværdiskat"),
    "spzejh": ("the land tax", "grundskylden"),
    "siqejh": ("the land tax", "grundskylden"),
    "bafd": ("the first year's repayment", "det første års afdrag"),
    "lna": ("hourly wages", "timelønnen"),
}
TEXTS = {
    "title": ("Outlook for {subject}, {span}", "Prognose for {subject}, {span}"),
    "source": ("Model: {model}. Data: {data}.", "Model: {model}. Datagrundlag: {data}."),
    "unnamed": ("own table", "egen tabel"),
    "constructed": ("constructed, not observations", "konstruerede tal, ikke observationer"),
    "outlook": ("The outlook", "Udsigterne"),
    "whole": (
        "For {subject}, the forecast is {move} from {first} to {last}.",
        "For {subject} viser prognosen {move} fra {first} til {last}.",
    ),
    "first": ("It begins with {move} in {period}.", "Det begynder med {move} i {period}."),
    "real": ("After inflation, the whole period gives {move}.", "Renset for inflation giver hele perioden {move}."),
    "band": (
        "In nine cases out of ten, the change lies between {low}% and {high}%.",
        "I ni ud af ti tilfælde ligger ændringen mellem {low} og {high} pct.",
    ),
    "narrow band": (
        "If all the assumptions hold, the change lies between {low}% and {high}% in nine cases out of ten.",
        "Hvis alle forudsætninger holder, ligger ændringen mellem {low} og {high} pct. i ni ud af ti tilfælde.",
    ),
    "odds": (
        "The chance of a lower level in {last} than in {first} is {fall}, and of a fall by over 10%, {deep}.",
        "Sandsynligheden er {fall} for et lavere niveau i {last} end i {first} og {deep} for et fald på over 10 pct.",
    ),
    "rise": ("a rise of {amount}", "en stigning på {amount}"),
    "fall": ("a fall of {amount}", "et fald på {amount}"),
    "per cent": ("{size}%", "{size} pct."),
    "under": ("under {size}", "under {size}"),
    "over": ("over {size}", "over {size}"),
    "points": ("{size} points", "{size} procentpoint"),
    "plain": ("{size}", "{size}"),
    "history": ("History", "Historik"),
    "forecast": ("Forecast", "Prognose"),
    "previous forecast": ("Previous forecast", "Forrige prognose"),
    "chance of": ("{size}% chance", "{size} pct. sandsynlighed"),
    "real name": ("{name} after inflation", "{name} renset for inflation"),
    "residual of": ("the unexplained part of {name}", "den uforklarede del af {name}"),
    "growth row": ("{name}, growth in %", "{name}, vækst i pct."),
    "rate row": ("{name}, %", "{name}, pct."),
    "fall row": ("Chance of a fall from {first}, %", "Sandsynlighed for fald fra {first}, pct."),
    "fall10 row": ("Chance of a fall by over 10%, %", "Sandsynlighed for fald på over 10 pct., pct."),
    "previous": ("Since the previous forecast", "Siden forrige prognose"),
    "revised": (
        "The level in {period} was forecast at {old} and is now {new}, a change of {gap}%.",
        "Niveauet i {period} blev skønnet til {old} og skønnes nu til {new}, en ændring på {gap} pct.",
    ),
    "part data": ("New data", "Nye tal"),
    "part calibration": ("Estimates", "Estimater"),
    "part assumptions": ("Assumptions", "Antagelser"),
    "part residuals": ("Residuals", "Restled"),
    "part total": ("In all", "I alt"),
    "own unit": ("Change", "Ændring"),
    "assumptions": ("Assumptions", "Forudsætninger"),
    "assumed": (
        "The forecast assumes: {said}. The rest follows the model's standard rules.",
        "Prognosen forudsætter: {said}. Resten følger modellens standardregler.",
    ),
    "defaults": (
        "The forecast follows the model's standard rules, with no further assumptions.",
        "Prognosen følger modellens standardregler uden yderligere forudsætninger.",
    ),
    "projected": ("the table's own figures for {names}", "tabellens egne tal for {names}"),
    "begun": (
        "The figure for {period} rests on data for its first {months} months. Assumptions count for the rest of it.",
        "Skønnet for {period} bygger på tal for årets første {months} måneder. Antagelser gælder resten af året.",
    ),
    "from": ("{change} from {first}", "{change} fra {first}"),
    "in": ("{change} in {span}", "{change} i {span}"),
    "scenarios": ("Scenarios", "Scenarier"),
    "target": ("What it takes for {aim}", "Hvad der skal til for {aim}"),
    "more scenarios": ("The appendix has {count} more.", "Bilaget har yderligere {count}."),
    "driving": ("What drives the forecast", "Hvad driver prognosen"),
    "from to": ("From {first} to {last}", "Fra {first} til {last}"),
    "contribution": ("Contribution, %", "Bidrag, pct."),
    "resting": ("How much rests on the standard rules", "Hvor meget afhænger af standardreglerne"),
    "instead": ("If instead", "Hvis i stedet"),
    "effect in": ("Level in {period}, %", "Niveau i {period}, pct."),
    "if growth": ("real growth is 1 point lower each year", "realvæksten er 1 procentpoint lavere hvert år"),
    "if inflation": (
        "inflation is 1 point higher each year, at the same interest rates",
        "inflationen er 1 procentpoint højere hvert år ved uændret rente",
    ),
    "if rate": ("the mortgage rate is 1 point higher", "realkreditrenten er 1 procentpoint højere"),
    "if slopes": ("the model's published coefficients are used", "modellens offentliggjorte koefficienter bruges"),
    "if residuals": (
        "the model goes on missing as it has over the last ten years",
        "modellen fortsat rammer ved siden af som i de seneste ti år",
    ),
    "reservations": ("Reservations", "Forbehold"),
    "more warnings": ("The appendix has {count} more warnings.", "Bilaget har yderligere {count} advarsler."),
    "basic": (
        "What the data lack of stocks, taxes and loan terms is set by rule. The forecast does not show whether "
        "prices are too high.",
        "Manglende tal for boligmasse, skatter og lånevilkår er sat efter faste regler. Prognosen viser ikke, om "
        "priserne er for høje.",
    ),
    "block": (
        "The model covers one part of the economy. The rest is assumed, and does not respond.",
        "Modellen dækker én del af økonomien. Resten er forudsat og reagerer ikke.",
    ),
    "fan": (
        "The chances assume that surprises in the economy, and the model's errors, are as large as in the past. "
        "They leave out changes in taxes and rules.",
        "Sandsynlighederne forudsætter, at overraskelser i økonomien og modellens fejl er lige så store som "
        "hidtil. De omfatter ikke ændringer i skatter og regler.",
    ),
    "no fan": ("The uncertainty could not be computed.", "Usikkerheden har ikke kunnet beregnes."),
    "and": (" and ", " og "),
    "others": ("others", "flere"),
    "the data": ("the data", "datagrundlaget"),
    "warning": (
        "There is a technical doubt about {names}; see the appendix.",
        "Der er teknisk tvivl om {names}; se bilaget.",
    ),
}
DRIVERS = {
    "steady": ("Steady growth, inflation included", "Jævn vækst, inklusive inflation"),
    "momentum": ("Adjustment to what has already happened", "Tilpasning til det, der allerede er sket"),
    "rates": ("Interest rates and loan terms", "Renter og lånevilkår"),
    "income": ("Income, beyond steady growth", "Indkomst ud over jævn vækst"),
    "inflation": ("Inflation, beyond its steady rate", "Inflation ud over det normale"),
    "taxes": ("Taxes", "Skatter"),
    "building_costs": ("Building costs", "Byggeomkostninger"),
    "supply": ("Scarce or ample supply of dwellings", "Knapt eller rigeligt udbud af boliger"),
    "credit": ("Credit", "Kredit"),
    "unemployment": ("Unemployment", "Ledighed"),
    "benefits": ("Unemployment benefit", "Dagpenge"),
    "unexplained": ("Recent figures, judgement and earlier misses", "Nyeste tal, skøn og tidligere afvigelser"),
    "rest": ("Other causes", "Øvrige årsager"),
    "total": ("In all", "I alt"),
}
OUTSIDE_EXPERIENCE = (
    "{names}: the path lies outside past experience.",
    "{names}: forløbet ligger uden for det hidtil sete.",
)
MISSING = (
    "{names}: the model has missed to one side for years, and the forecast assumes that this ends.",
    "{names}: modellen har ramt til samme side i flere år, og prognosen forudsætter, at det hører op.",
)
AT_ODDS = (
    "{names}: the data do not agree with the other series.",
    "{names}: tallene stemmer ikke med de øvrige serier.",
)
IN_OTHER_UNIT = ("{names}: the figures may be in another unit.", "{names}: tallene er måske i en anden enhed.")
WARNINGS = {
    "published-slopes": (
        "{names}: these data gave no credible estimate, so the model's published coefficients are used.",
        "{names}: tallene gav ikke et troværdigt estimat, så modellens offentliggjorte koefficienter er brugt.",
    ),
    "ragged-end": (
        "{names}: the latest years lack data, and are assumed.",
        "{names}: der mangler tal for de seneste år, så de er forudsat.",
    ),
    "sample-cut": (
        "{names}: a hole in the data shortens the sample.",
        "{names}: et hul i tallene forkorter estimationen.",
    ),
    "short-history": (
        "The history is too short for a sound forecast.",
        "Historikken er for kort til en solid prognose.",
    ),
    "wild-last-value": (
        "{names}: the last figure is unusual, and should be checked.",
        "{names}: det seneste tal er usædvanligt og bør kontrolleres.",
    ),
    "moves-alone": (
        "{names}: changed alone, though other series usually move too.",
        "{names}: ændret alene, selv om andre størrelser normalt følger med.",
    ),
    "long-run-held": (
        "{names}: held fixed, which overstates the effect.",
        "{names}: holdt fast, hvilket overdriver virkningen.",
    ),
    "no-effect": (
        "An assumption or a scenario changes next to nothing.",
        "En forudsætning eller et scenarie ændrer næsten intet.",
    ),
    "like-baseline": (
        "A scenario's name suggests that it is the baseline.",
        "Et scenaries navn tyder på, at det er grundforløbet.",
    ),
    "set-in-history": (
        "{names}: set to a constant in history too.",
        "{names}: sat til en konstant også i historikken.",
    ),
    "switched-off": (
        "{names}: given by the data, not by the model.",
        "{names}: givet af datagrundlaget, ikke af modellen.",
    ),
    "steep-extension": (
        "{names}: assumed to go on growing very fast.",
        "{names}: forudsat fortsat at vokse meget hurtigt.",
    ),
    "failed-draws": (
        "The model has no solution in a few extreme cases, which the chances leave out.",
        "Modellen har ingen løsning i enkelte ekstreme tilfælde, som sandsynlighederne ikke omfatter.",
    ),
    "narrow-fan": (
        "The uncertainty is understated, since it takes the assumptions as certain.",
        "Usikkerheden er undervurderet, da forudsætningerne er taget for givet.",
    ),
    "other-rules": (
        "The previous forecast was made with other rules than today's.",
        "Den forrige prognose er lavet efter andre regler end de nuværende.",
    ),
    **dict.fromkeys(("jump", "new-sign", "impossible-sign"), OUTSIDE_EXPERIENCE),
    **dict.fromkeys(("one-sided", "mean-residual"), MISSING),
    **dict.fromkeys(("identity-residual", "later-data", "not-reproduced", "other-definition"), AT_ODDS),
    **dict.fromkeys(("per-cent", "index-at-100", "amount-unit", "unit-break", "shock-unit"), IN_OTHER_UNIT),
    **dict.fromkeys(("mixed-base-years", "base-year"), IN_OTHER_UNIT),
}
CHANGES = (  # in a shock as it is typed
    (r"^ grows -", (" down ", " ned med ")),
    (r"^ grows ", (" up ", " op med ")),
    (r"^ to ", (" to ", " til ")),
    (r" by (?=\d)", (" by ", " i ")),
    (r"^\*", (" times ", " gange ")),
    (r"^=", (" at ", " på ")),
    (r"^\+", (" up ", " op med ")),
    (r"^-", (" down ", " ned med ")),
    (r"pp", (" points", " procentpoint")),
    (r"%", ("%", " pct.")),
    (r"(?<=\d)\.(?=\d)", (".", ",")),
)


class Words:
    """`descriptions` are a model file's own."""

    def __init__(self, is_danish: bool, descriptions: Mapping[str, str], is_vintage: bool) -> None:
        self.is_danish, self.descriptions, self.is_vintage = is_danish, descriptions, is_vintage

    def __call__(self, key: str, **values: object) -> str:
        return TEXTS[key][self.is_danish].format(**values).replace("pct..", "pct.")

    def number(self, value: float, digits: int, signed: bool = False) -> str:
        if np.isnan(value):
            return ""
        value = round(value, digits) + 0
        text = f"{value:{'+' if signed and value else ''},.{digits}f}".replace("-", "−")
        return text.translate(str.maketrans(",.", ".,")) if self.is_danish else text

    def level(self, value: float) -> str:
        return self.number(value, 3 if abs(value) < 10 else 1 if abs(value) < 1000 else 0)

    def chance(self, share: float) -> str:
        """Draws cannot show that something is certain."""
        size = self("per cent", size=self.number(float(np.clip(100 * share, 1, 99)), 0))
        return self("under", size=size) if share < 0.01 else self("over", size=size) if share > 0.99 else size

    def name(self, name: str) -> str:
        series, _, price = name.partition("/")
        if not self.is_vintage:
            return clipped(self.descriptions.get(name, name), 60)
        if price:
            return self("real name", name=self.name(series))
        if name in NAMES:
            return NAMES[name][self.is_danish]
        if name in GLOSSARY:
            return (GLOSSARY[name].native if self.is_danish else "") or GLOSSARY[name].meaning
        owner = re.sub("^j[rd]?", "", name)
        return self("residual of", name=self.name(owner)) if owner in GLOSSARY else name

    def title(self, name: str) -> str:
        return _capital(self.name(name).removeprefix("the "))

    def driver(self, name: str) -> str:
        return DRIVERS[name][self.is_danish] if name in DRIVERS else self.title(name)

    def assumption(self, name: str, change: str, period: str) -> str:
        is_growth = change.startswith(" grows")
        if re.fullmatch(r"[-+=]0?\.\d+", change) and name in GLOSSARY and GLOSSARY[name].limit and self.is_vintage:
            change = f"{change[0]}{100 * float(change[1:]):g}{'%' if change[0] == '=' else 'pp'}"
        for pattern, words in CHANGES:
            change = re.sub(pattern, words[self.is_danish], change)
        change = f"{self.name(name)}{change}{(' a year', ' om året')[self.is_danish] * is_growth}".replace(
            " 1 points", " 1 point"
        )
        first, _, last = period.partition(":")
        if period.endswith(":"):
            return self("from", change=change, first=first)
        return self("in", change=change, span=f"{first}–{last}" if last else first) if period else change

    def some(self, series: Iterable[str]) -> str:
        best_known = sorted(series, key=lambda name: name not in NAMES)
        names = list(dict.fromkeys(map(self.name, best_known))) or [self("the data")]
        if len(names) > MOST_NAMES:
            names = [*names[: MOST_NAMES - 1], self("others")]
        return self("and").join(filter(None, [", ".join(names[:-1]), names[-1]]))

    def warning(self, note: Note) -> str:
        return _capital(WARNINGS.get(note.code, TEXTS["warning"])[self.is_danish].format(names=self.some(note.names)))


def _capital(text: str) -> str:
    return text[:1].upper() + text[1:]
