"""The means by which a module declares a vintage, and the catalogue that gathers them."""
