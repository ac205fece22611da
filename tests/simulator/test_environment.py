"""The Gymnasium environment."""

from dataclasses import replace

import numpy as np
import pytest

from agents.errors import InputError
from simulator import simulate
from tests.simulator.markets import driver, market_of, network_of, random_market

gymnasium = pytest.importorskip("gymnasium")

from gymnasium.utils.env_checker import check_env  # noqa: E402

from simulator.environment import PricingEnv  # noqa: E402

MARKET = random_market(5, disturbed=True, equipped=True)


def play(env, act):
    total, over = 0.0, False
    while not over:
        observation, reward, over, cut_short, _ = env.step(act())
        assert observation in env.observation_space
        assert not cut_short
        total += reward
    return total


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("information", ["declared", "posted"])
def test_the_checker_passes(information):
    check_env(gymnasium.make("dpev/Pricing-v0", scenario=MARKET, information=information).unwrapped)


def test_rewards_add_up_to_the_objective():
    env = PricingEnv(MARKET, k=3)
    env.action_space.seed(0)
    for seed in range(4):
        env.reset(seed=seed)
        assert play(env, env.action_space.sample) == pytest.approx(
            env.result().summary["objective"]
        )
    with pytest.raises(gymnasium.error.ResetNeeded):
        env.step(env.action_space.sample())


@pytest.mark.parametrize(
    ("name", "information"),
    [("dpev", "declared"), ("dpev", "posted"), ("hindsight", "declared"), ("flat", "posted")],
)
def test_replaying_a_policys_postings_gives_its_run(name, information):
    run = simulate(MARKET, policy=name, information=information, k=3, seed=7)
    env, postings = PricingEnv(MARKET, k=3, information=information), []
    env.reset(seed=7)
    policy = env.policy(name)
    play(env, lambda: postings.append(policy.post(env.view)) or postings[-1])
    env.reset(seed=7)
    assert play(env, iter(postings).__next__) == pytest.approx(run.summary["objective"])
    assert replace(env.result(), summary=run.summary) == run


def test_replaying_a_table_of_prices_as_actions_gives_its_objective():
    market = random_market(6, disturbed=True)
    run = simulate(market, policy="time-of-use", seed=2)
    env = PricingEnv(market, information="posted")
    env.reset(seed=2)

    def action():
        posted = run.prices[run.prices["posted_in"] == env.view.period]
        positions = np.searchsorted(market.network.menu, posted["price"]).reshape(2, -1)
        return np.pad(positions, [(0, 0), (0, market.horizon - positions.shape[1])])

    assert play(env, action) == pytest.approx(run.summary["objective"])


def test_an_observation_shows_no_more_than_the_information_allows():
    network = network_of({"A": 1}, 2)
    present = driver("now", ("A", 1), budget=20)

    def first(information, *drivers):
        env = PricingEnv(market_of(network, drivers), information=information)
        return {name: values.tolist() for name, values in env.reset(seed=0)[0].items()}

    assert first("declared", present)["willing"] == [[[0, 1]], [[0, 1]], [[0, 0]]]
    assert first("declared", present) == first(
        "declared", present, driver("x", ("A", 1), arrival=1)
    )
    assert first("posted", present) == first("posted")


def test_a_bad_action_is_refused():
    env = PricingEnv(MARKET, information="posted")
    env.reset(seed=0)
    with pytest.raises(InputError, match=r"shape \(2,\)"):
        env.step([0, 0])
    with pytest.raises(InputError, match="holds 10.*from 0 to 3"):
        env.step([10] * 6)
    with pytest.raises(InputError, match="not over"):
        env.result()
    for name in ("static", "myopic"):
        with pytest.raises(InputError, match=name):
            env.policy(name)


def test_gymnasium_may_pass_its_default_render_mode():
    name, market = "simulator.environment:dpev/Pricing-v0", random_market(0)
    assert gymnasium.make(name, scenario=market, render_mode=None).reset(seed=3)[1] == {"seed": 3}
    with pytest.raises(InputError, match="draws nothing"):
        PricingEnv(market, render_mode="human")
