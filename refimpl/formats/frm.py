"""Model files, in Gekko's own dialect and in ModelFlow's expanded one."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from refimpl.data.periods import FREQUENCY_LETTERS
from refimpl.errors import InputError, listed, short
from refimpl.formats.files import MEGABYTE, decode, read_bytes
from refimpl.formats.syntax import END, Parser, locate, lower_ascii
from refimpl.formats.varlist import parse_varlist
from refimpl.graph.expression import Expr, no_collection, with_values
from refimpl.graph.forms import natural
from refimpl.graph.model import Model, Relation
from refimpl.graph.printing import text as expression_text

MAX_MODEL_FILE = 32 * MEGABYTE
MAX_MODEL_SIZE = 4_000_000  # nodes; ADAM has about 70,000

SECTION = re.compile(r"^[ \t]*(varlist|runbefore|runafter)[$;]", re.IGNORECASE | re.MULTILINE)
COMMENT = re.compile(r"//.*|\(\).*|/\*")
LOOSE_COMMENT = re.compile(r"//.*|^[ \t]*\(\).*|/\*(?:[^*/]|\*(?!/)|/(?!\*))*+\*/", re.MULTILINE)  # in free text
NESTED = re.compile(r"/\*|\*/")
FREQUENCY = re.compile(r"^[ \t]*(?://|\(\))[ \t]*Freq: +([aqmAQM])", re.MULTILINE)
CODE = re.compile(r"_(?:.(?:(j[dr_]?|__?)(?:([d_])(?:.[z_]?)?)?)?)?_*")
STRAY_EQUATION = re.compile(
    r"(?:^|[$;])[ \t]*(frml)(?:\s*<[^<>]*>|\s+\w+\s)\s*\w+\s*(?:\(\s*\w+\s*\)\s*)?=", re.IGNORECASE | re.MULTILINE
)


@dataclass(frozen=True, eq=False, repr=False)
class ModelFile(Model):
    """A model, with what its file holds besides the equations."""

    commands: Mapping[str, str] = field(default_factory=dict)  # the text under RUNBEFORE and under RUNAFTER
    undated_text: str = ""  # the whole file, if it uses dlogy or its kin and nothing gave their lag


def read_frm(path: Path, frequency: int | None = None) -> ModelFile:
    return parse_frm(decode(read_bytes(path, MAX_MODEL_FILE)), str(path), frequency)


def parse_frm(text: str, source: str = "the model", frequency: int | None = None) -> ModelFile:
    """`frequency` gives dlogy and its kin their lag, unless the header states one."""
    body, sections = _sections(text, source)
    header = FREQUENCY.search(body)
    stated = FREQUENCY_LETTERS[header[1].lower()] if header else None
    parser = Parser(lower_ascii(_without_comments(body, source)), source, stated or frequency or 1)
    with no_collection():
        relations = _relations(parser)
    if not relations:
        raise InputError(f"{source}: there is no FRML statement in it.")
    descriptions = parse_varlist(sections.pop("VARLIST", ""))
    notes = [
        f"{source}: the Gekko commands under {name} are not run, though results may depend on them."
        for name in sections
    ]
    if predicted := [short(name) for name, relation in relations.items() if relation.role == "P"]:
        notes.append(f"{source}: as in Gekko, P equations are not simulated: {listed(predicted)}.")
    is_undated = parser.used_frequency and not stated and not frequency
    return ModelFile(
        name=source,
        relations=relations,
        frequency=stated or (parser.frequency if parser.used_frequency else None),
        descriptions=descriptions,
        notes=tuple(notes),
        commands=sections,
        undated_text=text if is_undated else "",
    )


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
    if stray := STRAY_EQUATION.search(tail):
        raise InputError(
            f"{locate(text, source, start + stray.start(1))}: this FRML stands after {section}$, where Gekko reads "
            f"no equations. Move it above {section}$, or remove it."
        )


def _without_comments(text: str, source: str) -> str:
    """Comments become blanks, so that lines and columns stay true."""
    pieces, position = [], 0
    while comment := COMMENT.search(text, position):
        end, depth = comment.end(), int(comment[0] == "/*")
        while depth:
            if not (mark := NESTED.search(text, end)):
                raise InputError(f"{locate(text, source, comment.start())}: this comment is never closed.")
            end, depth = mark.end(), depth + (1 if mark[0] == "/*" else -1)
        blanks = "\n".join(" " * len(line) for line in text[comment.start() : end].split("\n"))
        pieces += [text[position : comment.start()], blanks]
        position = end
    return "".join([*pieces, text[position:]])


def _relations(parser: Parser) -> dict[str, Relation]:
    text = parser.text
    statements = list(re.finditer(r"[^$;\s][^$;]*", text))
    if statements and statements[-1].end() == len(text):
        place = locate(text, parser.source, statements[-1].start())
        raise InputError(f"{place}: this statement has no closing $ or ;. Is the file whole, and a model file?")
    relations: dict[str, Relation] = {}
    equations = []
    for statement in statements:  # a VAL holds before it is stated, too
        if statement[0].startswith("frml"):
            equations.append(statement)
        else:
            parser.start(*statement.span())
            _other_statement(parser)
    line, counted, size = 1, 0, 0
    for statement in equations:
        line, counted = line + text.count("\n", counted, statement.start()), statement.start()
        parser.start(*statement.span())
        relation = _relation(parser, line)
        if (size := size + relation.core.size) > MAX_MODEL_SIZE:
            parser.fail(f"the model passes the limit of {MAX_MODEL_SIZE:,} operations.")
        if first := relations.get(relation.name):
            place = locate(text, parser.source, statement.start())
            raise InputError(f"{place}: {short(relation.name)} has an equation already, in line {first.line}.")
        relations[relation.name] = relation
    for relation in relations.values():
        for name in (relation.add_factor_name, f"z{relation.name}" * relation.switch):
            if (other := relations.get(name)) and other.role == "Y":
                raise InputError(
                    f"{parser.source}, line {other.line}, column 1: {short(name)} is reversed automatically "
                    f"by the code in line {relation.line}, and cannot have a Y equation too."
                )
    return relations


def _other_statement(parser: Parser) -> None:
    if parser.accept("val"):
        parser.accept("%")
        if (name := parser.name()) in parser.scalars:
            parser.fail(f"%{name} has a VAL statement already.", back=1)
        parser.expect("=")
        parser.scalars[name] = -parser.literal() if parser.accept("-") else parser.literal()
    elif not (parser.accept("after") or parser.accept("after2")):
        parser.unexpected("FRML, VAL or AFTER")
    parser.finish()


def _relation(parser: Parser, line: int) -> Relation:
    parser.expect("frml")
    if parser.accept("<"):
        tags = []
        while not parser.accept(">"):
            if parser.tokens[parser.position] in (END, "="):
                parser.unexpected("'>'")
            tags.append(parser.tokens[parser.position])
            parser.position += 1
        name, level, left = parser.equation()
        code, *written_out = "".join(tags).split(",")
        relation = Relation(name, level, code=code, line=line, left=left)
        return unwrapped(relation) if written_out else relation
    code = parser.name()
    if parser.tokens[parser.position] in ("=", "("):
        parser.fail("FRML needs a code before the left side, such as _I.", back=1)
    add_factor, switch, role = "", False, code[0].upper() if code[0] in "ytp" else ""
    if code[0] == "_":
        if not (positions := CODE.fullmatch(code)):
            parser.fail(
                f"{code.upper()} is no equation code: positions 3-4 take J_, JD, JR or __, position 5 D or _, "
                "and position 7 Z or _.",
                back=1,
            )
        add_factor, switch = (positions[1] or "").strip("_").upper(), positions[2] == "d"
    name, level, left = parser.equation()
    return Relation(name, level, add_factor, switch, role, code=code, line=line, left=left)


def _is_one_and(expr: Expr, op: str, name: str) -> bool:
    return expr.op == op and expr.args[0].is_number(1) and expr.args[1].is_variable(name)


def unwrapped(relation: Relation) -> Relation:
    """The same relation, with a switch and an add-factor that are written out moved out of its core."""
    name, core, add_factor, switch = relation.name, relation.core, relation.add_factor, relation.switch
    if add_factor:
        return relation
    if not switch and core.op == "+" and core.args[0].op == core.args[1].op == "*":
        inner, held = core.args
        pair = sorted((arg.op, arg.name, arg.shift) for arg in held.args)
        if _is_one_and(inner.args[1], "-", f"d{name}") and pair == [("var", x + name, 0) for x in "dz"]:
            core, switch = inner.args[0], True
    if core.op == "*" and _is_one_and(core.args[1], "+", f"jr{name}"):
        core, add_factor = core.args[0], "JR"
    elif core.op == "+" and any(core.args[1].is_variable(prefix + name) for prefix in ("j", "jd")):
        core, add_factor = core.args[0], core.args[1].name.removesuffix(name).upper()
    return replace(relation, core=core, add_factor=add_factor, switch=switch)


def frm_text(model: Model, values: Mapping[str, float], remarks: list[str]) -> str:
    """The model in Gekko's dialect, with `values` in place of coefficients."""
    lines = [f"// {line}" for remark in remarks for line in remark.splitlines()]
    if model.frequency in (4, 12):
        lines.append(f"// Freq: {'q' if model.frequency == 4 else 'm'}")
    for name, relation in model.relations.items():
        level = with_values(relation.core, values)
        form = natural(name, level)
        left, right = expression_text(form.left), form.right
        if "/" in left:  # Gekko takes no ratio on the left
            left, right = name, level
        estimated = relation.code == "_s" or (relation.entry and relation.entry.coefficients)
        code = f"_{'S' if estimated else 'D'}{relation.add_factor:_<2}{'D' * relation.switch}"
        if relation.entry:
            lines += ["", f"// {relation.entry.id}: {relation.entry.summary}"]
        statement = f"FRML {relation.role or code} {left} = {expression_text(right)} $"
        lines += _wrapped(statement)
    return "\n".join(lines) + "\n"


def _wrapped(statement: str) -> list[str]:
    lines = [""]
    for term in re.split(r"(?= [-+] )", statement):
        if lines[-1].strip() and len(lines[-1]) + len(term) > 100:
            lines.append("   ")
        lines[-1] += term
    return lines
