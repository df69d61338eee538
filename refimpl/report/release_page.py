"""The release check's report as one page of HTML, which needs no other file and no network."""

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from refimpl.base.text import short
from refimpl.report import release
from refimpl.report import release_results as results
from refimpl.report.tables import cell

FIRST_SCREEN = 8  # edits in the summary
FIRST_NAMES = 8


def html(check: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("refimpl.report"), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(
        compact=_compact,
        coefficient_rows=release.coefficient_rows,
        counted=release.counted,
        effects=release.effect_words,
        file=lambda name: Path(name).name,
        has_table=release.has_table,
        headline=release.headline,
        names=_first_names,
        repetition=release.repetition,
        users=release.users,
        picture=_picture,
        rows=results.multiplier_rows,
        baseline_rows=results.baseline_rows,
        baseline_verdict=results.baseline_verdict,
        cause_rows=results.cause_rows,
        heading=results.heading,
        size=lambda effect: "" if effect is None else f"{effect:.3g}",
        status=release.status_words,
        verdict=results.multiplier_verdict,
    )
    return environment.get_template("release.html").render(
        check=check,
        title=release.title(Path(check.new).name, Path(check.against).name),
        groups=check.groups,
        furthest=max(check.multipliers, key=lambda result: abs(result.worst[2]), default=None),
        properties=results.property_lines(check),
        causes_explained=results.CAUSES,
        most_causes=release.MOST_CAUSES,
        exogenous=release.exogenous_lines(check),
        others=release.other_failures(check),
        nouns=release.NOUNS,
        effects_explained=release.EFFECTS,
        first_screen=FIRST_SCREEN,
        worst=release.WORST_RESIDUALS,
    )


def _compact(value: Any) -> str:
    """An amount in rupiah would crowd out the other columns."""
    return (
        f"{value:.4g}".replace("e+0", "e").replace("e+", "e")
        if isinstance(value, float) and abs(value) >= 1e6
        else cell(value)
    )


def _first_names(names: list[str]) -> str:
    """The page has them all further down."""
    first = ", ".join(names[:FIRST_NAMES])
    return f"{first} and {len(names) - FIRST_NAMES:,} more" if names[FIRST_NAMES:] else first


def _picture(result: Any, descriptions: Mapping[str, str]) -> str:
    from refimpl.report import charts
    from refimpl.report.drawing import MAX_PANELS, Chart, Line, Panel, heading

    panels = []
    for name, unit in list(result.units.items())[:MAX_PANELS]:
        words = f"{name}: {short(descriptions[name])}" if name in descriptions else heading(name)
        old, new = result.shown(name)
        panels.append(Panel(f"{words}, {unit}", result.span, [Line("old", old, "reference"), Line("new", new)]))
    return base64.b64encode(charts.rendered(Chart(result.shock, panels), ".svg")).decode()
