"""A user's own estimates, as a simulation takes them."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple


class Estimated(NamedTuple):
    """One equation's result. In `values`, a coefficient's name has a dot, and a trend correction's has none."""

    values: Mapping[str, float]


def estimated_values(estimates: Iterable[Estimated], constructed: bool) -> dict[str, float]:
    """A constructed baseline has its own trend corrections, so there only the coefficients are taken."""
    values = {name: value for estimated in estimates for name, value in estimated.values.items()}
    return {name: value for name, value in values.items() if "." in name or not constructed}


def is_set(name: str, typed: Iterable[str]) -> bool:
    """Whether a series or coefficient is among the names that a user has set, such as `level` for `phk.level`."""
    spellings = {name, name.rpartition(".")[2]}
    return any(key.strip().lower() in spellings for key in typed)
