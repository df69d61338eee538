"""All periods solved at once."""
