"""Model files: Gekko's and ModelFlow's."""
