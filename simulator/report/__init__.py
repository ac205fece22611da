"""Reports: one HTML file that works offline."""

from simulator.report.run import run_card, run_report

__all__ = ["run_card", "run_report"]
