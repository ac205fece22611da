"""Simulate a day on which things go wrong, and save its tables and report."""

from scenarios import load
from simulator import simulate

scenario = load("city").with_settings(
    {
        "disturbances.late_share": 0.2,
        "disturbances.overstay_share": 0.1,
        "disturbances.no_show_share": 0.05,
    }
)
run = simulate(scenario, k=1, seed=1)
run.save("results/one-day")

print(run)
print(run.segments[["segment", "customers", "served", "revenue", "mean_wait_minutes"]])
print("Open results/one-day/report.html")
