"""The reverse step: the add-factors with which a model reproduces given values."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from refimpl.data.bank import Array
from refimpl.equations.series import lag
from refimpl.errors import warn
from refimpl.graph.evaluation import evaluate
from refimpl.graph.expression import Expr, variable
from refimpl.graph.model import Model

ROUNDING = 1e-12  # a relative miss that needs no add-factor
WORTH_A_WARNING = 1e-4


def value_on(expr: Expr, data: Mapping[str, Array], coefficients: Mapping[str, float]) -> Any:
    return evaluate(expr, lambda x: coefficients[x.name] if x.op == "coef" else lag(data[x.name], -x.shift))


def reverse(model: Model, data: Mapping[str, Array], coefficients: Mapping[str, float]) -> dict[str, Array]:
    """Each add-factor and Z series, NaN where the data do not determine it."""
    found = {}
    for name in model.endogenous:
        relation, actual = model.relations[name], data[name]
        if relation.switch:
            found[f"z{name}"] = actual.copy()
        if relation.add_factor_name in model.adjustments:
            fitted = value_on(relation.core, data, coefficients)
            with np.errstate(all="ignore"):
                miss = actual / fitted - 1 if relation.add_factor == "JR" else actual - fitted
            miss[np.isinf(miss)] = np.nan
            miss[np.abs(actual - fitted) <= ROUNDING * np.abs(actual)] = 0
            found[relation.add_factor_name] = miss
    return found


def fit(
    model: Model, data: Mapping[str, Array], coefficients: Mapping[str, float], run: slice
) -> tuple[Model, dict[str, Array]]:
    """The model and data that reproduce the endogenous values at hand, over the periods of `run`.

    An equation that misses but has no add-factor gets a residual series of its own.
    """
    inside = np.zeros(len(data[model.endogenous[0]]), dtype=bool)
    inside[run] = True
    history = _completed(model, data, coefficients, inside)
    fitted = dict(data)
    for name, values in reverse(model, history, coefficients).items():
        fitted[name] = np.where(inside & ~np.isnan(values), values, data[name])
    relations, strained = dict(model.relations), []
    for name in model.endogenous:
        if relations[name].add_factor_name in model.adjustments:
            continue
        miss = np.nan_to_num(inside * (data[name] - value_on(relations[name].core, history, coefficients)))
        size = np.abs(np.nan_to_num(data[name]))
        if (np.abs(miss) > ROUNDING * size).any():
            fitted[f"residual.{name}"] = miss
            relations[name] = replace(relations[name], core=relations[name].core + variable(f"residual.{name}"))
            strained += [name] if (np.abs(miss) > WORTH_A_WARNING * (1 + size)).any() else []
    if strained:
        more = f" and {len(strained) - 10} more" if len(strained) > 10 else ""
        warn(
            f"The data do not satisfy the equations for {', '.join(strained[:10])}{more}, which have no "
            "add-factor. Their residuals are carried through both runs."
        )
    return (replace(model, relations=relations) if len(fitted) > len(data) else model), fitted


def _completed(
    model: Model, data: Mapping[str, Array], coefficients: Mapping[str, float], inside: Any
) -> dict[str, Array]:
    """History with its holes filled from the equations, where those can be computed directly."""
    history = dict(data) | {
        f"z{r.name}": np.nan_to_num(data[f"z{r.name}"]) for r in model.relations.values() if r.switch
    }
    observed = inside & ~np.isnan([data[name] for name in model.endogenous]).all(axis=0)
    progress = True
    while progress:
        progress = False
        for name in (name for stage in model.stages for name in stage.recursive + stage.feedback):
            if (holes := observed & np.isnan(history[name])).any():
                values = value_on(model.relations[name].full, history, coefficients)
                history[name] = np.where(holes, values, history[name])
                progress |= bool((holes & ~np.isnan(history[name])).any())
    return history
