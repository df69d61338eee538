"""What a user can say to settle an ambiguous databank."""

from dataclasses import dataclass

from refimpl.base.errors import InputError
from refimpl.base.text import short


@dataclass(frozen=True)
class ReadOptions:
    decimal: str | None = None  # "point" or "comma"
    duplicates: str | None = None  # "first" or "last"
    frequency: int | None = None  # periods a year
    sheet: str | None = None

    def __post_init__(self) -> None:
        allowed = {"decimal": ("point", "comma"), "duplicates": ("first", "last"), "frequency": (1, 4, 12)}
        for option, choices in allowed.items():
            if getattr(self, option) not in (None, *choices):
                raise InputError(f"{option} must be one of {choices}, not {short(repr(getattr(self, option)))}.")
