"""An equation's own numbers as its coefficients: which are one, which are free, and where else they stand."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, product
from typing import NamedTuple

from refimpl.base.findings import remark
from refimpl.base.notes import Note, Option, Remedy
from refimpl.base.text import listed
from refimpl.formats.models.renumbering import Numbered, significant_digits
from refimpl.graph.expression import Expr, nodes
from refimpl.graph.growth import COPY, add_factor_names
from refimpl.graph.model import Relation

ESTIMATED_DIGITS, ESTIMATED_IN_FULL = 3, 8  # from which a number counts as estimated; in a file at full precision
TELLING_DIGITS = 4  # from which a sum or a product is no chance
MOST_COMPARED = 20


class Number(NamedTuple):
    """All places with one text. It is negative if a minus stands before each."""

    label: str
    text: str
    sign: int
    places: Sequence[Expr]
    equation: str
    is_estimated: bool

    @property
    def value(self) -> float:
        return self.sign * float(self.text)


def numbers_of(file: Numbered, levels: Mapping[str, Expr]) -> list[Number]:
    """b1, b2 and so on, in order. The 1 of 1 + x is none, and a round number is each equation's own."""
    fewest = ESTIMATED_IN_FULL if file.is_at_full_precision else ESTIMATED_DIGITS
    groups: dict[tuple[str, str], list[Expr]] = defaultdict(list)
    owners: dict[tuple[str, str], str] = {}
    signs: dict[Expr, int] = {}
    for equation, level in levels.items():
        own, units = _signs(level)
        signs |= own
        for node in (node for node in file.numbers_in(level) if node not in units):
            key = (node.name, "" if significant_digits(node.name) >= fewest else equation)
            groups[key].append(node)
            owners.setdefault(key, equation)
    return [
        Number(f"b{i}", key[0], max(signs.get(node, 1) for node in places), places, owners[key], not key[1])
        for i, (key, places) in enumerate(groups.items(), 1)
    ]


def _signs(level: Expr) -> tuple[dict[Expr, int], set[Expr]]:
    """The sign that stands before each number, and the ones that stand as terms."""
    signs: dict[Expr, int] = {}
    units = set()
    pending = [(level, 1)]
    for node, sign in pending:
        if node.op == "num":
            signs.setdefault(node, sign)
        elif node.op == "neg":
            pending.append((node.args[0], -sign))
        elif node.op in ("*", "/"):
            pending += [(node.args[0], sign), (node.args[1], 1)]
        elif node.op in ("+", "-"):
            pending += [(node.args[0], 1), (node.args[1], 1 if node.op == "+" else -1)]
            units |= {term for term in node.args if term.is_number(1)}
        else:
            pending += [(arg, 1) for arg in node.args]
    return signs, units


class Recurrences(NamedTuple):
    followers: dict[str, list[Expr]]  # by label: its places in equations that repeat or reverse this one
    repeating: list[str]
    strangers: dict[str, list[str]]  # by label: the other equations that have the same digits


def recurrences(file: Numbered, numbers: Sequence[Number], equations: Sequence[str], longrun: str) -> Recurrences:
    """An equation repeats these if it reads their variable or add-factor, or is the long-run one."""
    by_text = {each.text: each for each in numbers}
    own = [file.model.relations[name] for name in equations]
    marks = {equations[0], *(name for relation in own for name in add_factor_names(relation))}
    found = Recurrences(defaultdict(list), [], defaultdict(list))
    for other in (relation for relation in file.relations if relation not in own):
        is_related = other.name == longrun or not marks.isdisjoint({other.name, *other.inputs})
        for node in {node for node in nodes(other.core) if node in file.places and node.name in by_text}:
            number = by_text[node.name]
            if node in number.places or (is_related and (number.is_estimated or _is_copy(other, own[0]))):
                found.followers[number.label].append(node)
                found.repeating.append(other.name)
            elif number.is_estimated or is_related:
                found.strangers[number.label].append(other.name)
    return found


def _is_copy(other: Relation, relation: Relation) -> bool:
    return other.name in (relation.name + COPY, *add_factor_names(relation))


def hidden_ties(free: Sequence[Number], others: Sequence[str]) -> Iterator[Note]:
    """Sums of 1, and products with a number of the long-run equation, to the digits that the file prints."""
    telling = [each for each in free if significant_digits(each.text) >= TELLING_DIGITS][:MOST_COMPARED]
    for group in (group for size in (2, 3, 4) for group in combinations(telling, size)):
        if abs(sum(each.value for each in group) - 1) <= sum(_half_unit(each.text) for each in group):
            restriction = f"{' + '.join(each.label for each in group)} = 1"
            remedy = Remedy("{} keeps that.", Option("restrict", restriction))
            yield remark("hidden-tie", f"In the file, {restriction}, to its digits. That is not imposed.", remedy)
    for whole, part, text in product(telling, telling, dict.fromkeys(others)):
        size, factor = abs(part.value), float(text)
        slack = _half_unit(whole.text) + size * _half_unit(text) + factor * _half_unit(part.text)
        if whole is not part and significant_digits(text) >= 3 and abs(abs(whole.value) - size * factor) <= slack:
            words = f"In the file, {whole.label} is {part.label} times the long-run equation's {text}, in size."
            yield remark("hidden-tie", f"{words} That is not imposed.")


def _half_unit(text: str) -> float:
    digits, _, exponent = text.partition("e")
    return 10.0 ** (int(exponent or 0) - len(digits.partition(".")[2])) / 2


def describe(numbers: Sequence[Number]) -> str:
    return listed(f"{each.label} ({each.text})" for each in numbers)
