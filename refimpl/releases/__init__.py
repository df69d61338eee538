"""Comparing releases and databanks."""
