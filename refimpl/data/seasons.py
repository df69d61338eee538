"""Tells a series with seasons from one without."""

import numpy as np

from refimpl.data.bank import Array

YEARS = 4  # that are looked at


def is_seasonal(past: Array, frequency: int) -> bool:
    """Whether its latest changes are told far better by those a year before than by their mean."""
    recent = past[-(YEARS * frequency + 1) :]
    recent = recent[np.flatnonzero(np.isnan(recent)).max(initial=-1) + 1 :]
    if frequency == 1 or len(recent) < 2 * frequency:
        return False
    changes = np.diff(recent)
    from_last_year = np.mean((changes[frequency:] - changes[:-frequency]) ** 2)
    return bool(from_last_year < changes.var() / 2 and changes.std() > 1e-9 * np.abs(recent).max())
