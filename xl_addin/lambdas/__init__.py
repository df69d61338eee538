"""The worksheet functions as named LAMBDAs, which need no add-in."""
