"""Time `exact` on the rank pricing problem: `python -m benchmarks.rank_pricing`."""

import argparse
from typing import Any

import numpy as np

from agents.pricing import solve


def rank_instance(
    customers: int = 60, products: int = 50, prices: int = 40, listed: float = 0.8, seed: int = 0
) -> dict[str, Any]:
    """An instance file's content. Supply is free and unlimited, and the menu is the budgets.

    Each customer ranks the share `listed` of the products, in a random order.
    """
    random = np.random.default_rng(seed)
    menu = np.sort(random.choice(np.arange(1, 2 * max(customers, prices) + 1), prices, False))
    budgets = random.permutation(np.append(menu, random.choice(menu, customers))[:customers])
    length = max(1, round(listed * products))
    return {
        "format": "dpev-instance/1",
        "choice_rule": "rank",
        "periods": 1,
        "prices": menu.tolist(),
        "energy_cost": [0],
        "stations": [{"id": f"P{j}", "spots": customers} for j in range(products)],
        "customers": [
            {
                "id": f"u{u}",
                "budget": budget,
                "choices": [[f"P{j}", 0] for j in random.permutation(products)[:length]],
            }
            for u, budget in enumerate(budgets.tolist())
        ],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name, default in (("customers", 60), ("products", 50), ("prices", 40), ("seeds", 5)):
        parser.add_argument(f"--{name}", type=int, default=default)
    parser.add_argument("--listed", type=float, default=0.8, help="share of products on a list")
    parser.add_argument("--time-limit", type=float, default=60)
    given = parser.parse_args()
    print(f"{'seed':>4} {'status':>9} {'objective':>10} {'bound':>10} {'seconds':>8}")
    for seed in range(given.seeds):
        instance = rank_instance(given.customers, given.products, given.prices, given.listed, seed)
        found = solve(instance, method="exact", time_limit=given.time_limit)
        figures = f"{found.objective:10.0f} {found.bound:10.1f} {found.seconds:8.2f}"
        print(f"{seed:4} {found.status:>9} {figures}", flush=True)


if __name__ == "__main__":
    main()
