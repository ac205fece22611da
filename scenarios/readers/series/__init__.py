"""Time series: electricity prices and solar output."""
