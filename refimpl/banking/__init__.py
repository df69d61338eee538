"""Builds databanks from downloads: one file at a time, or by a recipe."""
