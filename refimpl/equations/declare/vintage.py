"""A vintage as one value: all that the rest of the program knows of one paper or release."""

import functools
import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, TypedDict, TypeVar, Unpack, cast

from refimpl.equations.declare.coefficients import Coefficients
from refimpl.equations.declare.docstrings import docstring
from refimpl.equations.declare.guard import aligned, guarded
from refimpl.equations.declare.parts import (
    AddFactor,
    Block,
    Caution,
    Correction,
    Entry,
    EntryKind,
    Frequency,
    Procedure,
    StandIn,
    Steady,
)
from refimpl.equations.declare.variables import Dummy, Variable

Function = Callable[..., Any]
F = TypeVar("F", bound=Function)


class Details(TypedDict, total=False):
    """What a declaration may say of its entry. `Entry` explains each."""

    section: str
    returns: str
    errata: tuple[int, ...]
    add_factor: AddFactor
    inner_add_factor: tuple[AddFactor, str]
    printed: Mapping[str, float]
    derived: bool
    uses: tuple[str, ...]
    factor: str
    correction: Correction
    estimate_as: str
    restrictions: tuple[str, ...]
    instruments: tuple[str, ...]
    frequency: Frequency | None
    is_filter: bool


@dataclass(frozen=True, eq=False)
class Vintage:
    """A paper or a release. Its module declares the equations and blocks with the methods below.

    One without blocks, such as the test statistics, only lends its functions to the others.
    """

    name: str  # the first part of its ids
    _: KW_ONLY
    title: str
    source: str
    frequency: Frequency | None  # periods a year; None where the equations hold for any
    base_year: int | None  # in which its price indices are 1, if the source says so
    is_release: bool = False  # a model file, so the identities that close its blocks are its own too
    builds_on: tuple["Vintage", ...] = ()  # whose variables, dummies and trend corrections it shares
    variables: tuple[Variable, ...] = ()
    symbols: tuple[Variable, ...] = ()  # the same for arguments that name no series of a databank, such as x
    dummies: Mapping[str, Dummy] = field(default_factory=dict)
    seasons: tuple[str, ...] = ()  # the dummies of the four quarters
    trend_corrections: tuple[str, ...] = ()  # series for which a plain number may stand
    stand_ins: tuple[StandIn, ...] = ()
    errata: Mapping[int, str] = field(default_factory=dict)  # numbered through all vintages
    aliases: Mapping[str, str] = field(default_factory=dict)  # another id: the id
    procedures: Mapping[str, Procedure] = field(default_factory=dict)
    entries: dict[str, Entry] = field(default_factory=dict, init=False)
    blocks: dict[str, Block] = field(default_factory=dict, init=False)

    def __post_init__(self) -> None:
        if not (self.name.isidentifier() and self.name.islower()):
            raise ValueError(f"A vintage's name is one word in lower case, not {self.name!r}.")
        for id in (*self.aliases, *self.procedures):
            self._require_own(id)

    def __repr__(self) -> str:
        return f"<Vintage {self.name}: {len(self.entries)} ids, {len(self.blocks)} models>"

    @functools.cached_property
    def lineage(self) -> list["Vintage"]:
        """Those that it builds on, each after its own, and then itself."""
        earlier = [vintage for base in self.builds_on for vintage in base.lineage]
        return list(dict.fromkeys([*earlier, self]))

    @functools.cached_property
    def glossary(self) -> dict[str, Variable]:
        """Its own variables and dummies."""
        dummies = {name: Variable(name, dummy.meaning, "dummy") for name, dummy in self.dummies.items()}
        return _by_name(self.variables) | dummies

    @functools.cached_property
    def meanings(self) -> dict[str, Variable]:
        """All the names that its functions' docstrings can explain."""
        found: dict[str, Variable] = {}
        for vintage in self.lineage:
            found |= vintage.glossary | _by_name(vintage.symbols)
        return found

    def equation(self, id: str, variable: str = "", **details: Unpack[Details]) -> Callable[[F], F]:
        """Declares a function that gives a variable period by period. The variable defaults to the id's second part."""
        details.setdefault("frequency", self.frequency)
        if self.is_release:
            details.setdefault("section", f"the equation for {variable or id.partition('.')[2]}")
        corrections = {name for vintage in self.lineage for name in vintage.trend_corrections}
        return self._declaring("equation", id, variable, details, functools.partial(guarded, constants=corrections))

    def method(self, id: str, variable: str = "", **details: Unpack[Details]) -> Callable[[F], F]:
        """Declares a function that gives series from whole series."""
        details.setdefault("frequency", self.frequency)
        return self._declaring("method", id, variable, details, functools.partial(aligned, many_paths=True))

    def weights(self, id: str, **details: Unpack[Details]) -> Callable[[F], F]:
        """Declares a function from one list of weights to another."""
        return self._declaring("weights", id, "", details, aligned)

    def tool(self, id: str, *, ordered: bool = False, **details: Unpack[Details]) -> Callable[[F], F]:
        """Declares a function that gives no series. It is `ordered` if the order of its data's rows matters."""
        return self._declaring("tool", id, "", details, functools.partial(aligned, ordered=ordered))

    def term(self, returns: str, section: str, *, ordered: bool = False) -> Callable[[F], F]:
        """Declares a part that several equations share. It has no id, and is `ordered` if it has lags."""

        def document(plain: F) -> F:
            function = aligned(plain, ordered=ordered, many_paths=True)
            entry = Entry(id="", kind="tool", function=function, variable="", returns=returns, section=section)
            function.__doc__ = docstring(entry, self.source, self.meanings)
            return cast(F, function)

        return document

    def variant(
        self,
        id: str,
        of: F,
        *,
        coefficients: Coefficients | None = None,
        variable: str = "",
        example: str = "",
        **details: Unpack[Details],
    ) -> F:
        """Declares a function again under another id, usually with other coefficients."""
        original = entry_of(of)
        entry = replace(
            original,
            id=id,
            variable=variable or original.variable,
            coefficients=coefficients or original.coefficients,
            **details,
        )
        function = _with_own_coefficients(entry)
        # As for a namedtuple: help() and pickle look for the function in the module that declares it.
        function.__module__ = inspect.currentframe().f_back.f_globals["__name__"]  # type: ignore[union-attr]
        function.__name__ = function.__qualname__ = id.partition(".")[2].replace(".", "_")
        self._add(entry, function, example)
        return cast(F, function)

    def block(
        self,
        name: str,
        title: str,
        *,
        equations: Sequence[Function],
        steady: Steady,
        closure: Sequence[Function] = (),
        other_equations: Sequence[Function] = (),
        carried: Sequence[Function] = (),
        levers: Mapping[str, tuple[str, ...]] | None = None,
        cautions: tuple[Caution, ...] = (),
        trend: str = "mean",
        is_sketch: bool = False,
    ) -> None:
        """Declares a model, from functions that this vintage or another has declared. `Block` explains the parts."""
        if name != self.name:
            self._require_own(name)
        if name in self.blocks:
            raise ValueError(f"The model {name} is declared twice.")
        _require_one_equation_each(name, [*equations, *closure, *other_equations, *carried])
        self.blocks[name] = Block(
            name=name,
            title=title,
            equations=_ids(equations),
            closure=_ids(closure),
            steady=steady,
            other_equations=_ids(other_equations),
            carried=_ids(carried),
            levers=levers or {},
            cautions=cautions,
            trend=trend,
            is_sketch=is_sketch,
        )

    def _declaring(
        self, kind: EntryKind, id: str, variable: str, details: Details, guard: Callable[[Function], Function]
    ) -> Callable[[F], F]:
        self._require_own(id)

        def declare(plain: F) -> F:
            signature = inspect.signature(plain)
            vars(plain)["__signature__"] = signature  # working it out anew at each use would slow the import
            c = signature.parameters.get("c")
            function = guard(plain)
            entry = Entry(
                id=id,
                kind=kind,
                function=function,
                variable=variable or id.split(".")[1],
                coefficients=c.default if c else None,
                **details,
            )
            self._add(entry, function)
            return cast(F, function)

        return declare

    def _add(self, entry: Entry, function: Any, example: str = "") -> None:
        self._require_own(entry.id)
        if entry.id in {*self.entries, *self.aliases, *self.procedures}:
            raise ValueError(f"The id {entry.id} is declared twice.")
        self.entries[entry.id] = entry
        function.entry = entry
        function.__doc__ = docstring(entry, self.source, self.meanings, example)

    def _require_own(self, id: str) -> None:
        if not id.startswith(f"{self.name}.") or not id.islower():
            raise ValueError(f"An id of {self.name} is in lower case and starts with '{self.name}.', unlike {id!r}.")


def entry_of(function: Function) -> Entry:
    if not hasattr(function, "entry"):
        raise TypeError(f"{function!r} is not a function that a vintage has declared.")
    return cast(Entry, function.entry)


def _by_name(variables: Sequence[Variable]) -> dict[str, Variable]:
    return {variable.name.lower(): variable for variable in variables}


def _ids(functions: Sequence[Function]) -> tuple[str, ...]:
    return tuple(entry_of(function).id for function in functions)


def _require_one_equation_each(model: str, functions: Sequence[Function]) -> None:
    found: dict[str, Entry] = {}
    for entry in map(entry_of, functions):
        if entry.kind != "equation":
            raise ValueError(f"The model {model} lists {entry.id}, which is no equation.")
        if entry.variable in found:
            raise ValueError(f"The model {model} gives {entry.variable} twice: {found[entry.variable].id}, {entry.id}.")
        found[entry.variable] = entry


def _with_own_coefficients(entry: Entry) -> Any:
    """The entry's function, in which `c` defaults to the entry's coefficients."""
    shared = inspect.signature(entry.function)
    parameters = [p.replace(default=entry.coefficients) if p.name == "c" else p for p in shared.parameters.values()]
    signature = shared.replace(parameters=parameters)

    @functools.wraps(entry.function)
    def function(*args: Any, **kwargs: Any) -> Any:
        bound = signature.bind(*args, **kwargs)
        bound.apply_defaults()
        return entry.function(**bound.arguments)

    vars(function).update(__signature__=signature)
    return function
