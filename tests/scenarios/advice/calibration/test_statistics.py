"""The parts of the estimator, each against a plainer way to the same figure."""

import numpy as np
import pytest
from scipy.stats import multivariate_normal

from benchmarks.worlds import World
from scenarios.advice.calibration import likelihood
from scenarios.advice.calibration.flows import Choices, Flows
from scenarios.advice.calibration.panel import Panel
from scenarios.advice.calibration.prior import INCONVENIENCE_SPAN, SIZE, Prior
from scenarios.advice.calibration.sampling import likeliest, posterior_sample
from scenarios.demand.budgets import LogNormal
from scenarios.demand.charge_log import day_of
from tests.scenarios.demand.test_selection import bought, with_log
from tests.scenarios.made_up import scenario


def test_the_filter_agrees_with_a_dense_normal_density():
    rng = np.random.default_rng(0)
    series, precision = rng.normal(0, 0.1, (1, 9, 1)), rng.uniform(50, 500, (1, 9))
    found = likelihood._filtered(series, precision, 0.02).log_likelihoods(np.ones((1, 1)))[0]
    week, expected = np.arange(9), []
    for (passing, lasting), chance in zip(likelihood._NOISE, likelihood._CHANCE, strict=True):
        covariance = 100 + 0.02**2 * np.outer(week, week) + np.diag(passing**2 + 1 / precision[0])
        covariance += lasting**2 * np.minimum.outer(week, week)
        expected.append(np.log(chance) + multivariate_normal(cov=covariance).logpdf(series.ravel()))
    assert found - found[0] == pytest.approx(np.array(expected) - expected[0], abs=1e-6)


def test_the_sample_agrees_with_a_posterior_worked_on_paper():
    def sum_is_near_three(candidates):
        return -0.5 * ((candidates[:, :2].sum(axis=1) - 3) / 0.1) ** 2

    rng = np.random.default_rng(0)
    sample = posterior_sample(sum_is_near_three, rng.normal(size=(2000, 5)), rng)
    mean = [3 / 2.01] * 2 + [0] * 3
    assert likeliest(sum_is_near_three, np.zeros(5)) == pytest.approx(mean, abs=0.01)
    assert sample.mean(axis=0) == pytest.approx(mean, abs=0.08)
    assert sample.std(axis=0) == pytest.approx([0.709] * 2 + [1] * 3, rel=0.08)
    assert sample[:, :2].sum(axis=1).std() == pytest.approx(0.1, rel=0.08)


def test_flows_agree_with_drivers_who_choose_one_by_one(tmp_path):
    world = World(0, sites=2, drivers_a_day=100, weeks=1)
    world.town, world.in_town, world.closed[:] = np.zeros(2, int), np.arange(2), False
    prices = np.array([[0.35], [0.45]])[:, None] + 0.15 * (np.arange(24) == 12)
    demand = with_log(tmp_path, world.log(prices, days=7)).blueprint.demand
    tariff = type(demand.asked).from_rows(
        {"station": name, "start": hour, "end": (hour + 1) % 24, "price": prices[s, 0, hour]}
        for s, name in enumerate(world.names)
        for hour in range(24)
    )
    first = day_of(demand.log.first_day)
    panel = Panel.of(demand.log.asking(tariff), first, first + 7, demand.drivers.layout.neighbours)
    prior, candidate = Prior(LogNormal(0.55, 0.45), 15, False), np.zeros((1, SIZE))
    choices = Choices(panel, demand.drivers, 60, prior, np.linspace(5, 25, 100))
    flows = Flows.of(choices, np.ones(2), np.ones(24), np.zeros(2, bool))
    expected = np.exp(flows.log_response(candidate)[0][flows.row[:, 3, 10:15]])

    points = np.linspace(0, 3, 200)
    shares = [1, *prior.share_paying(candidate, points[1:-1])[0], 0]
    keys = {
        "stations.list": [{"id": name, "latitude": 45, "longitude": 5} for name in world.names],
        "demand.customers": 480_000,
        "demand.hours": 1,
        "demand.budget_per_kwh": {"prices": points, "shares": shares},
        "demand.inconvenience": prior.usual_inconvenience * INCONVENIENCE_SPAN,
        "demand.other_times": prior.flexible(candidate)[0, 0],
        "demand.other_stations": prior.flexible(candidate)[0, 1],
    }
    counts = bought(scenario(tmp_path, changes=keys).market(), tariff).value_counts().unstack()
    assert np.ptp(expected) > 0.8
    assert counts.sort_index().loc[:, range(10, 15)].to_numpy() / 10_000 == pytest.approx(
        expected, abs=0.04
    )
