"""Times a user's own model, and keeps the times for a later comparison."""

import json
import platform
import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from refimpl.errors import InputError
from refimpl.formats.files import decode, read_bytes, write_file
from refimpl.formats.sources import as_model
from refimpl.simulation.shocks import Shock, parse_shocks
from refimpl.simulation.simulator import Simulator

FORMAT = 1


def measure(
    model: str, load: Callable[[], Any], shocks: Sequence[str], scenarios: int, options: dict[str, Any]
) -> dict[str, float]:
    """Seconds for each step. Warm steps are the best of a few."""
    times: dict[str, float] = {}

    def timed(step: str, work: Callable[[], Any], repeats: int = 1) -> Any:
        for _ in range(repeats):
            start = time.perf_counter()
            result = work()
            times[step] = min(times.get(step, np.inf), time.perf_counter() - start)
        return result

    bank = timed("read the data", load)
    read = timed("read the model", lambda: as_model(model, bank.frequency if bank else None))
    simulator = timed("bind the data", lambda: Simulator(read, bank, **options))
    if not (parsed := parse_shocks(shocks)):  # the smallest change that makes a run of its own
        moving = [name for name in simulator.model.exogenous if np.nan_to_num(simulator.data[name]).all()]
        if not moving:
            raise InputError("Give a --shock to time.")
        parsed = [Shock(moving[0], "*", 1 + 1e-9)]
    timed("order, compile and first run", lambda: simulator.run(parsed))
    timed("one path", lambda: simulator.run(parsed), 5)
    if scenarios:
        many = [replace(parsed[0], value=np.full(scenarios, parsed[0].value)), *parsed[1:]]
        timed(f"{scenarios:,} scenarios", lambda: simulator.run_many(many, simulator.model.endogenous[:20]), 2)
    return times


def write_times(path: Path, model: str, times: dict[str, float]) -> None:
    content = {"format": FORMAT, "model": Path(model).name, "platform": platform.platform(), "seconds": times}
    write_file(path, json.dumps(content, indent=1) + "\n")


def read_times(path: Path) -> dict[str, float]:
    content = decode(read_bytes(path))
    try:
        return {step: float(seconds) for step, seconds in json.loads(content)["seconds"].items()}
    except (ValueError, RecursionError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is not a file from `adamref benchmark --save`.") from error
