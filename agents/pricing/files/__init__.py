"""The instance file format."""
