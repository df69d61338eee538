"""From a forecast to the plain values of its two-page memo."""

import contextlib
from dataclasses import replace

from refimpl.api.forecast_view import default_series, outlook_of
from refimpl.api.jobs import announce
from refimpl.base.errors import InputError
from refimpl.base.notes import Kind
from refimpl.forecasting.explanation import driving, projected, sensitivity
from refimpl.forecasting.fan import Odds, odds
from refimpl.forecasting.forecast import Projection
from refimpl.forecasting.method import Log
from refimpl.forecasting.revision import Revised
from refimpl.graph.expression import Expr
from refimpl.graph.structure import main_series
from refimpl.report.brief import Assumption, Brief, Previous
from refimpl.report.labels import Labels
from refimpl.simulation.shocks.forms import Shock

DRAWS = 2_000  # for a memo's fan, if the forecast has none


def brief_of(
    projection: Projection,
    chosen: dict[str, Expr],
    drawn: Odds | None,
    revised: tuple[str, Revised] | None,
    language: str,
) -> Brief:
    """It is about the first endogenous series that was chosen, or else the main one."""
    model, log = projection.setup.model, Log(projection.log.allow)
    name = next((name for name in chosen if name in model.endogenous), main_series(model)[0])
    if not drawn or name not in drawn.growth:
        drawn = None
        with contextlib.suppress(InputError):  # the memo then says that it has no fan
            drawn = odds(replace(projection.history, log=log), projection.setup, DRAWS, 0, [name])
    announce(log.warnings)
    parts: dict[str, float] = {}
    with contextlib.suppress(InputError):
        parts = driving(projection, name)
    outlook = outlook_of(projection, default_series(model, name), drawn, (), Labels(language))
    return Brief(
        outlook=outlook,
        model=model.name if model.block else outlook.model,
        is_block=bool(model.block),
        is_constructed=any(note.kind is Kind.CONSTRUCTED for note in projection.caveats),
        is_basic=projection.history.method.basic,
        share_known=projection.history.passed.get(name, 0),
        assumptions={each.name: [*map(_assumption, each.shocks)] for each in projection.scenarios},
        projected=projected(projection),
        observed_to=projection.history.origin_of(name),
        aim=_assumption(projection.aim) if projection.aim else None,
        chances=drawn.chances.get(name, {}) if drawn else {},
        has_full_fan=bool(drawn and drawn.is_full),
        driving=parts,
        sensitivity=sensitivity(projection, name),
        previous=Previous(revised[1].table, revised[1].old, revised[1].in_logs)
        if revised and revised[0] == name
        else None,
        warnings=[*projection.log.warnings, *log.warnings],
        descriptions=model.descriptions,
    )


def _assumption(shock: Shock) -> Assumption:
    return Assumption(shock.name, str(replace(shock, period=None)).removeprefix(shock.name), shock.period or "")
