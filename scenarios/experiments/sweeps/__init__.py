"""Sweeps over settings, and comparisons of policies."""
