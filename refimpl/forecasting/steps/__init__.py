"""The steps of a forecast."""
