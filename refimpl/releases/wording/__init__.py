"""An edit in an economist's words."""
