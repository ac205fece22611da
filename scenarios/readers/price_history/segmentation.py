"""Split sequences into runs of one state, where each change has to pay for itself."""

import numpy as np

from agents.pricing.core.arrays import Floats, Ints


def cheapest_states(costs: Floats, change: Floats) -> tuple[Ints, Floats]:
    """The Viterbi algorithm, for many sequences at once.

    `costs` is [step, sequence, state], and `change` the cost of a new state at each step. Returns
    each [step, sequence]'s state, and each sequence's cost.
    """
    steps, sequences, _ = costs.shape
    total = costs[0].astype(np.float64)
    stays = np.zeros(costs.shape, np.bool_)
    best = np.zeros((steps, sequences), np.int64)
    each = np.arange(sequences)
    for step in range(1, steps):
        best[step] = total.argmin(axis=1)
        changed = (total[each, best[step]] + change[step])[:, None]
        stays[step] = total < changed
        total = np.minimum(total, changed) + costs[step]
    states = np.zeros((steps, sequences), np.int64)
    states[-1] = total.argmin(axis=1)
    for step in range(steps - 1, 0, -1):
        states[step - 1] = np.where(stays[step, each, states[step]], states[step], best[step])
    return states, total.min(axis=1)
