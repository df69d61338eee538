"""Solving a model period by period: its plan, the back ends that run a plan, and Newton's method."""
