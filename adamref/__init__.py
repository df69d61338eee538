"""ADAM's housing and wage equations. `__init__.pyi` lists the public names, and each loads when first used."""

import ast
import importlib.resources
from typing import Any

_STUB = ast.parse(importlib.resources.files(__name__).joinpath("__init__.pyi").read_text(encoding="utf-8"))
_HOMES = {alias.name: line.module for line in _STUB.body if isinstance(line, ast.ImportFrom) for alias in line.names}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'adamref' has no attribute {name!r}")
    return getattr(__import__(_HOMES[name], fromlist=[name]), name)


def __dir__() -> list[str]:
    return __all__
