"""A finished run's summary and tables, and their folder."""
