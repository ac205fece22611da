"""From text cells to numbers, units, names and places."""
