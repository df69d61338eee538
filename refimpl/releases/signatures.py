"""Signatures, which tell an accepted change from any other.

Users keep them in files, so what this module returns is a stored format: any change to it needs a new format.
"""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass

DIGITS = 16


@dataclass
class Finding:
    """A difference that lies outside the equations' arithmetic. It fails the check until it is accepted."""

    name: str
    kind: str
    words: str
    signature: str
    contradicts: str = ""  # the helper, or the old name of the renamed series, that is then not equivalent
    accepted: bool = False


def signature(*texts: str) -> str:
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()[:DIGITS]


def joint_signature(signatures: Mapping[str, str]) -> str:
    """Of the changes to several equations, by name. One keeps its own."""
    if len(signatures) == 1:
        return next(iter(signatures.values()))
    return signature(*(f"{name} {own}" for name, own in sorted(signatures.items())))
