"""Equations as expression graphs, whether traced from numpy or parsed from a model file."""
