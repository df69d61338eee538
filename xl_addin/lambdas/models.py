"""What simulation.lambda needs of each model: its facts, its equations on a table, and one period's pass."""

from collections.abc import Callable, Iterator
from graphlib import TopologicalSorter

from refimpl.data.inputs import derivers
from refimpl.data.units import indices_in_levels
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.glossary import declared
from refimpl.equations.declare.parts import Caution, Entry
from refimpl.graph.model import Model, Relation, vintage_model
from refimpl.simulation.binding import papers_own
from refimpl.simulation.shocks.interpreter import levers
from xl_addin.lambdas.equations import applied, supplied, unprinted
from xl_addin.lambdas.language import Lambda, helper, quoted, switch
from xl_addin.worksheet.equations import leaves


def _entry(relation: Relation) -> Entry:
    assert relation.entry
    return relation.entry


def _feedback(model: Model) -> list[str]:
    return [name for stage in model.stages for name in stage.feedback]


def offered() -> dict[str, Model]:
    """By the vintage's name, with " paper" for the paper's equations alone. One variable may close a loop."""
    found: dict[str, Model] = {}
    for name, block in catalogue.BLOCKS.items():
        if not block.is_sketch:
            found |= {name: vintage_model(name), f"{name} paper": papers_own(vintage_model(name))}
    return {name: model for name, model in found.items() if len(_feedback(model)) <= 1}


def _exogenous(model: Model) -> list[str]:
    read = (name for entry in model.entries for name in entry.inputs)
    return sorted(set(read) - model.relations.keys())


def _add_factors(model: Model) -> list[str]:
    inner = [entry.inner_add_factor[1] for entry in model.entries if entry.inner_add_factor]
    return [*(relation.add_factor_name for relation in model.relations.values()), *inner]


def _adjusted(formula: str, kind: str | None, add_factor: str) -> str:
    return f"({formula} * (1 + {add_factor}))" if kind == "JR" else f"({formula} + {add_factor})"


def _with_inner(formula: str, entry: Entry, spelt: Callable[[str], str]) -> str:
    if not entry.inner_add_factor:
        return formula
    kind, name = entry.inner_add_factor
    return _adjusted(formula, kind, spelt(name))


def _columns(model: Model) -> list[str]:
    return list(dict.fromkeys([*model.endogenous, *_exogenous(model), *_add_factors(model), *unprinted(model.entries)]))


def estimated(model: Model) -> list[str]:
    return [name for name, r in model.relations.items() if _entry(r).coefficients and not _entry(r).derived]


def _lists(model: Model) -> dict[str, list[str]]:
    relations, moved = model.relations, levers(model)
    definitions = {name for name in relations if declared(name).is_definition}
    order = TopologicalSorter({name: sorted(relations[name].inputs & definitions) for name in sorted(definitions)})
    coefficients = unprinted([*model.entries, *derivers(tuple(model.entries)).values()])
    return {
        "endogenous": model.endogenous,
        "series": [*model.endogenous, *_exogenous(model)],
        "columns": _columns(model),
        "reads": [name for entry in model.entries for name in entry.inputs],
        "indices": indices_in_levels(model.entries),
        "estimated": estimated(model),
        "definitions": list(order.static_order()),
        "add-factors": _add_factors(model),
        "relative": [name for name, relation in relations.items() if relation.add_factor == "JR"],
        "switches": sorted(model.adjustments - set(_add_factors(model))),
        "carried": list(model.carried),
        "levers": list(moved),
        "settable": [*_exogenous(model), *model.carried, *(name.rpartition(".")[2] for name in coefficients)],
        "shockable": [*_exogenous(model), *model.carried, *moved, *_add_factors(model)],
        **{f"moved by {lever}": rates for lever, rates in moved.items()},
        **{f"goes with {each.shocked}": [each.unless] for each in _refused_alone(model)},
        **_reads_by_lag(model),
        **_of_carried(model),
    }


def _refused_alone(model: Model) -> list[Caution]:
    cautions = model.block.cautions if model.block else ()
    return [each for each in cautions if each.is_refusal and {each.shocked, each.unless} <= set(model.exogenous)]


def _reads_by_lag(model: Model) -> dict[str, list[str]]:
    """What must have values. A carried identity that lacks some is taken as given."""
    needed = {(name, 0) for name in estimated(model)}
    for name, relation in model.relations.items():
        if name not in model.carried:
            needed.update(leaves(_entry(relation)).values())
    found: dict[str, list[str]] = {}
    for name, shift in sorted(needed):
        found.setdefault(f"lag {-shift}", []).append(name)
    return found


def _of_carried(model: Model) -> dict[str, list[str]]:
    found = {}
    for name in model.carried:
        entry = _entry(model.relations[name])
        found[f"inputs of {name}"] = entry.inputs
        if entry.factor:
            found[f"factor of {name}"] = [entry.factor]
            found[f"ones of {name}"] = [x for x in entry.inputs if x != entry.factor and declared(x).unit == "factor"]
    return found


def _facts(model: Model) -> str:
    facts: dict[str, object] = {fact: quoted(names) for fact, names in _lists(model).items() if names}
    facts |= {"lags": model.reach[0], "leads": model.reach[1], "frequency": model.frequency or 0}
    facts["feedback"] = sum(model.endogenous.index(name) + 1 for name in _feedback(model))
    facts["vintage"] = f'"{catalogue.vintage_of(*model.entries).name}"'
    return switch("fact", facts, '""')


def _step(model: Model) -> str:
    """A period's endogenous values, with `guess` for the one that closes the loop. Those that `rows` has are kept."""
    columns, feedback = _columns(model), _feedback(model)

    def cell(name: str, shift: int = 0) -> str:
        return f"INDEX(rows, {model.reach[0] + 1 + shift}, {columns.index(name) + 2})"

    def argument(name: str, shift: int) -> str:
        if shift or name not in model.relations:
            return cell(name, shift)
        return f"_or({cell(name)}, guess)" if name in feedback else name

    def value(name: str) -> str:
        relation = model.relations[name]
        core = _with_inner(applied(_entry(relation), argument), _entry(relation), cell)
        adjusted = _adjusted(core, relation.add_factor, cell(relation.add_factor_name))
        return f'IF({cell(name)} = "", {adjusted}, {cell(name)})'

    steps = [f"{name}, {value(name)}" for stage in model.stages for name in stage.recursive + stage.feedback]
    return f"LET({', '.join(steps)}, HSTACK({', '.join(model.endogenous)}))"


def _cores(model: Model) -> str:
    def core(entry: Entry) -> str:
        return _with_inner(f"{helper('on', entry.id)}(table)", entry, lambda name: f'_column(table, "{name}")')

    return switch("name", {name: core(_entry(relation)) for name, relation in model.relations.items()}, "NA()")


def model_helpers() -> Iterator[Lambda]:
    """Each model has a helper of each kind, and one more of that kind chooses among them by the model's number."""
    models = offered()
    numbers = {name: number for number, name in enumerate(models, 1)}
    yield Lambda("_model", ["name"], switch("name", numbers, '""'))
    kinds = {
        "fact": (["fact"], _facts),
        "supplied": (["table"], lambda model: supplied(model.entries)),
        "core": (["name", "table"], _cores),
        "step": (["rows", "guess"], _step),
    }
    for kind, (parameters, body) in kinds.items():
        own = [Lambda(helper(kind, name.replace(" ", "_")), parameters, body(model)) for name, model in models.items()]
        yield from own
        calls = ", ".join(f"{each.name}({', '.join(parameters)})" for each in own)
        yield Lambda(f"_{kind}", ["model", *parameters], f"CHOOSE(model, {calls})")
