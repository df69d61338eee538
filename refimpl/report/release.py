"""The release check's reports: text, JUnit XML and HTML."""

import base64
import re
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from refimpl.releases.check import Check
from refimpl.releases.numbers import NOISE, Multipliers
from refimpl.report.text import cell, table

WORST_RESIDUALS = 15
NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f]")


def multiplier_rows(result: Multipliers) -> list[list[Any]]:
    columns = {f"{name} {side}": getattr(result, side)[name] for name in result.new for side in ("old", "new")}
    rounded = [values.round(4).tolist() for values in columns.values()]
    return [["period", *columns], *map(list, zip(result.span.labels, *rounded))]


def multiplier_verdict(result: Multipliers) -> str:
    name, position, gap = result.worst
    if abs(gap) <= NOISE:
        return "The two give the same multipliers."
    shares = ", ".join(f"{cause} {share:.0%}" for cause, share in result.causes.items())
    cause = (
        f"Putting back one old equation at a time accounts for: {shares}."
        if shares
        else "No one equation accounts for it."
    )
    return f"The largest gap is {gap:.4g} points, for {name} in {result.span.labels[position]}. {cause}"


def plain(check: Check) -> str:
    lines = [f"{check.new} against {check.against}", ""]
    for change in check.equations:
        label = f"{change.name}: "
        if change.status == "same":
            lines += [f"{label}matches {change.vintage}"] if change.vintage else []
            continue
        status = f"nearest to {change.vintage}" if change.vintage else change.status
        lines.append(f"{label}{change.words} [{status}{', accepted' if change.accepted else ''}]")
        lines += [f"    {change.name} is: {change.description}"] if change.description else []
    if check.corrections:
        lines += ["", "Trend corrections that differ between the banks:"]
        lines.append(table([("series", "period", "old", "new"), *check.corrections]))
    if check.residuals:
        lines += ["", f"Largest of {len(check.residuals):,} residuals in {check.period}, as |miss| / (1 + |value|):"]
        lines.append(table([("equation", "residual", "period", ""), *check.residuals[:WORST_RESIDUALS]]))
    for result in check.multipliers:
        lines += ["", f"{result.shock}, per cent from the baseline. {multiplier_verdict(result)}"]
        lines.append(table(multiplier_rows(result), wrap=True))
    named = {change.name for change in check.equations}
    others = [f"Fails: {what}: {why}" for what, why in check.failures.items() if what not in named]
    return re.sub("\n{3,}", "\n\n", "\n".join([*lines, "", *others[:50], *check.notes, f"Check {check.summary}"]))


def junit(check: Check) -> str:
    cases = dict.fromkeys([change.name for change in check.equations] + list(check.failures))
    suite = ElementTree.Element(
        "testsuite", name="adamref check", tests=str(len(cases)), failures=str(len(check.failures))
    )
    for name in cases:
        case = ElementTree.SubElement(suite, "testcase", classname=Path(check.new).stem, name=name)
        if why := check.failures.get(name):
            ElementTree.SubElement(case, "failure", message=why[:300]).text = why
    ElementTree.indent(suite)
    return NOT_IN_XML.sub("", ElementTree.tostring(suite, "unicode", xml_declaration=False)) + "\n"


def html(check: Check) -> str:
    import jinja2

    def picture(result: Multipliers) -> str:
        from refimpl.report import charts

        return base64.b64encode(charts.rendered(charts.multiplier_figure(result), ".svg")).decode()

    environment = jinja2.Environment(loader=jinja2.PackageLoader("refimpl.report"), autoescape=True)
    environment.filters.update(cell=cell, picture=picture, rows=multiplier_rows, verdict=multiplier_verdict)
    environment.filters["file"] = lambda name: Path(name).name
    named = {change.name for change in check.equations}
    others = {what: why for what, why in check.failures.items() if what not in named}
    return environment.get_template("release.html").render(check=check, others=others, worst=WORST_RESIDUALS)
