"""The file of accepted changes."""
