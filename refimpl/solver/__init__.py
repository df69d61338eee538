"""Solving a model period by period: its plan, the back ends that run a plan, and Newton's method."""

from typing import Literal, TypeAlias

EngineName: TypeAlias = Literal["auto", "numpy", "native"]
