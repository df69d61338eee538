"""What a check does with what it finds. Checks return notes, and results carry them.

- There is one right thing to do: it is done, and told in a `remark`.
- The result is right, but uncertain: a `warning`.
- The result would be wrong, or the input has two readings: an `InputError`. Where that rests on a threshold, which can
  be wrong about real data, the check returns a `refusal`, and `admitted` raises it unless the user allows its code.
"""

from collections.abc import Collection, Iterable

from refimpl.base.errors import InputError
from refimpl.base.notes import Kind, Note, Option, Remedy

REFUSALS = {  # by code: what each has found
    "per-cent": "A rate or a share seems to be in per cent",
    "index-at-100": "A price index seems to be 100 in its base year",
    "amount-unit": "An amount or a stock seems to be in another unit than the others",
    "unit-break": "A series seems to change its unit",
    "mixed-base-years": "Price indices have different base years",
    "base-year": "The published constants are for prices of another base year",
    "long-run-gap": "The constants put the long-run level far from the data",
    "other-constants": "A stored long-run level was made with other constants than those in use",
    "shock-unit": "A shock, an assumption or a target seems to be in another unit than its series",
    "half-a-shock": "One of two series that stand for the same thing is shocked alone",
    "not-reproduced": "No add-factors were found with which the model gives the data",
    "failed-draws": "So many draws fail that the quantiles of the others mislead",
    "failed-origins": "The model has no solution from some origins of a back-test",
    "short-history": "Five series cover too few years to beat a random walk",
    "impossible-sign": "A quantity that cannot be negative turns so in a forecast",
    "not-unique": "A model that looks ahead seems to have many solutions",
    "not-stable": "A model that looks ahead seems to have no stable solution",
    "no-minimum": "An estimate's search stopped short of a minimum",
    "gap-in-formula": "A formula that is to be trend-corrected seems to hold its gap term",
    "splice-scale": "Two sources of one series differ so much that a scale seems to be missing",
    "not-repeated": "A written bank, or the files for Gekko, would not repeat the run",
}


def remark(code: str, text: str, *remedies: Remedy, kind: Kind = Kind.GENERAL, names: Iterable[str] = ()) -> Note:
    return Note(kind, text, *remedies, names=names, code=code)


def warning(code: str, text: str, *remedies: Remedy, kind: Kind = Kind.GENERAL, names: Iterable[str] = ()) -> Note:
    return Note(kind, text, *remedies, names=names, code=code, is_warning=True)


def refusal(code: str, text: str, *remedies: Remedy, kind: Kind = Kind.GENERAL, names: Iterable[str] = ()) -> Note:
    assert code in REFUSALS, code
    return Note(kind, text, *remedies, names=names, code=code, is_warning=True, is_refusal=True)


def admitted(notes: Iterable[Note], allow: Collection[str] = ()) -> list[Note]:
    """The notes, each once, with an allowed refusal as a warning. Any other refusal is raised."""
    found = list(dict.fromkeys(notes))
    for note in found:
        if note.is_refusal and note.code not in allow:
            way_round = Remedy("If this is as you mean it, give {}.", Option("allow", note.code))
            raise InputError(note.changed(text=f"{note.text} [{note.code}]"), way_round)
    return [note.changed(is_refusal=False) if note.is_refusal else note for note in found]


def warnings_among(notes: Iterable[Note]) -> list[Note]:
    return [note for note in notes if note.is_warning]
