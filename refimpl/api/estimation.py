"""Estimating an equation."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from refimpl.api import reestimation
from refimpl.api.estimate_result import Estimate
from refimpl.api.jobs import announce, as_codes, job
from refimpl.api.model_files import is_model
from refimpl.api.types import DataSource, FilePath, ModelSource, Names, Values
from refimpl.base.errors import InputError
from refimpl.base.findings import admitted
from refimpl.base.notes import Option, Remedy
from refimpl.base.text import short
from refimpl.estimation import estimate as estimating
from refimpl.formats.models.equation_list import Listed
from refimpl.formats.sources import as_names


@job
def estimate(
    equation: ModelSource,
    data: DataSource,
    *,
    period: str,
    fix: Values | None = None,
    free: Iterable[str] = (),
    restrict: Iterable[str] = (),
    almon: Sequence[str] = (),
    instruments: str | Sequence[str] | None = None,
    constant: bool = True,
    two_step: bool = False,
    stand_in: bool = False,
    test_periods: int = 3,
    values: Values | None = None,
    rename: Mapping[str, str] | None = None,
    allow: Names = (),
    only: Names = (),
    override: Mapping[str, str] | None = None,
    model_out: FilePath | None = None,
    bank_out: FilePath | None = None,
) -> Estimate:
    """Estimates an equation of the catalogue under its paper's restrictions, one of a model, or a formula.

    Parameters
    ----------
    equation : str, path or Model
        An id such as "apr23.phk", a formula such as "dlog(y) = dlog(x), y(-1)", or a model.
    data : DataFrame or path
        The databank, with rates as fractions.
    period : str
        The sample, such as "1974:2019".
    fix : dict, optional
        Coefficients to hold, by name or regressor, such as {"rho": 0.5}. A formula's are also b1, b2 and so on.
    free : str or list of str
        Coefficients that the paper holds and you would estimate, or "all".
    restrict : str or list of str
        Linear restrictions, such as "b1 + b2 = 1".
    almon : str or list of str
        Polynomial lags to add to a formula, as "TERM:LAGS:DEGREE", then ":head" or ":tail" to tie an end to 0.
    instruments : str or list of str, optional
        Such as "z1, z2", for two-stage least squares. List the exogenous regressors too.
    constant : bool
        Whether a formula gets a constant.
    two_step : bool
        Take the logistic trend from a regression of log(fCp/U) on time.
    stand_in : bool
        Use Apr23's logistic trend for the 2018 study's illegible one.
    test_periods : int
        How many periods after the sample the fit is tested on.
    values : dict, optional
        Constant series, and coefficients to hold.
    rename : dict, optional
        For each of our names, the name of the series in `data`.
    allow : str or list of str
        The codes of refusals that are to be warnings.
    only : str or list of str
        In a model: the equation, whose numbers are b1, b2 and so on. A second name is its long-run equation, which is
        substituted in and estimated too.
    override : dict, optional
        In a model: other parts than those that were found, as for `gaps`.
    model_out, bank_out : path, optional
        Write the model with the new numbers, and the databank with the new trend correction and long-run level.

    Returns
    -------
    Estimate

    Examples
    --------
    >>> result = adamref.estimate("apr23.phk", "constructed.csv", period="1974:2019")
    >>> round(result.coef["usercost"], 2), round(result.statistics["ser"], 3)
    (-5.83, 0.019)
    """
    instruments = instruments if isinstance(instruments, str | None) else ", ".join(instruments)
    if is_model(equation, has_names=bool(only)):
        if almon or not constant or two_step:
            raise InputError("An equation of a model is estimated with the terms that it has.")
        options = {"period": period, "fix": fix, "free": free, "restrict": restrict, "instruments": instruments}
        whole = reestimation.estimated_anew(
            equation,
            data,
            [Listed(as_names(only), options)],
            test_periods=test_periods,
            values=values,
            rename=rename,
            override=override,
            allow=allow,
            model_out=model_out,
            bank_out=bank_out,
        )
        return next(iter(whole.estimates.values()))
    if only or override or model_out or bank_out:
        remedy = Remedy(
            "{}, {}, {} and {} go with a model.", *map(Option, ("only", "override", "model_out", "bank_out"))
        )
        raise InputError(f"{short(equation)} is one equation.", remedy)
    result = estimating.estimate(
        str(equation),
        data,
        period=period,
        fix=fix,
        free=free,
        restrict=restrict,
        almon=almon,
        instruments=instruments,
        constant=constant,
        two_step=two_step,
        stand_in=stand_in,
        test_periods=test_periods,
        values=values,
        rename=rename,
        allow=as_codes(allow),
    )
    notes = admitted(result.notes, as_codes(allow))
    announce(notes)
    return Estimate(replace(result, notes=notes))
