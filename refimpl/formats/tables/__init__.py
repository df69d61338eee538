"""Tables of cells: a reader for each publisher, and one search for hand-made sheets."""
