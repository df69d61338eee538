"""Databanks, in every format."""
