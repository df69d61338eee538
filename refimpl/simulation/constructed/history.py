"""A constructed Danish history with ups and downs, for the demo and the examples. Nothing in it was observed."""

import functools

import numpy as np

from refimpl.base.periods import Span
from refimpl.data.bank import CONSTRUCTED_SOURCE, Array, Bank
from refimpl.equations import apr23
from refimpl.equations.declare.parts import Growth
from refimpl.equations.declare.series import lag
from refimpl.graph.model import vintage_model
from refimpl.simulation.bound import bound_to
from refimpl.simulation.constructed.baseline import constructed_bank

SPAN = Span(1966, 2024, 1)
BASE_YEAR = 2010


@functools.cache
def constructed_history() -> Bank:
    """Apr23's housing and wage blocks, simulated with seeded cycles and residuals. Indices are 1 in 2010."""
    steady = constructed_bank("apr23", SPAN, Growth())
    whole, generator = steady.span, np.random.RandomState(7)  # this generator's stream never changes
    years = np.array(whole.periods, dtype=float)
    base = BASE_YEAR - whole.first

    def cycle(size: float, memory: float = 0.75) -> Array:
        return np.convolve(generator.normal(0, size, len(years)), memory ** np.arange(len(years)))[: len(years)]

    def index(size: float) -> Array:
        path = 1.02**years * np.exp(cycle(size, 0.9))
        return path / path[base]

    def grown(level: float, factor: float) -> Array:
        return level * factor ** (years - BASE_YEAR)

    given = {name: steady.values(name) for name in vintage_model("apr23", carried=False).exogenous}
    pibh, pcpuxh, consumption = index(0.008), index(0.005), grown(1, 1.015) * np.exp(cycle(0.014))
    rate = 0.05 + 0.03 * np.exp(-(((years - 1984) / 12) ** 2)) - 0.025 / (1 + np.exp(2012 - years)) + cycle(0.004)
    given |= dict.fromkeys(("pibh", "pknbh", "pkbh"), pibh) | {"pcpuxh": pcpuxh, "iwb30": rate, "iwbflx": rate - 0.01}
    given |= {"nbs": grown(4000, 1.005) * np.exp(cycle(0.15)), "spzejh": grown(2e4, 1.035), "phk": grown(1, 1.02)}
    given |= {"jrphk": cycle(0.02, 0), "jrfkbh": cycle(0.002, 0), "gfkbh": np.full(len(years), 0.011)}
    given |= {name: grown(level, 1.015) for name, level in (("fkbh", 4.5e6), ("fknbh", 2.5e6), ("fknbhl", 5e5))}
    given |= {"fkbhw": given["fkbh"], "fknbhe": given["fknbh"] - given["fknbhl"], "phgk": given["phk"]}
    given |= {"phkw": apr23.phkw(pibh, given["phk"]), "buibhx": np.full(len(years), 0.066)}
    given |= {"fcpuxh": 8.2e5 * consumption, "cpuxh": 8.2e5 * consumption * pcpuxh}
    for _ in range(12):  # the growth of supply at which the house price is 1 in the base year
        series = _solved("apr23", given, whole)
        given["gfkbh"] = given["gfkbh"] + apr23.CAPITAL.gap * np.log(series["phk"][base])

    wage = {"pcpn": pcpuxh, "pyfbx": index(0.007), "lna": grown(250, 1.035), "bulb": 0.08 + cycle(0.007)}
    wage |= dict.fromkeys(("btyd", "btyde"), 0.475 + cycle(0.006)) | {"rdagp": cycle(0.02), "rdagpe": cycle(0.02)}
    wage |= {"glna": np.full(len(years), apr23.GLNA), "jrlna": cycle(0.005, 0), "bulbw": wage["bulb"]}
    series |= _solved("apr23.wage", wage, whole)
    series |= {
        "siqejh": series["spzejh"],
        "bafd1": series["bafd"],
        "u": grown(5550, 1.003),
        "fcp": 1.25 * series["fcpuxh"],
    }
    series |= {"invbh": series["bfinvbh"] * pibh * lag(series["fknbh"])}
    kept = sorted(name for name in series if name not in vintage_model("apr23", other_equations=True).adjustments)
    return Bank(whole, series, CONSTRUCTED_SOURCE).over(SPAN, kept)


def _solved(name: str, given: dict[str, Array], whole: Span) -> dict[str, Array]:
    model = vintage_model(name, carried=False)
    bound = bound_to(model, Bank(whole, given, CONSTRUCTED_SOURCE), SPAN.widened(4, 0))
    return dict(Bank(whole, given).updated(Bank(bound.window, {v: bound.baseline[v] for v in model.endogenous})).series)
