"""Whether two equations mean the same, also under renames and with helpers put in."""
