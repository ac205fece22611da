"""Hold a tariff of your own against the best flat one, on the same customers."""

import numpy as np

from agents.policies import Posting, View
from scenarios import compare


class EveningSurcharge:
    def post(self, view: View) -> Posting:
        hour = view.hour[: view.horizon]
        return Posting(prices=np.where((hour >= 16) & (hour < 20), 0.50, 0.40))


result = compare(
    "city",
    [EveningSurcharge],
    information="posted",
    seeds=5,
    scheduler="synchronous",  # in this process: these runs are quicker than starting workers
    out="results/own-tariff",
)

print(result)
print("Open results/own-tariff/report.html")
