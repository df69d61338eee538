"""An equation without its add-factors and switch, which is how it is compared with a vintage's."""

from collections.abc import Iterator
from dataclasses import replace

from refimpl.equations.declare.parts import STAND_INS
from refimpl.formats.models.frm import unwrapped
from refimpl.graph.expression import ONE, Expr, call, identical, names, variable, with_values, without
from refimpl.graph.forms import natural
from refimpl.graph.model import Model, Relation
from refimpl.releases.equivalence.meaning import proved_equal


def with_switch(name: str) -> Relation:
    """A relation that tells what the variable's switch and Z series are called, whether or not it has them."""
    return Relation(name, ONE, switch=True)


def add_factor_names(name: str) -> list[str]:
    """What the variable's add-factor of each kind is called."""
    return [Relation(name, ONE, kind).add_factor_name for kind in ("J", "JD", "JR")]


def companion_names(name: str) -> list[str]:
    """What the variable's add-factors, switch and Z series are called, in Gekko and then in ModelFlow."""
    return [*(prefix + name for prefix in ("j", "jd", "jr", "d", "z")), *(name + end for end in ("_a", "_d", "_x"))]


def inside_modelflow_switch(name: str, level: Expr) -> Expr | None:
    """The g of g*(1 - x_d) + x_x*x_d."""
    if level.op != "+" or level.args[0].op != "*":
        return None
    free, switch = level.args[0].args[0], variable(f"{name}_d")
    return free if identical(level, free * (ONE - switch) + variable(f"{name}_x") * switch) else None


def with_numbers(level: Expr, model: Model) -> Expr:
    values = {name: STAND_INS[name] if c.value is None else c.value for name, c in model.coefficients.items()}
    return with_values(level, values)


def bare(relation: Relation, model: Model, reference: Relation) -> Expr:
    """The equation with numbers for coefficients, and without add-factors and switch, hand-written ones too.

    A name alone proves nothing: `5*jobsphk` and `0.05*dphk` are terms. A series is left out only if it has the name
    of this equation's add-factor or switch, is free to be 0, and is proved to act as one.
    """
    level, candidates = relation.full, _candidates(relation, model, reference)
    plain = replace(unwrapped(relation), entry=None)
    if candidates.issuperset(plain.adjustments):  # the usual wrappers; a second use of their names is a term
        level, candidates = plain.core, candidates.difference(plain.adjustments)
    level = with_numbers(level, model)
    while peeled := _peeled(relation.name, level, candidates):
        level = peeled
    return level


def _candidates(relation: Relation, model: Model, reference: Relation) -> set[str]:
    """`reference` is the vintage's equation, which knows of irregular names such as jrsssyej."""
    named = {with_switch(relation.name).switch_name, *add_factor_names(relation.name), *reference.adjustments}
    used = named & names(relation.full)
    of_others = (used & model.adjustments) - set(relation.adjustments)
    computed = {name for name in used if name in model.relations and model.relations[name].role in ("", "T")}
    return used - of_others - computed


def _peeled(name: str, level: Expr, candidates: set[str]) -> Expr | None:
    """The level without its outermost adjustment, if it has one."""
    for series in sorted(names(level) & candidates):
        core = without(level, {series})
        if any(proved_equal(level, adjusted) for adjusted in _adjusted_forms(name, core, series)):
            return core
    return None


def _adjusted_forms(name: str, core: Expr, series: str) -> Iterator[Expr]:
    x = variable(series)
    switched = with_switch(name)
    if series == switched.switch_name:
        yield core * (ONE - x) + variable(switched.held_name) * x
        return
    yield core * (ONE + x)
    yield core + x
    yield core * call("exp", x)
    form = natural(name, core)
    yield form.solve(form.right + x)
