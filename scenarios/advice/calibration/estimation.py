"""Fit a panel: the likeliest drivers, the plausible ones, and the charges that they predict."""

from dataclasses import dataclass

import numpy as np

from agents.pricing.core.arrays import Bools, Floats
from scenarios.advice.calibration.flows import Choices, Flows
from scenarios.advice.calibration.likelihood import Likelihood, hourly_pattern
from scenarios.advice.calibration.panel import Panel, by_week
from scenarios.advice.calibration.prior import SIZE, nobody_leaving, staying, steeper
from scenarios.advice.calibration.sampling import likeliest, posterior_sample
from scenarios.demand.pool import level_days

CANDIDATES = 600
_MODEL_ERROR = 0.02  # real lists are not the model's, and more charges do not mend that
_ROUNDS = 3  # of linearising and fitting
_NEARBY_WEEKS = 8  # that set the volume against which a week's charges are predicted


@dataclass(frozen=True, eq=False)
class Estimate:
    flows: Flows
    likeliest: Floats
    likelihood: Likelihood
    measured: bool  # whether changes of price inform it

    @classmethod
    def of(cls, choices: Choices, unplaced: Bools) -> "Estimate":
        panel, best = choices.panel, np.zeros(SIZE)
        prior_sample = np.random.default_rng(0).normal(size=(64, SIZE))
        response = choices.prior.share_paying(best[None], panel.prices)[0][panel.price]
        for _ in range(_ROUNDS if panel.prices_changed else 1):
            flows = Flows.of(choices, *_first_choices(panel, response), unplaced)
            likelihood = Likelihood(flows, best, _around(best, prior_sample))
            if panel.prices_changed:
                best = likeliest(likelihood, best)
                response = np.exp(flows.log_response(best[None])[0][flows.row])
        # The log must be able to tell some plausible responses from none at all, by two errors.
        information = likelihood.information(staying(prior_sample), nobody_leaving())
        measured = panel.prices_changed and bool(np.quantile(information, 0.9) > 4)
        return cls(flows, best * measured, likelihood, measured)

    def sample(self, rng: np.random.Generator) -> Floats:
        """Plausible candidates: without evidence, those of the prior."""
        half = rng.normal(size=(CANDIDATES // 2 * (1 if self.measured else 10), SIZE))
        candidates = np.vstack((half, -half))
        if not self.measured:
            return candidates
        candidates = posterior_sample(self.likelihood, candidates, rng)
        return steeper(candidates, rng.normal(0, _MODEL_ERROR, len(candidates)))

    def predicted(self) -> Floats:
        """[site, week]. Weeks to be forecast keep the latest level, as a fitted scenario does."""
        panel = self.flows.choices.panel
        response = np.exp(self.flows.log_response(self.likeliest[None])[0][self.flows.row])
        pattern, _ = hourly_pattern(panel, response)
        expected = (pattern * by_week(response * panel.is_open[..., None])).sum(axis=(2, 3))
        seen, known = by_week(panel.charges).sum(axis=(2, 3)), panel.known_days // 7
        latest = -(-level_days(panel.charges.sum(axis=(0, 2))[panel.known_days - 1 :: -1]) // 7)
        predicted = np.zeros(expected.shape)
        for week in range(seen.shape[1]):
            first = max(min(week - _NEARBY_WEEKS // 2, known - _NEARBY_WEEKS), 0)
            near = slice(first, min(first + _NEARBY_WEEKS, known))
            usual = expected * (seen[:, near].sum(1) / (expected[:, near].sum(1) + 1e-9))[:, None]
            recent = near if week < known else slice(max(known - latest, 0), known)
            predicted[:, week] = (
                usual[:, week] * seen[:, recent].sum() / (usual[:, recent].sum() + 1e-9)
            )
        return predicted


def _first_choices(panel: Panel, response: Floats) -> tuple[Floats, Floats]:
    """Would-be drivers by site, and by hour. Neither is ever 0."""
    charges, exposure = (x * panel.counted[..., None] for x in (panel.charges, response))
    by_site = (charges.sum(axis=(1, 2)) + 1) / (exposure.sum(axis=(1, 2)) + 24)
    expected = (exposure * by_site[:, None, None]).sum(axis=(0, 1))
    return by_site, (charges.sum(axis=(0, 1)) + 3) / (expected + 3)


def _around(centre: Floats, prior_sample: Floats) -> Floats:
    near = centre + np.vstack((0.2 * np.eye(SIZE), 0.5 * prior_sample))
    return np.vstack((near, prior_sample[:24], staying(prior_sample[24:40])))
