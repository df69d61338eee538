"""Solving a model period by period, for one path or for very many."""
