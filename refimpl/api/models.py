"""Models: reading, showing and writing them, and the constructed data that they run on."""

import fnmatch
from collections.abc import Mapping
from pathlib import Path

from refimpl.api.jobs import announce, job
from refimpl.api.model_view import ModelView
from refimpl.api.types import DataSource, FilePath, Frame, ModelSource, Names, Values
from refimpl.base.errors import InputError
from refimpl.base.findings import admitted, remark
from refimpl.base.notes import Option, Remedy
from refimpl.base.periods import frequency_of, parse_span
from refimpl.base.text import short, suggestion
from refimpl.data.inputs import require_frequency
from refimpl.equations.declare.parts import Growth
from refimpl.exchange.export import vintage_text
from refimpl.exchange.inspection import Inspector
from refimpl.formats.models.frm_writing import write_frm
from refimpl.formats.sources import as_bank, as_model, as_names, descriptions_of, vintage_name
from refimpl.graph.model import Model, vintage_model
from refimpl.simulation.constructed import experiments
from refimpl.simulation.constructed.baseline import constructed_bank
from refimpl.solver import EngineName


@job
def load_model(model: FilePath, *, frequency: int | None = None) -> Model:
    """Reads a model once, to use many times over.

    Parameters
    ----------
    model : str or path
        A vintage such as "apr23", or a file of Gekko's or ModelFlow's, such as a .frm or a .pcim.
    frequency : 1, 4 or 12, optional
        Periods a year, for a file that uses dlogy or its kin and does not state its own.

    Returns
    -------
    Model
        With `name`, `endogenous`, `exogenous` and `notes`.

    Examples
    --------
    >>> adamref.load_model("apr23.wage").endogenous
    ['ddloglna', 'bulbw', 'lna']
    """
    loaded = as_model(model, frequency)
    announce(loaded.notes)
    return loaded


def baseline(
    vintage: str, period: str, *, growth: float = 0.015, inflation: float = 0.02, rate: float = 0.045
) -> Frame:
    """The constructed balanced-growth data on which a vintage runs when it is given none.

    Parameters
    ----------
    vintage : str
        Such as "apr23".
    period : str
        The periods of a run, such as "2025:2040". Those that its lags need are added.
    growth, inflation, rate : float
        Real growth, inflation and the long interest rate, as fractions a year.

    Returns
    -------
    DataFrame
        Nothing in it was observed.

    Examples
    --------
    >>> adamref.baseline("apr23", "2025:2040", inflation=0.03).phk["2025":"2026"].round(3).tolist()
    [1.0, 1.03]
    """
    model = vintage_model(vintage.strip().lower())
    span = parse_span(period, model.frequency or 1)
    bank = constructed_bank(model.name, span, Growth(growth, inflation, rate))
    frame = bank.frame()
    frame.attrs["source"] = bank.source
    return frame


def kvarts_shifts(model: str = "kvarts", *, values: Values | None = None, engine: EngineName = "auto") -> Frame:
    """The four shift experiments of the KVARTS report's tables 5.1 to 5.4, on a constructed baseline.

    Parameters
    ----------
    model : "kvarts", "kvarts.ols67" or "kvarts.tsls67"
        Which estimate of the starts equation to use.
    values : dict, optional
        Other values for coefficients.
    engine : "auto", "numpy" or "native"
        As in `Simulator`.

    Returns
    -------
    DataFrame
        The effects from 1970q2, in columns such as `t52_starts`. Starts are in 1000 m2, and investment and the
        stock in mill. 1975 kr.

    Examples
    --------
    >>> print(adamref.kvarts_shifts().t52_starts.iloc[0].round(1))
    13.9
    """
    return experiments.kvarts_shifts(model, values, engine).frame()


@job
def show(
    model: ModelSource,
    names: Names = (),
    *,
    data: DataSource | None = None,
    period: str | None = None,
    rename: Mapping[str, str] | None = None,
    varlist: FilePath | None = None,
) -> ModelView:
    """A model's structure, or some variables' equations, descriptions, inputs, users and values.

    Parameters
    ----------
    model : str, path or Model
        A vintage such as "apr23", a .frm or .pcim file, or the result of `load_model`.
    names : str or list of str, optional
        Variables, and patterns such as "fk*". Without them, the structure is shown.
    data : DataFrame or path, optional
        A databank, for the values. The structure then says which exogenous series it lacks.
    period : str, optional
        The periods of the values. By default, each variable's last six.
    rename : dict, optional
        For each of the model's names, the name of the series in `data`.
    varlist : str or path, optional
        Gekko's variable list or a .pcim, for descriptions. By default, varlist.txt or varlist.dat beside the model.

    Returns
    -------
    ModelView
        Print it, or take the facts from `structure` and `variables`.

    Examples
    --------
    >>> adamref.show("apr23", "phgk")["phgk"].equation
    'phgk = phk*kphgk'
    >>> len(adamref.show("apr23").structure.blocks)
    1
    """
    if data is None and (period or rename):
        raise InputError("Periods and renamed series need a databank.", Remedy("Give {}.", Option("data")))
    likely = frequency_of(period)
    bank = None if data is None else as_bank(data, rename, likely)
    wanted = as_names(names)
    given = as_model(model, bank.frequency if bank else likely)
    loaded = _holding(given, wanted)
    if bank:
        require_frequency(loaded.frequency, bank, loaded.name)
    span = parse_span(period, bank.frequency, bank.span) if bank and period else None
    notes = admitted([*loaded.notes, *(bank.notes if bank else ())])
    if loaded is not given:
        text = f"This shows all the vintage's equations. A run of {given.name} solves only its own block."
        notes.append(remark("whole-vintage", text))
    inspector = Inspector(loaded, bank, descriptions_of(loaded, varlist, bank))
    variables = {name: inspector.variable(name, span) for name in _matching(wanted, loaded)}
    announce(notes)
    return ModelView(
        name=loaded.name,
        structure=inspector.structure(),
        variables=variables,
        descriptions=inspector.descriptions,
        kinds={name: inspector.kind(name) for variable in variables.values() for name in variable.inputs},
        notes=notes,
    )


def _holding(model: Model, names: list[str]) -> Model:
    """A vintage's block, or where a name lies outside it, all the vintage's equations."""
    if not model.block or all(fnmatch.filter(model.variables, name) for name in names):
        return model
    return vintage_model(model.block.name, other_equations=True, carried=True)


def _matching(patterns: list[str], model: Model) -> list[str]:
    found = []
    for pattern in patterns:
        matches = sorted(fnmatch.filter(model.variables, pattern))
        if not matches:
            raise InputError(f"{model.name} has no series {short(pattern)}.{suggestion(pattern, model.variables)}")
        found += matches
    return found


@job
def export(
    vintage: str, path: FilePath, *, values: Values | None = None, stand_in: bool = False, closed: bool = False
) -> None:
    """Writes a vintage's equations, and the identities that close them, as a model file for Gekko.

    For a model with its databank and a command file, see `Run.write_gekko`.

    Parameters
    ----------
    vintage : str
        Such as "apr23".
    path : str or path
        The .frm file to write.
    values : dict, optional
        Other values for coefficients, and numbers in place of exogenous series.
    stand_in : bool
        Use Apr23's logistic trend for the 2018 study's illegible one.
    closed : bool
        Add the identities for pknbh, rpibhe and the like. In our own runs they carry the data's residuals; in a file
        they carry none.

    Examples
    --------
    >>> adamref.export("apr23", "apr23.frm", values={"usercost": -5})
    >>> "lna" in adamref.load_model("apr23.frm").endogenous
    True
    """
    text, notes = vintage_text(vintage_name(vintage, "be exported"), values or {}, stand_in=stand_in, closed=closed)
    write_frm(Path(path), text)
    announce(notes)
