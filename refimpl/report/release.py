"""The release check's reports as text and JUnit XML, and the words that its page shares with them."""

import re
import textwrap
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from refimpl.base.notes import Note
from refimpl.base.text import listed, short
from refimpl.graph.growth import COPY
from refimpl.graph.printing import clipped
from refimpl.report import release_results as results
from refimpl.report.tables import NOT_IN_XML, WIDTH, table, wrapped

WORST_RESIDUALS = 15
MOST_FAILURES = 50
MOST_CAUSES = 10
MOST_LINES = 40  # of one entry
MOST_NAMES = 40
LONGEST_DETAIL = 2000
LONGEST_DESCRIPTION = 240
SHORT_HEADLINE = 80
INDENT = "    "
NOUNS = {"edit": "edit", "restructure": "restructuring", "rename": "rename"}
EFFECTS = (
    "An edit's effects are the most that it moves a multiplier, in percentage points, and the most that it moves its "
    "own variable on the data, in per cent."
)


def title(new: str, against: str) -> str:
    return f"{new} against {against}" if against else f"The properties of {new}"


def other_failures(check: Any) -> dict[str, str]:
    """Those that the list of equations does not show."""
    reasons = defaultdict(list)
    for finding in check.findings:
        if not finding.accepted:
            reasons[finding.name].append(finding.words)
    shown = {change.name for change in check.equations if change.fails} | reasons.keys()
    numbers = {what: why for what, why in check.failures.items() if what not in shown}
    return {name: "; ".join(words) for name, words in reasons.items()} | numbers


def difference_lines(check: Any) -> list[str]:
    """What fails outside the list of equations, and then what is accepted there."""
    failing = [f"Fails: {short(what)}: {why}" for what, why in other_failures(check).items()]
    return failing + [f"Accepted: {short(found.name)}: {found.words}" for found in check.findings if found.accepted]


def notes_text(notes: Iterable[Note], worded: Callable[[str], str] = str) -> str:
    return "\n".join(f"Warning: {worded(note)}" if note.is_warning else worded(note) for note in notes)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def causes_line(groups: list[Any], differing: int) -> str:
    counts = Counter(group.cause for group in groups)
    causes = ", ".join(counted(counts[cause], noun) for cause, noun in NOUNS.items() if counts[cause])
    return f"{counted(differing, 'equation')} {'differs' if differing == 1 else 'differ'}: {causes}."


def exogenous_lines(check: Any) -> list[str]:
    def with_readers(name: str) -> str:
        readers = check.readers[name]
        where = ", ".join(map(short, readers)) if len(readers) <= 3 else counted(len(readers), "equation")
        return f"{short(name)} (in {where})"

    sides = (("New", check.new_exogenous), ("Dropped", check.dropped_exogenous))
    return [f"{side} exogenous series: {listed(map(with_readers, names))}" for side, names in sides if names]


def coefficient_rows(change: Any) -> list[list[str]]:
    """Those at the top of the equation come first, and the others under their place."""
    places = dict.fromkeys(["", *(move.place for move in change.printed)])
    rows = [["coefficient on", "old", "new", "change"]]
    for place in places:
        if place:
            rows.append([f"{place}:", "", "", ""])
        for move in change.printed:
            if move.place == place:
                rows.append([f"  {move.term}" if place else move.term, move.old, move.new, _per_cent(move)])
    return rows


def _per_cent(move: Any) -> str:
    change = move.change
    if change is None:
        return ""
    if move.is_in_last_digits:
        return "last digits"
    if change < -1:
        return "other sign"
    return f"{100 * change:+,.0f}%" if change > 1 else f"{100 * change:+.3g}%"


def has_table(change: Any) -> bool:
    return len(change.coefficients) > 1


def users(group: Any) -> list[str]:
    """The equations of a rename or a helper, without its own old one."""
    return [change.name for change in group.changes if change.status != "removed" and change.name != group.title]


def headline(group: Any) -> str:
    """What happened, in a few words."""
    if group.cause == "rename":
        return f"in {counted(len(users(group)) + len(group.others), 'equation')}"
    if group.cause == "edit":
        return _edit_headline(group.changes[0])
    first, names = group.changes[0], users(group)
    where = short(names[0]) if len(names) == 1 else counted(len(names), "equation")
    if first.name != group.title:
        return f"and its right side are exchanged in {where}"
    return f"is split out of {where}" if first.status == "added" else f"is inlined into {where}"


def _edit_headline(change: Any) -> str:
    together = "; ".join(change.details)
    if len(together) <= SHORT_HEADLINE and not has_table(change):
        return together
    moves = change.coefficients
    if moves and not change.other_details and all(move.is_in_last_digits for move in moves):
        return f"the last digits of {counted(len(moves), 'coefficient')}"
    if change.is_reweighted:
        others = (counted(count, kind) for kind, count in sorted(change.tally.items()) if kind != "coefficient")
        return ", ".join([f"{len(moves):,} weights renewed", *others])
    if len(change.details) == len(change.coefficients) == 1:  # without its place
        (move,) = change.printed
        subject = move.term if move.term == "constant" else f"coefficient on {move.term}"
        return f"{subject} {move.old} → {move.new}"
    if len(change.details) == 1 or (change.tally.keys() == {"other change"} and len(together) <= LONGEST_DESCRIPTION):
        return together
    kinds = ", ".join(counted(count, kind) for kind, count in sorted(change.tally.items()))
    return kinds if change.other_details else f"re-estimated, {kinds}"


def _is_told_whole(group: Any) -> bool:
    """Whether an edit's headline has all its details."""
    return headline(group) == "; ".join(group.changes[0].details)


def repetition(group: Any) -> str:
    """Where the edit stands in other terms in the other equations, this says what they have in common."""
    common = "" if group.is_uniform else f" ({clipped('; '.join(group.changes[0].gist), LONGEST_DESCRIPTION)})"
    if all(name == group.title + COPY for name in group.names[1:]):
        return "And in its copy"
    return f"The same edit{common} in {len(group.changes) - 1:,} more"


def effect_words(group: Any) -> str:
    effects = [
        f"{group.multiplier_effect:.3g} points on a multiplier" if group.multiplier_effect is not None else "",
        f"{group.own_effect:.3g}% on its own variable" if group.own_effect is not None else "",
    ]
    return ", ".join(filter(None, effects))


def status_words(change: Any) -> str:
    status = f"nearest to {change.vintage}" if change.vintage else change.status
    return f"{status}, accepted" if change.accepted else status


def overview_rows(check: Any) -> list[list[str]]:
    rows = [[group.title, NOUNS[group.cause], clipped(_with_others(group), 80)] for group in check.groups]
    return [["name", "cause", "change"], *rows]


def _with_others(group: Any) -> str:
    others = len(group.changes) - 1
    return headline(group) + (f" (and in {others:,} more)" if others and group.cause == "edit" else "")


def _indented(words: str) -> str:
    words = clipped(words, LONGEST_DETAIL)
    folding = textwrap.TextWrapper(WIDTH, INDENT, 2 * INDENT, break_long_words=False, break_on_hyphens=False)
    return folding.fill(words)


def _names(names: list[str]) -> str:
    return listed(map(short, names), most=MOST_NAMES)


def _edit_lines(group: Any, with_table: bool) -> list[str]:
    first = group.changes[0]
    words = clipped(headline(group), LONGEST_DETAIL)
    no_effect = " (no numerical effect)" if first.no_effect else ""
    lines = [f"{short(first.name)}: {words}{no_effect} [{status_words(first)}]"]
    if first.description:
        lines.append(f"{INDENT}{short(first.name)} is: {clipped(first.description, LONGEST_DESCRIPTION)}")
    if group.names[1:]:
        lines.append(_indented(f"{repetition(group)}: {_names(group.names[1:])}"))
    if effects := effect_words(group):
        lines.append(f"{INDENT}Effect: {effects}")
    if first.status in ("added", "removed") and not first.other_name:
        lines.append(_indented(first.new or first.old))
    if group.helpers:
        lines.append(listed(map(_helper_line, group.helpers), most=MOST_LINES, separator="\n"))
    with_table = with_table and has_table(first)
    details = first.other_details if with_table else first.details
    if first.is_reweighted:  # the page and the JSON have its table
        with_table, details = False, first.other_details
    if details and not _is_told_whole(group):
        lines.append(listed(map(_indented, details), most=MOST_LINES, separator="\n"))
    if with_table:
        rows = textwrap.indent(table(coefficient_rows(first)), INDENT).split("\n")
        lines.append(listed(rows, most=MOST_LINES, separator="\n"))
    return [*lines, ""] if len(lines) > 1 else lines


def _helper_line(helper: Any) -> str:
    return _indented(f"Its helper: {helper.new or helper.old} [{status_words(helper)}]")


def _equivalent_lines(group: Any) -> list[str]:
    accepted = " [accepted]" if group.changes and not group.fails else ""
    lines = [f"{clipped(group.title, WIDTH)} {headline(group)}{accepted}"]
    names = users(group)
    if group.cause == "rename" and names:
        lines.append(_indented(f"Otherwise the same: {_names(names)}"))
    if group.others:
        lines.append(_indented(f"Also edited or restructured: {_names(group.others)}"))
    if group.cause == "restructure" and len(names) > 1:
        lines.append(_indented(_names(names)))
    return lines


def _equation_lines(check: Any) -> list[str]:
    groups = check.groups
    edits, restructurings, renames = ([group for group in groups if group.cause == cause] for cause in NOUNS)
    lines = [f"{short(c.name)}: matches {c.vintage}" for c in check.equations if c.status == "same" and c.vintage]
    if len(groups) != len(check.differing) or restructurings or renames:
        lines.append(causes_line(groups, len(check.differing)))
    lines += [*exogenous_lines(check), ""]
    if any(map(effect_words, edits)):
        lines += ["Edits, with the largest effect first:", ""]
    elif edits and len(edits) < len(groups):
        lines += ["Edits:", ""]
    for group in edits:
        lines += _edit_lines(group, with_table=check.is_between_releases)
    for title, kind in (("Restructured, and the same after substitution:", restructurings), ("Renamed:", renames)):
        if kind:
            lines += ["", title, "", *(line for group in kind for line in _equivalent_lines(group))]
    return lines


def _number_lines(check: Any) -> list[str]:
    lines = []
    if check.corrections:
        lines += ["", "Trend corrections that differ between the banks:"]
        lines.append(table([("series", "period", "old", "new"), *check.corrections]))
    if check.residuals:
        which = f"Largest of {len(check.residuals):,} residuals" if check.residuals[1:] else "Largest residual"
        lines += ["", f"{which} in {check.period}, as |miss| / (1 + |value|):"]
        lines.append(table([("equation", "residual", "period", ""), *check.residuals[:WORST_RESIDUALS]]))
    if baseline := check.baseline:
        lines += ["", wrapped(f"The baseline. {results.baseline_verdict(baseline)}")]
    if baseline and baseline.has_moved:
        lines += [table(results.baseline_rows(baseline), wrap=True), "", results.CAUSES]
        lines.append(table(results.cause_rows(baseline, MOST_CAUSES), wrap=True))
    for result in check.multipliers:
        lines += ["", wrapped(f"{results.heading(result)}. {results.multiplier_verdict(result)}")]
        lines.append(table(results.multiplier_lines(result), wrap=True))
    if properties := results.property_lines(check):
        lines += ["", listed(map(wrapped, properties), most=MOST_FAILURES, separator="\n")]
    return lines


def plain(check: Any, worded: Callable[[str], str] = str) -> str:
    lines = [title(check.new, check.against), "", *_equation_lines(check), *_number_lines(check), ""]
    ending = listed(difference_lines(check), most=MOST_FAILURES, separator="\n"), notes_text(check.notes, worded)
    lines += [*filter(None, ending), f"Check {check.verdict}"]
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
    if check.notes:
        ElementTree.SubElement(suite, "system-out").text = notes_text(check.notes)
    ElementTree.indent(suite)
    return NOT_IN_XML.sub("", ElementTree.tostring(suite, "unicode", xml_declaration=False)) + "\n"
