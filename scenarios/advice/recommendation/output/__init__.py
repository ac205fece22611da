"""A recommendation as words, a page and files."""
