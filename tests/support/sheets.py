"""Calls worksheet functions as a host would."""

import numpy as np

from xl_addin.worksheet.functions import call


def sheet(name, *arguments):
    """A plain value stands for one cell."""
    return call(name, [_as_range(argument) for argument in arguments])


def _as_range(argument):
    if argument is None or isinstance(argument, list):
        return argument
    return [[float(argument) if type(argument) is int else argument]]


def table_of(annual):
    rows = ([None if np.isnan(x) else x for x in row] for row in annual.to_numpy().tolist())
    return [["period", *annual], *([float(period.year), *row] for period, row in zip(annual.index, rows))]
