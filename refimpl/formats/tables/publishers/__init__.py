"""A short reader for each publisher. `read` gives None for a table that is not its own."""
