"""What a release does, in tables and words: its baseline, its multipliers and its properties."""

import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy as np

from refimpl.base.periods import Span
from refimpl.base.text import listed, short

YEARS = (1, 2, 3, 5)  # and the last, as a model's documentation prints them
CAUSES = "What moved it, each put back alone, in the period in which the series moved most:"
MOST_SHARES = 6
Rows = list[list[Any]]


def positions_of(span: Span, years: Sequence[int] | None = YEARS) -> list[int]:
    """Those years and the last, or with None every period. A year of quarters is shown by its last."""
    count = len(span.periods)
    if years is None:
        return list(range(count))
    return sorted({min(year * span.frequency, count) - 1 for year in (*years, count)})


def rounded(value: float, unit: str) -> float:
    """Per cent to three decimals, and a difference to four digits."""
    if unit != "%" and math.isfinite(value) and abs(value) > 1e-12:
        return float(f"{value:.4g}")
    return round(float(value), 3) + 0


def label(name: str, unit: str) -> str:
    return f"{short(name)}, {unit}"


def heading(result: Any) -> str:
    assumptions = listed(result.assumptions, separator="; ")
    is_named = len(result.assumptions) > 1 or not result.shock.lower().startswith(assumptions[:2])
    return f"{result.shock} ({assumptions})" if is_named else result.shock


def multiplier_rows(result: Any, years: Sequence[int] | None = YEARS) -> Rows:
    """The old release beside the new, year by year."""
    positions = positions_of(result.span, years)
    labels = result.span.labels
    rows: Rows = [["effect on", *(word for i in positions for word in (f"{labels[i]} old", "new"))]]
    for name, unit in result.units.items():
        rows.append([label(name, unit), *(rounded(side[i], unit) for i in positions for side in result.shown(name))])
    return rows


def multiplier_lines(result: Any) -> Rows:
    """The same with the old above the new, which fits a terminal."""
    header, *rows = multiplier_rows(result)
    pairs = (([row[0], "old", *row[1::2]], ["", "new", *row[2::2]]) for row in rows)
    return [[header[0], "", *(title.split()[0] for title in header[1::2])], *(line for pair in pairs for line in pair)]


def multiplier_verdict(result: Any) -> str:
    if not result.differ:
        return f"The two give the same multipliers for {listed(map(short, result.new))}."
    largest = f"The largest gap: {result.gap_words}."
    if not result.causes:
        return f"{largest} No one equation accounts for it." if result.effects else largest
    shares = [f"{short(cause)} {share:.0%}" for cause, share in result.causes.items()]
    more = f" and {len(shares) - MOST_SHARES:,} more" if shares[MOST_SHARES:] else ""
    return f"{largest} Putting back one old equation at a time accounts for: {', '.join(shares[:MOST_SHARES])}{more}."


def baseline_verdict(baseline: Any) -> str:
    if not baseline.has_moved:
        return f"The two give the same values of {listed(map(short, baseline.new))}."
    name, position, _ = baseline.worst
    ranked = sorted(baseline.causes, key=lambda cause: -abs(cause.effects[name][position]))
    causes = [short(cause.name) for cause in ranked if cause.kind != "remainder" and cause.effects[name][position]]
    return f"The largest move: {baseline.move_words}." + (
        f" First among the causes: {', '.join(causes[:3])}." if causes else ""
    )


def baseline_rows(baseline: Any, years: Sequence[int] | None = YEARS) -> Rows:
    positions = positions_of(baseline.span, years)
    labels = baseline.span.labels
    rows: Rows = [["new against old", *(labels[i] for i in positions)]]
    for name, unit in baseline.units.items():
        rows.append([label(name, unit), *(rounded(baseline.move(name)[i], unit) for i in positions)])
    return rows


def cause_rows(baseline: Any, most: int | None = None) -> Rows:
    """Each column adds up to its last row."""
    peaks = {name: int(np.nan_to_num(np.abs(baseline.move(name))).argmax()) for name in baseline.new}
    single = [cause for cause in baseline.causes if cause.kind != "remainder"]
    parts = [(short(cause.name), cause.kind, cause.effects) for cause in single[:most]]
    if rest := single[len(parts) :]:
        parts.append((f"{len(rest):,} more", "", {name: sum(cause.effects[name] for cause in rest) for name in peaks}))
    parts += [(cause.name, cause.kind, cause.effects) for cause in baseline.causes[len(single) :]]
    parts.append(("in all", "", {name: baseline.move(name) for name in peaks}))
    header = ["cause", "", *(f"{short(name)} {baseline.span.labels[i]}" for name, i in peaks.items())]
    units = baseline.units
    return [
        header,
        *([name, kind, *(rounded(own[x][i], units[x]) for x, i in peaks.items())] for name, kind, own in parts),
    ]


def property_lines(check: Any) -> list[str]:
    """What fails is also among the failures."""
    lines = []
    if found := check.homogeneity:
        verdict = f"Not homogeneous: {listed(map(short, found.broken))}" if found.broken else "No equation breaks that"
        lines.append(f"Homogeneity: {len(found.nominal):,} series follow the price level. {verdict}.")
    lines += [f"Error correction: {short(name)}: {why}." for name, why in check.open_gaps.items()]
    for name, own in groupby(check.elasticities, key=lambda each: each.name):
        moves = (f"{short(x.series)}{' (semi)' * x.semi} {x.old:.7g} → {x.new:.7g}" for x in own)
        lines.append(f"Long-run elasticities of {short(name)}: {listed(moves, separator='; ')}.")
    return lines
