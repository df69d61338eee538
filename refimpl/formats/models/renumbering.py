"""Gives some of a model file's numbers other values, and leaves every other byte as it is."""

import codecs
import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from refimpl.base.errors import InputError
from refimpl.formats.models.frm import ModelFile, parse_frm
from refimpl.formats.reading import decode
from refimpl.graph.expression import Expr, nodes, number, rewrite
from refimpl.graph.model import Relation
from refimpl.graph.probing import probe

DIGITS, ALL_DIGITS = 10, 15
FULL_PRECISION = 12  # digits; a number with as many is as a program printed it
LANDMARKS = re.compile(r"[-+.0-9]")  # every encoding keeps them, and decoding drops none
SIGN_BEFORE = re.compile(r"(?P<operand>[\w)\]]?)\s*(?P<sign>[-+])\s*\Z")
POWER_AFTER = re.compile(r"\s*(?:\*\*|\^|%)")
WIDE = {codecs.BOM_UTF16_LE: "utf-16-le", codecs.BOM_UTF16_BE: "utf-16-be"}


def significant_digits(text: str) -> int:
    """A whole number, such as a year, counts as round."""
    return 0 if float(text).is_integer() else len(text.partition("e")[0].replace(".", "").strip("0"))


class Numbered:
    """A model, read so that each number in its equations knows its place in the file."""

    def __init__(self, file: ModelFile) -> None:
        self.file, self.text = file, decode(file.content)
        self.places: dict[Expr, int] = {}
        self.model = parse_frm(
            self.text, file.name, file.frequency, only_modelflow=file.only_modelflow, places=self.places
        )

    @cached_property
    def relations(self) -> list[Relation]:
        return [*self.model.relations.values(), *self.model.add_factor_formulas.values()]

    def numbers_in(self, root: Expr) -> list[Expr]:
        """Those that are written in the file, in its order."""
        return sorted({node for node in nodes(root) if node in self.places}, key=self.places.__getitem__)

    @cached_property
    def is_at_full_precision(self) -> bool:
        digits = [significant_digits(node.name) for node in self.places]
        return 4 * sum(count >= FULL_PRECISION for count in digits) > sum(count >= 3 for count in digits)

    def with_values(self, values: Mapping[Expr, float]) -> ModelFile:
        """As it is read back from a .frm file. The values replace the numbers without their signs."""
        digits = ALL_DIGITS if self.is_at_full_precision else DIGITS
        rounded = {node: float(f"{value:.{digits}g}") for node, value in values.items()}
        content = _edited(self.file.content, self.text, [self._edit(node, x) for node, x in rounded.items()])
        new = parse_frm(decode(content), self.file.name, self.file.frequency)
        for name, old in self.model.relations.items():
            meant = rewrite(old.full, lambda leaf: number(rounded[leaf]) if leaf in rounded else leaf)
            read = new.relations.get(name)
            is_touched = not rounded.keys().isdisjoint(nodes(old.core))
            if (
                not read
                or read.role != old.role
                or (is_touched and not np.allclose(probe(meant, {}), probe(read.full, {})))
            ):
                raise InputError(f"{self.file.name}: the equation for {name} cannot be written back as a .frm file.")
        return replace(new, content=content, descriptions=self.file.descriptions)

    def _edit(self, node: Expr, value: float) -> list[tuple[int, int, str]]:
        """Where the number turns negative, the sign before it turns, if that is safe."""
        start = self.places[node]
        end, size = start + len(node.name), np.format_float_positional(abs(value), trim="0")
        if value >= 0:
            return [(start, end, size)]
        before = SIGN_BEFORE.search(self.text, max(start - 200, 0), start)
        if before and before["operand"] and not POWER_AFTER.match(self.text, end):
            return [(*before.span("sign"), "+" if before["sign"] == "-" else "-"), (start, end, size)]
        if before and before["sign"] == "-" and not POWER_AFTER.match(self.text, end):
            return [(*before.span("sign"), ""), (start, end, size)]
        is_alone = self.text[:start].rstrip().endswith("=") and not POWER_AFTER.match(self.text, end)
        return [(start, end, f"-{size}" if is_alone else f"(-{size})")]


def _edited(content: bytes, text: str, edits: list[list[tuple[int, int, str]]]) -> bytes:
    """The edits are placed in the decoded text, and each starts and ends on a landmark."""
    codec = WIDE.get(content[:2], "latin-1")
    raw = content.decode(codec)
    in_raw = dict(zip(*([mark.start() for mark in LANDMARKS.finditer(each)] for each in (text, raw))))
    for start, end, new in sorted((edit for own in edits for edit in own), reverse=True):
        raw = raw[: in_raw[start]] + new + raw[in_raw[end - 1] + 1 :]
    return raw.encode(codec)
