"""Plotly figures of a run, a sweep and a comparison."""
