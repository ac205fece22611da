"""The likeliest candidate, and a sample of them, under a standard normal prior."""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import softmax

from agents.pricing.core.arrays import Floats

LogLikelihood = Callable[[Floats], Floats]

_MOVES = 6  # of each candidate, at each temperature
_LAST_MOVES = 20
_MOST_STAGES = 60


def likeliest(log_likelihood: LogLikelihood, start: Floats) -> Floats:
    step = 0.01  # large, as the likelihood is worked out in single precision
    offsets = step * np.vstack((np.zeros(len(start)), np.eye(len(start)), -np.eye(len(start))))

    def cost(point: Floats) -> tuple[float, Floats]:
        at = log_likelihood(point + offsets)
        above, below = at[1:].reshape(2, -1)
        return point @ point / 2 - at[0], point - (above - below) / (2 * step)

    bounds = [(-5, 5)] * len(start)
    options = {"maxfun": 80, "ftol": 1e-6, "maxcor": 30}
    return minimize(cost, start, method="L-BFGS-B", jac=True, bounds=bounds, options=options).x


def posterior_sample(
    log_likelihood: LogLikelihood, candidates: Floats, rng: np.random.Generator
) -> Floats:
    """Sequential Monte Carlo, from a sample of the prior.

    One change of price leaves a curved ridge of equally good candidates, which a normal
    approximation would miss. So the likelihood's power rises from 0 to 1 in steps that keep half
    of the sample, and after each the candidates move about the normal distribution nearest to them.
    """
    count, power, boldness = len(candidates), 0.0, 0.7
    fit = log_likelihood(candidates)
    for stage in range(_MOST_STAGES):
        step = 1 - power if stage == _MOST_STAGES - 1 else _next_step(fit, 1 - power)
        power = 1.0 if step == 1 - power else power + step
        edges = np.cumsum(softmax(step * fit))[:-1]
        kept = np.searchsorted(edges, (np.arange(count) + rng.random()) / count)
        candidates, fit = candidates[kept], fit[kept]
        centre = candidates.mean(axis=0)
        root = np.linalg.cholesky(np.cov(candidates.T) + 1e-9 * np.eye(len(centre)))
        white = np.linalg.solve(root, (candidates - centre).T).T
        for _ in range(_LAST_MOVES if power == 1 else _MOVES):
            moved = np.sqrt(1 - boldness**2) * white + boldness * rng.normal(size=white.shape)
            proposed = centre + moved @ root.T
            new_fit = log_likelihood(proposed)
            gain = power * (new_fit - fit)
            gain += (moved**2 - white**2 - proposed**2 + candidates**2).sum(axis=1) / 2
            taken = gain > -rng.exponential(size=count)
            white[taken], candidates[taken], fit[taken] = (
                moved[taken],
                proposed[taken],
                new_fit[taken],
            )
            boldness = min(1.0, boldness * np.exp(taken.mean() - 0.3))
        if power == 1:
            break
    return candidates


def _next_step(fit: Floats, most: float) -> float:
    def surplus(step: float) -> float:
        return 1 / (softmax(step * fit) ** 2).sum() - len(fit) / 2

    return most if surplus(most) >= 0 else brentq(surplus, 0, most, xtol=1e-14)
