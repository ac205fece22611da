"""Find what a lower peak costs. Run it again, and the saved runs are reused."""

from scenarios import load, sweep

scenario = load("city").with_settings({"demand.customers": 200, "stations.count": 5})
result = sweep(scenario, k=[0, 1, 3], seeds=3, effort=0.2, out="results/peak-against-profit")

print(result)
print("Open results/peak-against-profit/report.html")
