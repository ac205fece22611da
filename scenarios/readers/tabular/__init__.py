"""From any kind of file to a table of text cells."""
