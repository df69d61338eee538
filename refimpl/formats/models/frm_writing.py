"""Writes a model as a file in Gekko's dialect."""

from collections.abc import Mapping
from pathlib import Path

from refimpl.base.errors import InputError
from refimpl.base.text import listed
from refimpl.formats.files import write_file
from refimpl.formats.models.frm import DATABANKS
from refimpl.formats.models.syntax import Parser
from refimpl.graph.expression import ONE, Expr, call, fold, nodes, number, with_values
from refimpl.graph.forms import natural
from refimpl.graph.model import Model, Relation
from refimpl.graph.operations import COMPARISONS
from refimpl.graph.printing import text as expression_text
from refimpl.graph.printing import wrapped_terms


def write_frm(path: Path, text: str) -> None:
    if path.suffix.lower() in DATABANKS and path.exists():
        raise InputError(f"{path} is a databank, and would be overwritten by a model. End the name with .frm.")
    write_file(path, text)


def frm_text(model: Model, values: Mapping[str, float], remarks: list[str]) -> str:
    """The model in Gekko's dialect, with `values` in place of coefficients."""
    _refuse_conditions(model)
    lines = [f"// {line}" for remark in remarks for line in remark.splitlines()]
    if model.frequency in (4, 12):
        lines.append(f"// Freq: {'q' if model.frequency == 4 else 'm'}")
    for name, relation in model.relations.items():
        level = fold(with_values(relation.core, values), _in_gekkos_functions)
        form = natural(name, level)
        left, right = expression_text(form.left), form.right
        if "/" in left:  # Gekko takes no ratio on the left
            left, right = name, level
        if relation.entry:
            lines += ["", f"// {relation.entry.id}: {relation.entry.summary}"]
        lines += wrapped_terms(f"FRML {_code(relation)} {left} = {expression_text(right, _written_leaf)} $")
    return "\n".join(lines) + "\n"


def _refuse_conditions(model: Model) -> None:
    foreign = {*COMPARISONS, "recode", "normcdf"}
    users = [name for name, r in model.relations.items() if any(node.op in foreign for node in nodes(r.core))]
    if users:
        raise InputError(
            f"Gekko's model language has no comparisons, RECODE or NORMCDF, so it cannot hold the equations for "
            f"{listed(users)}."
        )


def _in_gekkos_functions(node: Expr, args: list[Expr]) -> Expr:
    if node.op == "sqrt":
        return args[0] ** number(0.5)
    if node.op == "logit_inverse":  # in this form, nothing overflows
        return call("exp", call("min", args[0], number(0))) / (ONE + call("exp", -call("abs", args[0])))
    return Expr(node.op, tuple(args)) if args else node


def _written_leaf(node: Expr) -> str:
    """ADAM has a series pch, whose lag must not look like a call."""
    if node.shift and node.name in Parser.ARITY:
        return f"{node.name}[{node.shift:+d}]"
    return expression_text(node)


def _code(relation: Relation) -> str:
    kind = "S" if relation.is_estimated else "D"
    return relation.role or f"_{kind}{relation.add_factor:_<2}{'D' * relation.switch}"
