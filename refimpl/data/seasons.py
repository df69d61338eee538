"""Takes the seasons out of quarters or months."""

import numpy as np

from refimpl.data.bank import Array
from refimpl.data.continuation import last_known, last_stretch

MOST_YEARS, FEWEST_YEARS = 10, 3
PLAIN = 5  # the F ratio of the seasons' changes; chance gives so much in under one case in a hundred


def without_seasons(values: Array, frequency: int) -> Array | None:
    """Less each season's mean change in the latest years, in logs if it can be. None if they show no seasons."""
    in_logs = not (values <= 0).any()
    scaled = np.log(values) if in_logs else values
    end = last_known(values) + 1
    begin = last_stretch(~np.isnan(values[:end]))
    years = min((end - begin - 1) // frequency, MOST_YEARS)
    if years < FEWEST_YEARS:
        return None
    changes = np.diff(scaled[end - 1 - years * frequency : end]).reshape(years, frequency)
    changes = changes - changes.mean(axis=1, keepdims=True)
    pattern = changes.mean(axis=0)
    noise = ((changes - pattern) ** 2).sum() / (years - 1)
    if years * (pattern**2).sum() <= PLAIN * noise + 1e-20:
        return None
    seasons = np.cumsum(pattern) - np.cumsum(pattern).mean()
    adjusted = scaled - seasons[(np.arange(len(values)) - end) % frequency]
    return np.exp(adjusted) if in_logs else adjusted
