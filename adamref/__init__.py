"""ADAM's housing and wage equations. These names are the public interface; each loads when first used."""

import importlib
from typing import Any

_PAPERS = ("adam", "dec09", "jul17x", "fit18", "apr23", "kvarts", "kvarts_methods", "ecm", "stat")
_HOMES = {
    "refimpl.errors": ("InputError", "SolveError", "DataWarning"),
    "refimpl.equations.series": ("lag", "lead", "dif", "dlog"),
    "refimpl.api.catalogue": (
        "ids",
        "describe",
        "evaluate",
        "read_bank",
        "write_bank",
        "load_model",
        "baseline",
        "kvarts_shifts",
    ),
    "refimpl.simulation.simulator": ("Simulator", "simulate"),
    "refimpl.simulation.shocks": ("Shock",),
    "refimpl.estimation.estimate": ("estimate",),
    "refimpl.estimation.trend": ("trend",),
    "refimpl.estimation.verify": ("verify",),
    "refimpl.releases.check": ("check",),
    "refimpl.releases.compare": ("compare",),
    "refimpl.releases.export": ("export",),
    "xl_addin.workbooks.model": ("workbook",),
}
__all__ = [*_PAPERS, *(name for names in _HOMES.values() for name in names)]


def __getattr__(name: str) -> Any:
    if name in _PAPERS:
        return importlib.import_module(f"refimpl.equations.{name}")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module 'adamref' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
