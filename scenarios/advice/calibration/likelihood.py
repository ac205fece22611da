"""How well a candidate explains the counts, with all that is not price integrated out.

Each site has its own level in each hour of the week, so a price that never changes explains
nothing. What is left is split into five nearly independent layers, each with its own noise: hours
within a site's day, a site's days and the network's within a week, and a site's weeks and the
network's. Weeks follow a trend and wander off it. The counts are linearised about a first fit,
which makes each layer a quadratic form in the logarithm of the response.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from scipy.special import logsumexp, softmax

from agents.pricing.core.arrays import Floats
from scenarios.advice.calibration.flows import Flows
from scenarios.advice.calibration.panel import Panel, by_week

# Standard deviations of log volume, each with its chance: of a change that passes after a week,
# and of one that lasts.
_PASSING = {0: 0.6, 0.015: 0.15, 0.04: 0.12, 0.1: 0.08, 0.25: 0.05}
_LASTING = {0.002: 0.45, 0.005: 0.2, 0.012: 0.13, 0.025: 0.1, 0.05: 0.06, 0.1: 0.04, 0.2: 0.02}
_NOISE = np.array(list(product(_PASSING, _LASTING)))
_CHANCE = np.prod(list(product(_PASSING.values(), _LASTING.values())), axis=1)
_GROWTH = 0.025  # the standard deviation of the network's, per week
_UNSEEN_GROWTH = 0.01  # per week, such as a season's turn
_USUAL_DAY_SPREAD = 0.1
_RANK = 32
_BLOCK = 50_000  # cells at a time
_TINY = 1e-12


def hourly_pattern(panel: Panel, response: Floats) -> tuple[Floats, Floats]:
    """Would-be drivers by [site, 1, weekday, hour], and a level by [site, week, 1, 1]."""
    counted = by_week(panel.counted)[..., None]
    charges, exposure = by_week(panel.charges) * counted, by_week(response) * counted
    seen = charges.sum(axis=(2, 3), keepdims=True)
    level = np.ones(seen.shape)
    for _ in range(3):
        pattern = _ratio(charges.sum(1, keepdims=True), (exposure * level).sum(1, keepdims=True))
        expected = (pattern * exposure).sum(axis=(2, 3), keepdims=True)
        # Drawn towards the wider level, as a few charges say little.
        network = (seen.sum(axis=0) + 10) / (expected.sum(axis=0) + 10)
        level = network * (seen + 20) / (expected * network + 20)
    return pattern, level


@dataclass(frozen=True, eq=False)
class Weeks:
    """A layer of weeks, under each assumption about its noise."""

    forms: Floats  # [assumption, term, term]
    penalties: Floats  # [assumption], for being vague or unlikely
    growth: Floats  # [assumption, series], per week, of what the price leaves unexplained

    def log_likelihoods(self, terms: Floats) -> Floats:
        """[candidate, assumption]."""
        return -0.5 * (((terms @ self.forms) * terms).sum(axis=2).T + self.penalties)


class Likelihood:
    """Near `centre`, and in the directions in which `around` differ from it."""

    def __init__(self, flows: Flows, centre: Floats, around: Floats) -> None:
        panel = flows.choices.panel
        self._flows, self._centre = flows, flows.log_response(centre[None])[0]
        response = np.exp(self._centre[flows.row])
        pattern, level = hourly_pattern(panel, response)
        mean = pattern * level * by_week(response * panel.counted[..., None])
        basis = self._basis(mean, around)
        residual = np.log(level) + _ratio(by_week(panel.charges) - mean, mean)
        hours, days = _hours(basis, by_week(flows.row), residual, mean)

        by_day, by_site_week = mean.sum(axis=3), mean.sum(axis=(2, 3))
        within, weeks = _two_way(days, by_day, 1, 2)
        network_days = _mean(within, by_day, 0)
        weight = by_day.sum(axis=0)
        self.daily_charges = float(weight.sum() / max((weight > 0).sum(), 1))
        free_days = _free(weight, 0, 1)
        usual = 1 + _USUAL_DAY_SPREAD**2 * self.daily_charges
        common, self.day_dispersion = _scaled(_form(network_days[0], weight), free_days, usual)
        free = _free(by_day, 1, 2) - free_days
        own, dispersion = _scaled(_form(within - network_days, by_day), free, 1)
        self._form = hours + common + own

        weeks = weeks[:, :, 0]
        network_weeks = _two_way(weeks, by_site_week, 1, 0)[1]
        precision = weight.sum(axis=1)[None] / self.day_dispersion
        self._network = _filtered(network_weeks, precision, _GROWTH)
        self._sites = _filtered(weeks - network_weeks, by_site_week / dispersion, _NOISE[:, 1] / 2)

    def __call__(self, candidates: Floats) -> Floats:
        """The logarithm of each one's likelihood, but for a constant."""
        terms = self._terms(candidates)
        weeks = (logsumexp(each.log_likelihoods(terms), 1) for each in (self._network, self._sites))
        return sum(weeks) - 0.5 * ((terms @ self._form) * terms).sum(axis=1)

    def information(self, candidates: Floats, nobody_leaves: Floats) -> Floats:
        """How clearly the log could tell each from that other one: a squared number of errors."""
        form = self._form + sum(
            np.tensordot(self._posterior(each), each.forms, 1)
            for each in (self._network, self._sites)
        )
        difference = self._terms(candidates) - self._terms(nobody_leaves[None])
        return ((difference @ form) * difference).sum(axis=1)

    def level_spread(self, weeks_ahead: float) -> float:
        """How far, as a share, the coming volume may be from that of the last two weeks."""
        posterior = self._posterior(self._network)
        passing, lasting = posterior @ _NOISE**2
        chance = self.day_dispersion / max(14 * self.daily_charges, 1000)
        # A fit does not carry the log's trend forward, so all of it is doubt.
        trend = weeks_ahead**2 * (posterior @ self._network.growth[:, 0] ** 2 + _UNSEEN_GROWTH**2)
        return float(np.sqrt(chance + passing + weeks_ahead * lasting + trend))

    def _posterior(self, weeks: Weeks) -> Floats:
        return softmax(-0.5 * (weeks.forms[:, -1, -1] + weeks.penalties))

    def _basis(self, mean: Floats, around: Floats) -> Floats:
        """[row, term], which spans how the log response varies."""
        flows = self._flows
        root = np.sqrt(np.bincount(flows.row.ravel(), mean.ravel()) + 1e-3)
        spanned = (flows.log_response(around) - self._centre) * root
        spanned /= np.linalg.norm(spanned, axis=1, keepdims=True) + _TINY
        _, size, directions = np.linalg.svd(spanned, full_matrices=False)
        directions = directions[: min(_RANK, max((size > 1e-5 * size[0]).sum(), 1))]
        self._projection = (directions * root).T.astype(np.float32)
        return (directions / root).T

    def _terms(self, candidates: Floats) -> Floats:
        """What multiplies each column of the layers, to give a candidate's residuals."""
        change = (self._flows.log_response(candidates) - self._centre) @ self._projection
        return np.column_stack((-change, np.ones(len(candidates))))


def _hours(basis: Floats, row: np.ndarray, residual: Floats, mean: Floats) -> tuple[Floats, Floats]:
    """The first layer's form, and the columns by [site, week, weekday] that it leaves."""
    form, days, step = np.zeros(()), [], max(1, _BLOCK // mean[0].size)
    for sites in (slice(first, first + step) for first in range(0, len(mean), step)):
        columns = np.concatenate((basis[row[sites]], residual[sites, ..., None]), axis=-1)
        within, day = _two_way(columns, mean[sites], 1, 3)
        form = form + _form(within, mean[sites])
        days.append(day[:, :, :, 0])
    return _scaled(form, _free(mean, 1, 3), 1)[0], np.concatenate(days)


def _two_way(columns: Floats, weight: Floats, first: int, second: int) -> tuple[Floats, Floats]:
    """Less the means along two axes, by turns. Also returns those taken along the second."""
    columns, taken = columns.copy(), np.zeros(())
    for _ in range(4):
        columns -= _mean(columns, weight, first)
        mean = _mean(columns, weight, second)
        columns -= mean
        taken = taken + mean
    return columns, taken


def _mean(columns: Floats, weight: Floats, axis: int) -> Floats:
    share = np.moveaxis(_ratio(weight, weight.sum(axis, keepdims=True)), axis, -1)[..., None, :]
    return np.moveaxis(share @ np.moveaxis(columns, axis, -2), -2, axis)


def _form(columns: Floats, weight: Floats) -> Floats:
    flat = (columns * np.sqrt(weight)[..., None]).reshape(-1, columns.shape[-1])
    return flat.T @ flat


def _free(weight: Floats, first: int, second: int) -> int:
    """The degrees of freedom that `_two_way` leaves."""
    used = weight > 0
    means = used.any(first).sum() + used.any(second).sum() - used.any((first, second)).sum()
    return int(used.sum() - means)


def _scaled(form: Floats, free: int, usual: float) -> tuple[Floats, float]:
    """By how much more than Poisson counts the residuals vary. Few of them say little."""
    dispersion = max(1.0, float(form[-1, -1] + 4 * usual) / (max(free, 0) + 4))
    return form / dispersion, dispersion


def _filtered(series: Floats, precision: Floats, growth_spread: Floats | float) -> Weeks:
    """A Kalman filter of level and growth, run on all columns of [series, week, term] at once."""
    spreads = np.array(np.broadcast_arrays(*_NOISE.T, growth_spread))
    passing, lasting, growth_variance = spreads[..., None] ** 2 * np.ones(len(series))
    level_variance, covariance = np.full_like(passing, 100), np.zeros_like(passing)
    level, growth = np.zeros((2, len(_NOISE), *series[:, 0].shape))
    forms, penalties = 0.0, -2 * np.log(_CHANCE)
    for week in range(series.shape[1]):
        weight = precision[:, week] / (1 + precision[:, week] * (level_variance + passing))
        surprise = series[:, week] - level
        forms = forms + (surprise * weight[..., None]).mT @ surprise
        penalties += np.log1p(precision[:, week] * (level_variance + passing)).sum(axis=1)
        growth += (covariance * weight)[..., None] * surprise
        level += (level_variance * weight)[..., None] * surprise + growth
        growth_variance = growth_variance - covariance**2 * weight
        covariance = covariance * (1 - level_variance * weight)
        level_variance = level_variance * (1 - level_variance * weight)
        level_variance += 2 * covariance + growth_variance + lasting
        covariance += growth_variance
    return Weeks(np.asarray(forms), penalties, growth[..., -1])


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.where(below > 0, above / np.maximum(below, _TINY), 0)
