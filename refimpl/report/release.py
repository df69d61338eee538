"""The release check's reports: text, JUnit XML and HTML."""

import base64
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from refimpl.errors import listed, short
from refimpl.report.tables import cell, table

WORST_RESIDUALS = 15
MOST_FAILURES = 50
LONGEST_DETAIL = 240
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def clipped(words: str, width: int) -> str:
    return words if len(words) <= width else f"{words[: width - 3]}..."


def multiplier_rows(result: Any) -> list[list[Any]]:
    columns = {f"{name} {side}": getattr(result, side)[name] for name in result.new for side in ("old", "new")}
    rounded = [values.round(4).tolist() for values in columns.values()]
    return [["period", *columns], *map(list, zip(result.span.labels, *rounded))]


def multiplier_verdict(result: Any) -> str:
    if not result.differ:
        return f"The two give the same multipliers for {listed(map(short, result.new))}."
    name, position, gap = result.worst
    if result.lacks_per_cent(name)[position]:
        largest = f"The largest gap: {result.gap_words}."
    else:
        largest = f"The largest gap is {gap:.4g} points, for {name} in {result.span.labels[position]}."
    if not result.causes:
        return f"{largest} No one equation accounts for it."
    shares = listed(f"{short(cause)} {share:.0%}" for cause, share in result.causes.items())
    return f"{largest} Putting back one old equation at a time accounts for: {shares}."


def _other_failures(check: Any) -> dict[str, str]:
    """Those that the list of equations does not show."""
    shown = {change.name for change in check.equations if change.fails}
    return {what: why for what, why in check.failures.items() if what not in shown}


def _change_lines(change: Any) -> list[str]:
    name = short(change.name)
    if change.status == "same":
        return [f"{name}: matches {change.vintage}"] if change.vintage else []
    words = listed((clipped(detail, LONGEST_DETAIL) for detail in change.details), separator="; ")
    if change.no_effect:
        words += " (no numerical effect)"
    status = f"nearest to {change.vintage}" if change.vintage else change.status
    lines = [f"{name}: {words} [{status}{', accepted' if change.accepted else ''}]"]
    if change.description:
        lines.append(f"    {name} is: {clipped(change.description, LONGEST_DETAIL)}")
    return lines


def plain(check: Any, worded: Callable[[str], str] = str) -> str:
    lines = [f"{check.new} against {check.against}", ""]
    for change in check.equations:
        lines += _change_lines(change)
    if check.corrections:
        lines += ["", "Trend corrections that differ between the banks:"]
        lines.append(table([("series", "period", "old", "new"), *check.corrections]))
    if check.residuals:
        lines += ["", f"Largest of {len(check.residuals):,} residuals in {check.period}, as |miss| / (1 + |value|):"]
        lines.append(table([("equation", "residual", "period", ""), *check.residuals[:WORST_RESIDUALS]]))
    for result in check.multipliers:
        lines += ["", f"{result.shock}, per cent from the baseline. {multiplier_verdict(result)}"]
        lines.append(table(multiplier_rows(result), wrap=True))
    lines.append("")
    others = [f"Fails: {short(what)}: {why}" for what, why in _other_failures(check).items()]
    if others:
        lines.append(listed(others, most=MOST_FAILURES, separator="\n"))
    lines += [*map(worded, check.notes), f"Check {check.verdict}"]
    return re.sub("\n{3,}", "\n\n", "\n".join(lines))


def junit(check: Any) -> str:
    cases = dict.fromkeys([change.name for change in check.equations] + list(check.failures))
    suite = ElementTree.Element(
        "testsuite", name="adamref check", tests=str(len(cases)), failures=str(len(check.failures))
    )
    for name in cases:
        case = ElementTree.SubElement(suite, "testcase", classname=Path(check.new).stem, name=name)
        if why := check.failures.get(name):
            ElementTree.SubElement(case, "failure", message=clipped(why, 300)).text = why
    ElementTree.indent(suite)
    return NOT_IN_XML.sub("", ElementTree.tostring(suite, "unicode", xml_declaration=False)) + "\n"


def html(check: Any) -> str:
    import jinja2

    def picture(result: Any) -> str:
        from refimpl.report import charts
        from refimpl.report.drawing import Chart, Line, Panel, heading

        panels = [
            Panel(
                heading(name), result.span, [Line("old", result.old[name], "reference"), Line("new", result.new[name])]
            )
            for name in result.new
        ]
        chart = Chart(f"{result.shock}: per cent from the baseline", panels)
        return base64.b64encode(charts.rendered(chart, ".svg")).decode()

    environment = jinja2.Environment(loader=jinja2.PackageLoader("refimpl.report"), autoescape=True)
    environment.filters.update(cell=cell, picture=picture, rows=multiplier_rows, verdict=multiplier_verdict)
    environment.filters["file"] = lambda name: Path(name).name
    template = environment.get_template("release.html")
    return template.render(check=check, others=_other_failures(check), worst=WORST_RESIDUALS)
