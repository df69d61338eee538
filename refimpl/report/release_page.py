"""The release check's report as one page of HTML, which needs no other file and no network."""

import base64
from pathlib import Path
from typing import Any

from refimpl.report import release
from refimpl.report.tables import cell

FIRST_SCREEN = 8  # edits in the summary
FIRST_NAMES = 8


def html(check: Any) -> str:
    import jinja2

    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("refimpl.report"), autoescape=True, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(
        cell=cell,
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
        rows=release.multiplier_rows,
        size=lambda effect: "" if effect is None else f"{effect:.3g}",
        status=release.status_words,
        verdict=release.multiplier_verdict,
    )
    return environment.get_template("release.html").render(
        check=check,
        groups=check.groups,
        exogenous=release.exogenous_lines(check),
        others=release.other_failures(check),
        nouns=release.NOUNS,
        effects_explained=release.EFFECTS,
        first_screen=FIRST_SCREEN,
        worst=release.WORST_RESIDUALS,
    )


def _first_names(names: list[str]) -> str:
    """The page has them all further down."""
    first = ", ".join(names[:FIRST_NAMES])
    return f"{first} and {len(names) - FIRST_NAMES:,} more" if names[FIRST_NAMES:] else first


def _picture(result: Any) -> str:
    from refimpl.report import charts
    from refimpl.report.drawing import Chart, Line, Panel, heading

    panels = [
        Panel(heading(name), result.span, [Line("old", result.old[name], "reference"), Line("new", result.new[name])])
        for name in result.new
    ]
    chart = Chart(f"{result.shock}: per cent from the baseline", panels)
    return base64.b64encode(charts.rendered(chart, ".svg")).decode()
