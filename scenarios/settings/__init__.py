"""The keys of a scenario file, and how they are checked and changed."""
