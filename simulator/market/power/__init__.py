"""Where the power comes from, the limits on it, and what its peaks cost."""
