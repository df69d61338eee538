"""Equations of a model, estimated again and written back."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from refimpl.api.estimate_result import Estimate
from refimpl.api.jobs import announce, as_codes, job
from refimpl.api.model_files import with_bank
from refimpl.api.types import DataSource, FilePath, Frame, ModelSource, Names, Result, Values
from refimpl.base import progress
from refimpl.base.errors import InputError
from refimpl.base.findings import admitted, warning
from refimpl.base.notes import Note, Option, Remedy
from refimpl.base.periods import frequency_of, parse_span
from refimpl.base.text import listed
from refimpl.data.bank import Bank
from refimpl.estimation.estimate import as_list
from refimpl.estimation.formulas import parse_regressors
from refimpl.estimation.models.reestimation import Reestimation, require_repeated
from refimpl.estimation.models.reestimation import reestimate as reestimated
from refimpl.estimation.models.renewal import renewed_bank, renewed_model
from refimpl.formats.banks.writing import write_bank
from refimpl.formats.files import replacing
from refimpl.formats.models.equation_list import Listed, read_equation_list
from refimpl.formats.models.frm import DATABANKS, ModelFile
from refimpl.formats.models.renumbering import Numbered
from refimpl.formats.sources import as_bank
from refimpl.graph.expression import ONE
from refimpl.graph.model import Model
from refimpl.report.tables import Summary


class ModelEstimate(Estimate):
    """Of an equation in a model. Its `published` values are the file's, and `model()` is the whole new model."""

    def __init__(self, found: Reestimation, old: ModelFile, bank: Bank, notes: list[Note]) -> None:
        self.reestimation, self._old, self._bank = found, old, bank
        self._refusal: Note | None = None
        try:
            _renewed(old, bank, [found])
        except InputError as error:
            self._refusal = error.note
            notes = [*notes, warning("not-written-back", error.cause, *error.remedies)]
        super().__init__(replace(found.estimation, notes=notes))

    def model(self) -> Model:
        return _renewed(self._old, self._bank, [self.reestimation])[0]

    def as_dict(self) -> dict[str, Any]:
        return super().as_dict() | {"model": None if self._refusal else self.reestimation.renewal.as_dict()}

    def write_frml(self, path: FilePath) -> None:
        raise InputError(
            "An equation of a model is written back into that model.", Remedy("Use {}.", Option("model_out"))
        )

    @property
    def joint_constant(self) -> str | None:
        return next(iter(self.split), None)

    def _heading(self) -> list[str]:
        return [super()._heading()[0], *self.reestimation.equations, *super()._heading()[1:]]

    def coefficient_rows(self) -> list[list[Any]]:
        numbers = {each.label: each for each in self.reestimation.numbers}
        header, *rows = (row[:5] for row in super().coefficient_rows())
        for row in rows:
            number = numbers.get(row[0])
            row += [None] * (5 - len(row))
            row[4] = self.published.get(row[0], [None])[0]
            row.append(f"tied in {len(number.places)} places" if number and len(number.places) > 1 else None)
        return [[*header[:4], "in the file", ""], *rows]


def _renewed(old: ModelFile, bank: Bank, found: Sequence[Reestimation]) -> tuple[ModelFile, Bank]:
    renewals = [each.renewal for each in found]
    new = renewed_model(old, renewals)
    new_bank = renewed_bank(bank, old, new, renewals)
    for each in found:
        require_repeated(each, new, new_bank)
    return new, new_bank


class Reestimates(Result):
    """Several equations of a model, each estimated again. Give it to a simulation as `estimates`.

    Attributes
    ----------
    estimates : dict
        An `Estimate` for each equation.

    Examples
    --------
    >>> import pathlib
    >>> _ = pathlib.Path("equations.toml").write_text('phk.period = "1975:2019"')
    >>> list(adamref.reestimate("jul17x", "constructed.csv", "equations.toml").estimates)
    ['phk']
    """

    def __init__(self, estimates: Mapping[str, ModelEstimate], old: ModelFile, bank: Bank) -> None:
        self.estimates, self._old, self._bank = dict(estimates), old, bank

    def __repr__(self) -> str:
        return f"<Estimates in {Path(self._old.name).name}: {listed(self.estimates)}>"

    def summary(self) -> Summary:
        """Each estimate's, in turn."""
        return Summary(*(part for each in self.estimates.values() for part in each.summary().parts))

    def as_dict(self) -> dict[str, Any]:
        """Plain values for JSON, which a simulation takes as its `estimates`."""
        return {"estimates": [each.as_dict() for each in self.estimates.values()]}

    def _new(self) -> tuple[ModelFile, Bank]:
        return _renewed(self._old, self._bank, [each.reestimation for each in self.estimates.values()])

    def model(self) -> Model:
        """The model with the new numbers."""
        return self._new()[0]

    @property
    def bank(self) -> Frame:
        """The databank that goes with it."""
        return self._new()[1].frame()


def estimated_anew(
    model: ModelSource,
    data: DataSource,
    equations: Sequence[Listed],
    *,
    test_periods: int,
    values: Values | None,
    rename: Mapping[str, str] | None,
    override: Mapping[str, str] | None,
    allow: Names,
    model_out: FilePath | None,
    bank_out: FilePath | None,
) -> Reestimates:
    if not equations[0].only:
        raise InputError("A model is estimated one equation at a time.", Remedy("Name it with {}.", Option("only")))
    codes = as_codes(allow)
    file, bank, notes = with_bank(
        model, as_bank(data, rename, frequency_of(equations[0].options["period"])), values, codes
    )
    numbered, estimates = Numbered(file), {}
    for only, options in equations:
        progress.report(f"the estimate of {only[0]}")
        instruments = options.get("instruments")
        try:
            found = reestimated(
                numbered,
                bank,
                only,
                parse_span(options["period"], bank.frequency, bank.span),
                fix=options.get("fix") or {},
                free=as_list(options.get("free", ())),
                restrict=as_list(options.get("restrict", ())),
                instruments=[*parse_regressors(instruments, bank.frequency), ONE] if instruments else [],
                overrides=override,
                test_periods=test_periods,
                allow=codes,
            )
            own = admitted([*notes, *found.estimation.notes], codes)
        except InputError as error:
            raise error.within(f"{only[0]}: " if len(equations) > 1 else "") from None
        if model_out and not bank_out:
            own += _bank_is_needed(found)
        estimates[only[0]] = ModelEstimate(found, file, bank, own)
    result = Reestimates(estimates, file, bank)
    if model_out or bank_out:
        _write(*result._new(), model_out, bank_out)
    announce(note for each in estimates.values() for note in each.notes)
    return result


def _bank_is_needed(found: Reestimation) -> list[Note]:
    renewal = found.renewal
    changed = [*(renewal.series.series if renewal.series else ()), *renewal.equations[1:]]
    text = f"The new model is half of the estimate: the other half is {listed(changed)}, in the databank."
    return (
        [warning("bank-goes-with-it", text, Remedy("{} writes that.", Option("bank_out")), names=changed)]
        if changed
        else []
    )


def _write(model: ModelFile, bank: Bank, model_out: FilePath | None, bank_out: FilePath | None) -> None:
    """Both or neither."""
    if not model_out:
        assert bank_out
        write_bank(Path(bank_out), bank)
        return
    if Path(model_out).suffix.lower() in (*DATABANKS, ".json"):
        raise InputError(f"{model_out}: the new model is a text of equations. End its name with .frm.")
    with replacing(Path(model_out)) as temporary:
        temporary.write_bytes(model.content)
        if bank_out:
            write_bank(Path(bank_out), bank)


@job
def reestimate(
    model: ModelSource,
    data: DataSource,
    equations: FilePath,
    *,
    test_periods: int = 3,
    values: Values | None = None,
    rename: Mapping[str, str] | None = None,
    override: Mapping[str, str] | None = None,
    allow: Names = (),
    model_out: FilePath | None = None,
    bank_out: FilePath | None = None,
) -> Reestimates:
    """Estimates several equations of a model again, each on its own sample.

    Parameters
    ----------
    model : str, path or Model
        A .frm or .pcim file, or a vintage.
    data : DataFrame or path
        The model's databank.
    equations : path
        A TOML file with a table for each equation: its `period`, and perhaps `longrun`, `fix`, `free` and `restrict`.
    test_periods, values, rename, override, allow, model_out, bank_out
        As for `estimate`.

    Returns
    -------
    Reestimates

    Examples
    --------
    >>> import pathlib
    >>> _ = pathlib.Path("equations.toml").write_text('phk.period = "1975:2019"')
    >>> adamref.reestimate("jul17x", "constructed.csv", "equations.toml")
    <Estimates in jul17x: phk>
    """
    return estimated_anew(
        model,
        data,
        read_equation_list(Path(equations)),
        test_periods=test_periods,
        values=values,
        rename=rename,
        override=override,
        allow=allow,
        model_out=model_out,
        bank_out=bank_out,
    )
