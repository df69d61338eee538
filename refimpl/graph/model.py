"""A model: one relation for each variable, whether from a vintage or from a file."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from typing import Any, Self

from refimpl.base.errors import InputError
from refimpl.base.notes import Note
from refimpl.base.text import listed, suggestion
from refimpl.equations.declare import catalogue
from refimpl.equations.declare.coefficients import Coefficient
from refimpl.equations.declare.parts import Block, Entry
from refimpl.graph.expression import ONE, Expr, names, no_collection, references, variable, without
from refimpl.graph.forms import natural
from refimpl.graph.ordering import Stage, order
from refimpl.graph.overview import Overview
from refimpl.graph.pickling import without_caches
from refimpl.graph.tracing import trace

PERIODS = {1: "years", 4: "quarters", 12: "months"}


def adjusted(core: Expr, kind: str, add_factor: str) -> Expr:
    return core * (ONE + variable(add_factor)) if kind == "JR" else core + variable(add_factor)


@dataclass(frozen=True, eq=False)
class Relation:
    """`name = core`, then the add-factor, then the switch.

    `role` is "" in the model proper, or Gekko's T (table), Y (reverse) or P (predict only).
    """

    name: str
    core: Expr
    add_factor: str = ""  # J, JD or JR
    switch: bool = False
    role: str = ""
    code: str = ""
    line: int = 0
    entry: Entry | None = None
    left: Expr | None = None  # as a file writes it, such as dlog(x)
    switch_prefixes: tuple[str, str] = ("d", "z")  # of the switch, and of the series that it holds the variable at

    __reduce__ = without_caches

    @property
    def is_estimated(self) -> bool:
        return self.code.startswith("_s") or bool(self.entry and self.entry.coefficients)

    @property
    def is_behavioural(self) -> bool:
        """Whether it has residuals of its own, unlike an identity or a long-run equation."""
        entry = self.entry
        if not entry:
            return self.code.startswith("_s")
        if not entry.coefficients or entry.derived:
            return False
        return any(c.status == "estimated" for c in entry.coefficients.entries.values())

    @property
    def is_long_run(self) -> bool:
        """Whether it gives what an estimated equation steers toward, such as the desired stock."""
        return bool(self.entry and self.entry.derived and self.entry.coefficients)

    @property
    def add_factor_name(self) -> str:
        return self.add_factor.lower() + self.name if self.add_factor else ""

    @property
    def switch_name(self) -> str:
        return self.switch_prefixes[0] + self.name if self.switch else ""

    @property
    def held_name(self) -> str:
        """The series that the switch holds the variable at."""
        return self.switch_prefixes[1] + self.name if self.switch else ""

    @cached_property
    def full(self) -> Expr:
        level = adjusted(self.core, self.add_factor, self.add_factor_name) if self.add_factor else self.core
        if self.switch:
            d = variable(self.switch_name)
            level = level * (ONE - d) + variable(self.held_name) * d
        return level

    @cached_property
    def bare(self) -> Expr:
        """The core without any add-factor or switch, also those that are written by hand."""
        by_hand = {prefix + self.name for prefix in ("j", "jd", "jr", "d")}
        return without(self.core, by_hand) if by_hand & self.inputs else self.core

    @cached_property
    def references(self) -> set[tuple[str, int]]:
        return references(self.full)

    @cached_property
    def inputs(self) -> set[str]:
        """The series and coefficients that it reads."""
        return {name for name, _ in self.references} | names(self.core, "coef")

    @property
    def adjustments(self) -> list[str]:
        """The add-factors and the switch, which are 0 unless the data say otherwise."""
        inner = self.entry.inner_add_factor if self.entry else None
        found = (self.add_factor_name, self.switch_name, inner[1] if inner else "")
        return [name for name in found if name]


@dataclass(frozen=True, eq=False)
class Model:
    """Equations to solve, as `load_model` gives them. It pickles, so it can be sent to other processes.

    Attributes
    ----------
    name : str
    endogenous : list of str
        The series that it solves for.
    exogenous : list of str
        The series that the data must give, apart from add-factors and switches.
    notes : tuple of Note
        Remarks from reading the model's file.

    Examples
    --------
    >>> "phk" in adamref.load_model("apr23").endogenous
    True
    """

    name: str
    relations: Mapping[str, Relation]
    frequency: int | None = None  # periods a year, where the equations depend on it
    block: Block | None = None
    descriptions: Mapping[str, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()
    plans: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)  # the solver's cache
    parts: dict[frozenset[str], "Model"] = field(default_factory=dict, init=False, repr=False)  # by how they differ

    def __repr__(self) -> str:
        return f"<Model {self.name}: {len(self.relations)} equations>"

    __reduce__ = without_caches

    def summary(self) -> Overview:
        """What the model solves for, what it needs, and how far its lags reach.

        Returns
        -------
        str
            In a notebook it shows as a table.

        Examples
        --------
        >>> adamref.load_model("apr23.wage").summary()
        Model         apr23.wage: ADAM Apr23's wage block
        Periods       years
        Endogenous    ddloglna, bulbw, lna
        Exogenous     btyd, btyde, bulb, d8587, glna, pcpn, pyfbx, rdagp, rdagpe
        Longest lag   3
        Longest lead  0
        """
        longest_lag, longest_lead = self.reach
        facts = {
            "Model": f"{self.name}: {self.block.title}" if self.block else self.name,
            "Periods": PERIODS.get(self.frequency or 0, "those of the data"),
            "Endogenous": listed(self.endogenous, most=40),
            "Exogenous": listed(self.exogenous, most=40) or "none",
            "Longest lag": str(longest_lag),
            "Longest lead": str(longest_lead),
        }
        if self.notes:
            facts["Notes"] = listed(self.notes, most=5, separator=" ")
        return Overview(facts)

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()

    @cached_property
    def endogenous(self) -> list[str]:
        return [name for name, relation in self.relations.items() if relation.role in ("", "T")]

    @cached_property
    def stages(self) -> list[Stage]:
        """The order in which a period is solved; T and then Y equations come last, as in Gekko."""
        proper = {name: r for name, r in self.relations.items() if not r.role}
        after = [Stage([], [name]) for role in "TY" for name, r in self.relations.items() if r.role == role]
        with no_collection():
            needs = {name: {v for v, shift in r.references if not shift and v in proper} for name, r in proper.items()}
            return order(needs) + after

    @cached_property
    def reach(self) -> tuple[int, int]:
        """The longest lag and the longest lead."""
        shifts = {0, *(shift for r in self.relations.values() for _, shift in r.references)}
        return -min(shifts), max(shifts)

    @cached_property
    def variables(self) -> set[str]:
        return {name for r in self.relations.values() for name, _ in r.references} | self.relations.keys()

    @cached_property
    def adjustments(self) -> set[str]:
        """The add-factors and switches."""
        return {name for r in self.relations.values() for name in r.adjustments} - set(self.endogenous)

    @cached_property
    def own_add_factors(self) -> set[str]:
        """Those that belong to one equation. Two can claim a name: jrx is J for rx, and JR for x."""
        claims = Counter(relation.add_factor_name for relation in self.relations.values())
        return {name for name in self.adjustments if claims[name] == 1}

    @cached_property
    def read_by_cores(self) -> set[str]:
        """What the equations read apart from their own add-factor and switch."""
        return {name for relation in self.relations.values() if relation.role != "P" for name in names(relation.core)}

    @cached_property
    def switches(self) -> dict[str, str]:
        """Each exogenous switch, with its Z series."""
        solved = (r for r in self.relations.values() if r.role != "P")
        return {r.switch_name: r.held_name for r in solved if r.switch_name in self.adjustments}

    @cached_property
    def switch_of(self) -> dict[str, str]:
        """By Z series."""
        return {held: switch for switch, held in self.switches.items()}

    @cached_property
    def reversed_after(self) -> list[str]:
        """The variables of the Y equations."""
        return [name for name, relation in self.relations.items() if relation.role == "Y"]

    @cached_property
    def carried(self) -> list[str]:
        """The variables whose closing identities carry the data's residuals."""
        ids = self.block.carried if self.block else ()
        return [name for name, relation in self.relations.items() if relation.entry and relation.entry.id in ids]

    @cached_property
    def exogenous(self) -> list[str]:
        """Without the add-factors, switches and their Z series."""
        solved = [self.relations[name] for name in self.endogenous]
        read = {name for r in solved for name, _ in r.references}
        return sorted(read - {*self.endogenous, *self.adjustments, *(r.held_name for r in solved)})

    @cached_property
    def entries(self) -> list[Entry]:
        return [r.entry for r in self.relations.values() if r.entry]

    @cached_property
    def coefficients(self) -> dict[str, Coefficient]:
        return {name: c for entry in self.entries for name, c in coefficients_of(entry).items()}

    def with_residuals(self, series: Mapping[str, str]) -> Self:
        """Adds a series to each named equation, in the units of its left side as it was estimated."""
        relations = dict(self.relations)
        for name, residual in series.items():
            form = natural(name, relations[name].core)
            relations[name] = replace(relations[name], core=form.solve(form.right + variable(residual)))
        return replace(self, relations=relations)

    def select(self, only: Iterable[str] = (), exogenize: Iterable[str] = ()) -> Self:
        """The model cut down to some equations; the variables of the others become exogenous."""
        kept = {name.strip().lower() for name in only}
        dropped = {name.strip().lower() for name in exogenize}
        if not kept and not dropped:
            return self
        unknown = sorted((kept | dropped) - self.relations.keys())
        if unknown:
            hint = suggestion(unknown[0], self.relations)
            raise InputError(f"{self.name} has no equation for {listed(unknown)}.{hint}")
        chosen = (kept or set(self.relations)) - dropped
        if not chosen:
            raise InputError("No equation is left to solve.")
        return replace(self, relations={n: r for n, r in self.relations.items() if n in chosen})


@cache
def coefficients_of(entry: Entry) -> dict[str, Coefficient]:
    """Those of the entry's set that it uses, under their names in a model."""
    c = entry.coefficients
    if not c:
        return {}
    whole = {f"{c.group}.{name}": coefficient for name, coefficient in c.entries.items()}
    used = names(trace(entry), "coef") if entry.kind == "equation" else whole
    return {name: coefficient for name, coefficient in whole.items() if name in used}


def relation_of(entry: Entry) -> Relation:
    core = adjusted(trace(entry), *entry.inner_add_factor) if entry.inner_add_factor else trace(entry)
    return Relation(entry.variable, core, entry.add_factor, switch=True, entry=entry)


def vintage_model(name: str, other_equations: bool = False, carried: bool | None = None) -> Model:
    """With the vintage's other equations, it has no carried identities unless `carried` says so."""
    if carried is None:
        carried = not other_equations
    return _block_model(catalogue.find_block(name).name, other_equations, carried)


@cache
def _block_model(name: str, other_equations: bool, carried: bool) -> Model:
    block = catalogue.BLOCKS[name]
    ids = [*block.equations, *block.closure]
    if carried:
        ids += block.carried
    if other_equations:
        ids += block.other_equations
    relations = {entry.variable: relation_of(entry) for entry in map(catalogue.find, ids)}
    return Model(name, relations, catalogue.vintage_of(block).frequency or 1, block)


catalogue.on_change(_block_model.cache_clear)
