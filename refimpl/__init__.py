"""The implementation behind `adamref`. The public names are listed in docs/reference/python.md."""
