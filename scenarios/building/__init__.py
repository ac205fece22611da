"""From checked settings and data to the market of a run."""
