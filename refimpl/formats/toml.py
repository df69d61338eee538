"""TOML as users type it, with a hint for the usual slips."""

import re
import tomllib
from pathlib import Path
from typing import Any

from refimpl.base.errors import InputError
from refimpl.base.text import short

TOML_PLACE = re.compile(r"(.*) \(at line (\d+), column \d+\)")
SLIPS = {
    r"\\": "In a file's name, write / for \\.",
    "[“”„‘’]": 'Write straight quotes, as in "mean".',
    r"=\s*-?\d+,\d": "Write a decimal point.",
    r"=\s*(?:\[\s*)?(?:[^\W\d]|\d+[^\d\s.,\]])": 'Texts need quotes, as in "mean" or "2018q4".',
}


def parse_toml(text: str, path: Path) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        match = TOML_PLACE.fullmatch(str(error))
        number = int(match[2]) if match else text.rstrip().count("\n") + 1
        line = text.split("\n")[number - 1]
        hint = next((f" {advice}" for pattern, advice in SLIPS.items() if re.search(pattern, line)), "")
        cause = short(match[1] if match else error)
        raise InputError(f"{path}, line {number}: '{short(line)}' is not TOML: {cause}.{hint}") from error
