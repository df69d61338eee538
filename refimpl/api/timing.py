"""Times a user's own model, and keeps the times for a later comparison."""

import json
import platform
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TypeVar

import numpy as np

from refimpl.api.simulation import Simulator
from refimpl.base.errors import InputError
from refimpl.base.notes import Option, Remedy
from refimpl.data.bank import Bank
from refimpl.formats.files import write_file
from refimpl.formats.reading import decode, read_bytes
from refimpl.formats.sources import as_model
from refimpl.graph.model import Model
from refimpl.simulation.shocks.forms import Shock
from refimpl.simulation.shocks.language import parse_shocks

FORMAT = 1
KEPT_SERIES = 20
T = TypeVar("T")


def measure(
    model: str,
    load: Callable[[], Bank | None],
    bind: Callable[[Model, Bank | None], Simulator],
    shocks: Sequence[str],
    scenarios: int,
) -> tuple[dict[str, float], list[str]]:
    """Seconds for each step, and the engines that ran. Warm steps are the best of a few."""
    times: dict[str, float] = {}

    def timed(step: str, work: Callable[[], T], repeats: int = 1) -> T:
        for _ in range(repeats):
            start = time.perf_counter()
            result = work()
            times[step] = min(times.get(step, np.inf), time.perf_counter() - start)
        return result

    bank = timed("read the data", load)
    read = timed("read the model", lambda: as_model(model, bank.frequency if bank else None))
    simulator = timed("bind the data", lambda: bind(read, bank))
    first, *rest = parsed = parse_shocks(shocks) or [_smallest_shock(simulator)]
    timed("order, compile and first run", lambda: simulator.run(parsed))
    engines = [timed("one path", lambda: simulator.run(parsed), repeats=5).solved_by]
    if scenarios:
        many = [replace(first, value=np.full(scenarios, first.value)), *rest]
        kept = simulator.model.endogenous[:KEPT_SERIES]
        crowd = timed(f"{scenarios:,} scenarios", lambda: simulator.run_many(many, kept), repeats=2)
        engines.append(crowd.solved_by)
    return times, engines


def _smallest_shock(simulator: Simulator) -> Shock:
    """One that makes a run of its own."""
    for name in simulator.model.exogenous:
        if np.nan_to_num(simulator.bound.data[name]).all():
            return Shock(name, "*", 1 + 1e-9)
    raise InputError("There is no shock to time.", Remedy("Give {}.", Option("shocks")))


def write_times(path: Path, model: str, times: dict[str, float]) -> None:
    content = {"format": FORMAT, "model": Path(model).name, "platform": platform.platform(), "seconds": times}
    write_file(path, json.dumps(content, indent=1) + "\n")


def read_times(path: Path) -> dict[str, float]:
    content = decode(read_bytes(path))
    try:
        return {step: float(seconds) for step, seconds in json.loads(content)["seconds"].items()}
    except (ValueError, RecursionError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is not a file of saved times.") from error
