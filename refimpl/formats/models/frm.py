"""Model files, in Gekko's own dialect and in ModelFlow's, which may be plain text with one equation a line."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from refimpl.base.errors import InputError
from refimpl.base.findings import remark, warning
from refimpl.base.notes import Note
from refimpl.base.periods import FREQUENCY_LETTERS
from refimpl.base.text import listed, short
from refimpl.formats.models.modelflow import ModelFlowParser
from refimpl.formats.models.syntax import END, Parser, locate, lower_ascii
from refimpl.formats.models.varlist import parse_varlist
from refimpl.formats.reading import MEGABYTE, decode, read_bytes
from refimpl.graph.expression import Expr, names, no_collection
from refimpl.graph.model import Model, Relation

DATABANKS = (".csv", ".xlsx", ".gbk", ".tsd", ".prn", ".pcim")
MAX_MODEL_FILE = 32 * MEGABYTE
MAX_MODEL_SIZE = 4_000_000  # nodes; ADAM has about 70,000

SECTION = re.compile(r"^[ \t]*(varlist|runbefore|runafter)[$;]", re.IGNORECASE | re.MULTILINE)
COMMENT = re.compile(r"//.*|\(\).*|£.*|/\*")
LOOSE_COMMENT = re.compile(r"//.*|^[ \t]*\(\).*|/\*(?:[^*/]|\*(?!/)|/(?!\*))*+\*/", re.MULTILINE)  # in free text
NESTED = re.compile(r"/\*|\*/")
FREQUENCY = re.compile(r"\bFreq: +([aqmAQM])")
OPEN_VAL = r"val\b[\s%]*+\w++\s*+=[\s-]*+[\d.]++(?:e[-+]?\d++)?(?=\s++(?:frml|val|after2?)\b|\s*+\Z)"
STATEMENT = re.compile(rf"(?P<needs_no_end>{OPEN_VAL})|[^$;\s][^$;]*")
LINE = re.compile(r"\S.*")
FRAMING = re.compile(r"[$;]|\bfrml\b")  # which plain text lacks
BARE_EQUATION = re.compile(r"\s*+(?:<[^<>]*+>\s*+)?\w++ *+(?:\([\w ]*+\))?\s*+=")
TEMPLATE_TAGS = frozenset(("j", "jled", "jr", "jrled", "exo"))  # in plain text, ModelFlow adds terms for them
TAGGED = re.compile(r"\bfrml\s*<")  # the mark of ModelFlow's dialect
UNADJUSTED = "The databank must have 0 or nothing in:"  # an estimate's file says so in a comment
ROLES = {"y": "Y", "t": "T", "p": "P"}  # by a code's first letter
CODE = re.compile(r"_(?:.(?:(j[dr_]?|__?)(?:([d_])(?:.[z_]?)?)?)?)?_*")
STRAY_EQUATION = re.compile(
    r"(?:^|[$;])[ \t]*(frml)(?:\s*<[^<>]*>|\s+\w+\s)\s*\w+\s*(?:\(\s*\w+\s*\)\s*)?=", re.IGNORECASE | re.MULTILINE
)


@dataclass(frozen=True, eq=False, repr=False)
class ModelFile(Model):
    """A model, with what its file holds besides the equations."""

    commands: Mapping[str, str] = field(default_factory=dict)  # the text under RUNBEFORE and under RUNAFTER
    undated_text: str = ""  # the whole file, if it uses dlogy or its kin and nothing gave their lag
    add_factor_formulas: Mapping[str, Relation] = field(default_factory=dict)  # ModelFlow's CALC_ADD_FACTOR
    unadjusted: tuple[str, ...] = ()  # series in which a databank would hold a correction that the model cannot use
    content: bytes = b""  # as the file has it, or for a .pcim its model's text
    only_modelflow: bool = False


def read_frm(path: Path, frequency: int | None = None) -> ModelFile:
    content = read_bytes(path, MAX_MODEL_FILE)
    return replace(parse_frm(decode(content), str(path), frequency), content=content)


def parse_frm(
    text: str,
    source: str = "the model",
    frequency: int | None = None,
    *,
    only_modelflow: bool = False,
    places: dict[Expr, int] | None = None,
) -> ModelFile:
    """`frequency` gives dlogy and its kin their lag, unless the header states one.

    A code in angle brackets makes the whole text ModelFlow's, and so does the lack of any FRML or terminator. With
    `only_modelflow`, other codes are mere labels too. `places` gets the offset of each number.
    """
    body, sections = _sections(text, source)
    uncommented, comments = _without_comments(body, source)
    stated = _stated_frequency(comments, source)
    bare = lower_ascii(uncommented)
    is_plain = bool(BARE_EQUATION.match(bare)) and not FRAMING.search(bare)
    dialect = ModelFlowParser if only_modelflow or is_plain or TAGGED.search(bare) else Parser
    parser = dialect(bare, source, stated or frequency or 1)
    parser.places = places
    reader = _Reader(parser, reads_codes=not only_modelflow, is_plain=is_plain)
    with no_collection():
        reader.read()
    descriptions = parse_varlist(sections.pop("VARLIST", ""))
    assumed = parser.frequency if parser.used_frequency else None
    is_undated = parser.used_frequency and not stated and not frequency
    return ModelFile(
        name=source,
        relations=reader.relations,
        frequency=stated or assumed,
        descriptions=descriptions,
        notes=tuple(_notes(reader, sections)),
        commands=sections,
        content=text.encode(errors="replace"),
        only_modelflow=only_modelflow,
        undated_text=text if is_undated else "",
        add_factor_formulas=reader.add_factor_formulas,
        unadjusted=tuple(name for text in comments for name in text.partition(UNADJUSTED)[2].replace(",", " ").split()),
    )


def _notes(reader: "_Reader", commands: Mapping[str, str]) -> Iterator[Note]:
    source = reader.parser.source
    for name in commands:
        text = f"{source}: the Gekko commands under {name} are not run, though results may depend on them."
        yield warning("commands-not-run", text)
    predicted = [name for name, relation in reader.relations.items() if relation.role == "P"]
    if predicted:
        text = f"{source}: as in Gekko, P equations are not simulated: {listed(map(short, predicted))}."
        yield remark("p-equations", text, names=predicted)
    if reader.open_powers:
        lines = listed(f"line {line}" for line in dict.fromkeys(reader.open_powers))
        yield warning("power-order", f"{source}, {lines}: {reader.parser.POWERS}")


def _sections(text: str, source: str) -> tuple[str, dict[str, str]]:
    """The equations, and the text under each of VARLIST, RUNBEFORE and RUNAFTER."""
    body, *rest = SECTION.split(text)
    sections: dict[str, str] = {}
    for name, content in zip(rest[::2], rest[1::2]):
        sections[name.upper()] = sections.get(name.upper(), "") + content
    if sections:
        _refuse_stray_equation(text, len(body), source, rest[0].upper())
    return body, sections


def _refuse_stray_equation(text: str, start: int, source: str, section: str) -> None:
    tail = LOOSE_COMMENT.sub(lambda comment: re.sub(".", " ", comment[0]), text[start:])
    stray = STRAY_EQUATION.search(tail)
    if stray:
        raise InputError(
            f"{locate(text, source, start + stray.start(1))}: this FRML stands after {section}$, where Gekko reads "
            f"no equations. Move it above {section}$, or remove it."
        )


def _without_comments(text: str, source: str) -> tuple[str, list[str]]:
    """The text with blanks for comments, so that lines and columns stay true, and the comments."""
    pieces = []
    comments = []
    position = 0
    while comment := COMMENT.search(text, position):
        start = comment.start()
        end = _end_of_nested(text, source, start) if comment[0] == "/*" else comment.end()
        comments.append(text[start:end])
        blanks = "\n".join(" " * len(line) for line in comments[-1].split("\n"))
        pieces += [text[position:start], blanks]
        position = end
    return "".join([*pieces, text[position:]]), comments


def _stated_frequency(comments: list[str], source: str) -> int | None:
    """`Freq: q` at the start of a line comment, or anywhere in a block comment."""
    headers = [text for text in comments if text.startswith("/*") or text[2:].lstrip().startswith("Freq:")]
    letters = sorted({letter.lower() for text in headers for letter in FREQUENCY.findall(text)})
    if len(letters) > 1:
        raise InputError(f"{source}: its comments state both Freq: {letters[0]} and Freq: {letters[1]}. Keep one.")
    return FREQUENCY_LETTERS[letters[0]] if letters else None


def _end_of_nested(text: str, source: str, start: int) -> int:
    depth = 0
    for mark in NESTED.finditer(text, start):
        depth += 1 if mark[0] == "/*" else -1
        if not depth:
            return mark.end()
    raise InputError(f"{locate(text, source, start)}: this comment is never closed.")


class _Reader:
    """Collects the statements of a model's text."""

    def __init__(self, parser: Parser, *, reads_codes: bool, is_plain: bool) -> None:
        self.parser = parser
        self.is_plain = is_plain
        self.reads_codes = reads_codes
        self.relations: dict[str, Relation] = {}
        self.add_factor_formulas: dict[str, Relation] = {}
        self.open_powers: list[int] = []  # the lines of equations that the other dialect would read otherwise
        self.size = 0

    def read(self) -> None:
        parser = self.parser
        equations = []
        for statement in self._statements():  # a VAL holds before it is stated, too
            if self.is_plain or statement[0].startswith("frml"):
                equations.append(statement)
            else:
                parser.start(*statement.span())
                self._other_statement()
        line = 1
        counted = 0
        for statement in equations:
            line += parser.text.count("\n", counted, statement.start())
            counted = statement.start()
            parser.start(*statement.span())
            self._equation(line)
        if not self.relations:
            raise InputError(f"{parser.source}: there is no FRML statement in it.")
        self._refuse_second_reversal()

    def _statements(self) -> list[re.Match[str]]:
        text = self.parser.text
        if self.is_plain:
            return list(LINE.finditer(text))
        statements = list(STATEMENT.finditer(text))
        if statements and statements[-1].end() == len(text) and not statements[-1]["needs_no_end"]:
            place = locate(text, self.parser.source, statements[-1].start())
            raise InputError(f"{place}: this statement has no closing $ or ;. Is the file whole, and a model file?")
        return statements

    def _other_statement(self) -> None:
        parser = self.parser
        if parser.accept("val"):
            parser.accept("%")
            name = parser.name()
            if name in parser.scalars:
                parser.fail(f"%{name} has a VAL statement already.", back=1)
            parser.expect("=")
            parser.scalars[name] = -parser.literal() if parser.accept("-") else parser.literal()
        elif not (parser.accept("after") or parser.accept("after2")):
            parser.unexpected("FRML, VAL or AFTER")
        parser.finish()

    def _equation(self, line: int) -> None:
        parser = self.parser
        if self.is_plain:
            tags = _tags(parser) if parser.accept("<") else [""]
            relation = _plain(parser, tags, line)
        else:
            parser.expect("frml")
            tags = _tags(parser) if parser.accept("<") else []
            relation = _tagged(parser, tags, line) if tags else _coded(parser, line, self.reads_codes)
        self.size += relation.core.size
        if self.size > MAX_MODEL_SIZE:
            parser.fail(f"the model passes the limit of {MAX_MODEL_SIZE:,} operations.")
        if parser.has_open_power:
            self.open_powers.append(line)
        group = self.add_factor_formulas if "calc_add_factor" in tags else self.relations
        if relation.name in group:
            first = group[relation.name]
            parser.fail(f"{relation.name} has an equation already, in line {first.line}.", back=parser.position)
        group[relation.name] = relation

    def _refuse_second_reversal(self) -> None:
        for relation in self.relations.values():
            for name in (relation.add_factor_name, relation.held_name):
                other = self.relations.get(name)
                if other and other.role == "Y":
                    raise InputError(
                        f"{self.parser.source}, line {other.line}, column 1: {short(name)} is reversed automatically "
                        f"by the code in line {relation.line}, and cannot have a Y equation too."
                    )


def _tags(parser: Parser) -> list[str]:
    """What stands between the angle brackets. Empty ones hold one empty tag."""
    tokens = []
    while not parser.accept(">"):
        if parser.tokens[parser.position] == END:
            parser.unexpected("'>'")
        tokens.append(parser.take())
    return "".join(tokens).split(",")


def _tagged(parser: Parser, tags: list[str], line: int) -> Relation:
    """ModelFlow's equations have their add-factors and switches written out."""
    name, level, left = parser.equation()
    if name.endswith("___res") or any(tag == "implicit" or tag.startswith("endo=") for tag in tags):
        parser.fail("implicit equations cannot be read. Put the variable alone on the left.", back=parser.position)
    code = "_s" if "stoc" in tags else tags[0]  # both mark an estimated equation
    relation = Relation(name, level, code=code, line=line, left=left)
    return unwrapped(relation) if len(tags) > 1 else relation


def _plain(parser: Parser, tags: list[str], line: int) -> Relation:
    relation = _tagged(parser, tags, line)
    asked = sorted(TEMPLATE_TAGS.intersection(tags))
    own_terms = {f"{relation.name}_{suffix}" for suffix in ("j", "jr", "d")}
    if asked and own_terms.isdisjoint(names(relation.core)) and not unwrapped(relation).adjustments:
        parser.fail(
            f"ModelFlow would add a term for the tag {asked[0].upper()}. Write it out, or give the model as a .pcim.",
            back=parser.position,
        )
    return relation


def _coded(parser: Parser, line: int, reads_code: bool) -> Relation:
    """Gekko's code gives the equation its role, add-factor and switch."""
    code = parser.name()
    if parser.tokens[parser.position] in ("=", "("):
        parser.fail("FRML needs a code before the left side, such as _I.", back=1)
    add_factor, switch = _adjustments(parser, code) if reads_code else ("", False)
    role = ROLES.get(code[0], "") if reads_code else ""
    name, level, left = parser.equation()
    return Relation(name, level, add_factor=add_factor, switch=switch, role=role, code=code, line=line, left=left)


def _adjustments(parser: Parser, code: str) -> tuple[str, bool]:
    """The kind of add-factor, and whether there is a switch."""
    if not code.startswith("_"):
        return "", False
    positions = CODE.fullmatch(code[:7])  # Gekko reads no further
    if not positions:
        parser.fail(
            f"{code.upper()} is no equation code: positions 3-4 take J_, JD, JR or __, position 5 D or _, "
            "and position 7 Z or _.",
            back=1,
        )
    add_factor, switch = positions.groups(default="")
    return add_factor.strip("_").upper(), switch == "d"


def _is_one_and(expr: Expr, op: str, name: str) -> bool:
    return expr.op == op and expr.args[0].is_number(1) and expr.args[1].is_variable(name)


def unwrapped(relation: Relation) -> Relation:
    """The same relation, with a switch and an add-factor that are written out moved out of its core."""
    if relation.add_factor:
        return relation
    inner = None if relation.switch else _inside_switch(relation.name, relation.core)
    core, add_factor = _inside_add_factor(relation.name, inner or relation.core)
    if core is relation.core:
        return relation
    return replace(relation, core=core, add_factor=add_factor, switch=relation.switch or inner is not None)


def _inside_switch(name: str, level: Expr) -> Expr | None:
    """The g of g*(1 - Dx) + Zx*Dx."""
    if level.op != "+" or any(term.op != "*" for term in level.args):
        return None
    free, held = level.args
    factors = sorted((arg.op, arg.name, arg.shift) for arg in held.args)
    is_held = factors == [("var", f"d{name}", 0), ("var", f"z{name}", 0)]
    return free.args[0] if is_held and _is_one_and(free.args[1], "-", f"d{name}") else None


def _inside_add_factor(name: str, level: Expr) -> tuple[Expr, str]:
    """The f of f*(1 + JRx), f + Jx or f + JDx, and the kind of add-factor."""
    if level.op == "*" and _is_one_and(level.args[1], "+", f"jr{name}"):
        return level.args[0], "JR"
    for kind in ("J", "JD"):
        if level.op == "+" and level.args[1].is_variable(kind.lower() + name):
            return level.args[0], kind
    return level, ""
