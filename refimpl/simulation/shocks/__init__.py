"""The language of shocks, and its one interpreter."""
