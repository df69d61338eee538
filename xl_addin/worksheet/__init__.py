"""The worksheet functions, which know no host. `functions.py` is the way in."""
