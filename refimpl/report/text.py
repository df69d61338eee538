"""Plain-text tables and reports."""

from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from refimpl.data.bank import Bank
from refimpl.report.tables import Summary, table


class Counts(Protocol):
    """How many of the papers' figures agree, by kind."""

    @property
    def agreeing(self) -> Mapping[str, int]: ...
    @property
    def known(self) -> Mapping[str, int]: ...
    @property
    def differing(self) -> int: ...
    @property
    def meanings(self) -> Mapping[str, str]: ...
    @property
    def limits(self) -> str: ...


def bank_table(bank: Bank) -> str:
    return table(bank.rows(), wrap=True)


def verify_report(figures: Sequence[Any], counts: Counts) -> Summary:
    """A row for each of `figures`, and what the counted ones show."""
    rows = [["figure", "what", "printed", "recomputed", "evidence", "verdict"]]
    for figure in figures:
        verdict = f"{figure.verdict}: {figure.finding}" if figure.finding else figure.verdict
        rows.append([figure.id, figure.what, figure.printed, f"{figure.recomputed:.8g}", figure.evidence, verdict])

    def kinds(heading: str, by_kind: Mapping[str, int]) -> list[Sequence[Any]]:
        found = [(count, kind, counts.meanings[kind]) for kind, count in by_kind.items() if count]
        return [("figures", heading, "what it means"), *found] if found else []

    agreeing, known = sum(counts.agreeing.values()), sum(counts.known.values())
    return Summary(
        rows if figures else [],
        kinds("agree, as", counts.agreeing),
        kinds("known not to agree", counts.known),
        counts.limits,
        f"{agreeing} agree, {known} are known misprints or traps, {counts.differing} differ.",
    )
