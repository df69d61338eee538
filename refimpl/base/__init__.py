"""Notes, errors, and the one grammar of periods."""
