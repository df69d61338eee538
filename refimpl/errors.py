"""The errors and the warning that users meet."""

import warnings

from refimpl.equations.errors import InputError, listed

__all__ = ["DataWarning", "InputError", "SolveError", "listed", "warn"]


class SolveError(InputError):
    """The model has no solution that we could find for these inputs."""


class DataWarning(UserWarning):
    """A result was computed, but may not mean what its reader expects."""


def warn(message: str) -> None:
    warnings.warn(message, DataWarning, stacklevel=3)
