"""A Gymnasium environment: one step posts one period's prices in the same simulator."""

from dataclasses import replace
from typing import Any

import numpy as np

from agents.customer import Customer
from agents.errors import InputError
from agents.policies.view import Information, Policy, Posting, View
from agents.pricing.core.arrays import Floats, add_up
from agents.pricing.core.choice import utility_table
from simulator.market.inputs import Market, MarketSource
from simulator.market.power.demand_response import event_limits
from simulator.run import Run
from simulator.simulation import Simulation, policy_for

try:
    import gymnasium
    from gymnasium import spaces
except ModuleNotFoundError as error:
    raise ModuleNotFoundError(
        "The environment needs Gymnasium. Install dpev with its extra: dpev[gym].", name=error.name
    ) from None

Observation = dict[str, Any]
NO_LIMIT = -1.0
_LARGEST = 1e30  # Gymnasium asks for finite bounds


class LearningAgent:
    """The policy that posts whatever the environment was last given."""

    posting: Posting

    def post(self, view: View) -> Posting:
        return self.posting


class PricingEnv(gymnasium.Env):
    """An episode is a run, and its rewards add up to the run's objective.

    An action holds a menu position for each station and period on sale, station by station.
    One past the last price closes the slot. A `Posting` may be given in its place.

    Args:
        scenario: What `scenarios.load` returns.
        k: Money per kW of the peak. Left out, it is the scenario's.
        information: `declared` or `posted`. Left out, it is the scenario's.
        customer: Your own kind of driver, as in `simulate`.
        render_mode: Only `None`, as nothing is drawn. Figures come from `result()`.
    """

    def __init__(
        self,
        scenario: MarketSource | Market,
        *,
        k: float | None = None,
        information: Information | None = None,
        customer: str | type[Customer] | None = None,
        render_mode: str | None = None,
    ) -> None:
        if render_mode is not None:
            raise InputError(
                f"render_mode is {render_mode!r}, but the environment draws nothing. Leave it out, "
                "and pass env.result() to simulator.plots."
            )
        self._scenario, self._agent = scenario, LearningAgent()
        self._settings: dict[str, Any] = {"k": k, "information": information, "customer": customer}
        self._model: Simulation | None = None
        self._begin(None)
        network, view = self.view.network, self.view
        self._slots = (len(network.stations), view.horizon)
        self._prices = np.append(network.menu, [np.nan] * network.closure)
        self.action_space = spaces.MultiDiscrete(np.full(self._slots, len(self._prices)).ravel())
        self.observation_space = spaces.Dict(
            {
                name: spaces.Box(-_LARGEST, _LARGEST, values.shape, np.float32)
                for name, values in _observe(view, view.horizon).items()
            }
        )
        self.close()

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Observation, dict[str, Any]]:
        """Begin an episode.

        Args:
            seed: The episode meets the customers that `simulate` meets with it. Else one is drawn.
            options: Not used.

        Returns:
            The first observation, and a dict with the `seed`.
        """
        super().reset(seed=seed)
        self.close()
        self._begin(int(self.np_random.integers(1 << 31)) if seed is None else seed)
        return _observe(self.view, self._slots[1]), {"seed": self._episode().market_seed}

    def step(self, action: Any) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """Post one period's prices, and play the period.

        Args:
            action: Menu positions by station and period on sale, or a `Posting`.

        Returns:
            The observation, the money that the period added to the objective, whether the run is
            over, `False` (it is never cut short), and an empty dict.
        """
        model = self._episode()
        if not model.running:
            raise gymnasium.error.ResetNeeded("The episode is over. Call reset().")
        before = model.objective
        self._agent.posting = action if isinstance(action, Posting) else self._posting(action)
        try:
            model.step()
        except BaseException:
            self.close()  # a period that was half played cannot be played again
            raise
        reward = model.objective - before
        observation = _observe(model.view, self._slots[1])
        if not model.running:
            observation = {name: np.zeros_like(values) for name, values in observation.items()}
        return observation, reward, not model.running, False, {}

    def close(self) -> None:
        """End the episode, and free its memory."""
        if self._model is not None:
            self._model.close()
        self._model = None

    @property
    def view(self) -> View:
        """All that a policy would see now, the forecast included."""
        return self._episode().view

    def policy(self, name: str) -> Policy:
        """Set up a built-in policy as `simulate` would for this episode.

        Args:
            name: Such as `dpev` or `flat`.

        Returns:
            The policy. Pass its `post(env.view)` to `step`.
        """
        model = self._episode()
        market = replace(model.market, provider=replace(model.market.provider, policy=name))
        chosen = policy_for(market, model.market_seed)
        if not chosen.managed:
            raise InputError(f"policy {name!r} ignores plugs and budgets. Run it with simulate.")
        if chosen.information == "declared" and model.view.information != "declared":
            raise InputError(f"policy {name!r} needs an environment with declared information.")
        return chosen.policy

    def result(self) -> Run:
        """Give the finished episode.

        Returns:
            The summary and the tables, as `simulate` gives them.
        """
        if self._episode().running:
            raise InputError("The episode is not over. Step until it terminates.")
        return self._episode().result()

    def _begin(self, seed: int | None) -> None:
        self._model = Simulation(self._scenario, seed=seed, policy=self._agent, **self._settings)

    def _episode(self) -> Simulation:
        if self._model is None:
            raise gymnasium.error.ResetNeeded("No episode is under way. Call reset().")
        return self._model

    def _posting(self, action: Any) -> Posting:
        positions, (stations, horizon) = np.asarray(action), self._slots
        if positions.shape not in (self._slots, (stations * horizon,)):
            raise InputError(
                f"the action has the shape {positions.shape}. "
                f"Give {self._slots}, that is [station, period on sale], or the same flattened."
            )
        wrong = ~np.isin(positions, np.arange(len(self._prices)))
        if wrong.any():
            raise InputError(
                f"the action holds {positions[wrong][0]}. "
                f"Give menu positions from 0 to {len(self._prices) - 1}, or a Posting with prices."
            )
        prices = self._prices[positions.astype(np.int64).reshape(self._slots)]
        return Posting(prices[:, np.minimum(np.arange(self.view.horizon), horizon - 1)])


def _observe(view: View, horizon: int) -> Observation:
    """Made from the view alone. Periods past the end of the run are zeros."""
    network, supply = view.network, view.network.supply
    by_period = {
        "on_sale": np.arange(network.periods) < view.horizon,
        "hour": view.hour,
        "energy_cost": network.energy_cost,
        "free_plugs": network.spots,
        "booked_load": view.booked_energy / network.period_hours,
        "solar": supply.solar,
        "background": supply.background,
        "grid_limit": _finite(supply.grid_limit),
        "station_limit": _finite(supply.station_limit),
        "event_limit": _finite(event_limits(view.events, network.periods)),
    }
    if view.arrivals is not None:
        by_period["willing"] = _willing(view)
    observation: Observation = {
        "period": [view.period],
        "peak_so_far": [view.peak_so_far],
        "battery_charge": supply.battery_initial,
    }
    shown = min(horizon, network.periods)
    for name, values in by_period.items():
        observation[name] = np.zeros((*values.shape[:-1], horizon))
        observation[name][..., :shown] = values[..., :shown]
    return {name: np.array(values, np.float32) for name, values in observation.items()}


def _finite(limit: Floats) -> Floats:
    return np.where(np.isfinite(limit), limit, NO_LIMIT)


def _willing(view: View) -> Floats:
    """[price, station, period]: how many arrivals would take that slot if it alone were open."""
    assert view.arrivals is not None
    network, arrivals = view.network, view.arrivals
    buys = utility_table(network.choice_rule, arrivals, network.menu) >= 0
    slot = arrivals.list_station * network.periods + arrivals.list_period
    counts = [add_up(slot, at_price, network.spots.size) for at_price in buys.T.astype(float)]
    return np.reshape(counts, (len(network.menu), *network.spots.shape))


gymnasium.register("dpev/Pricing-v0", entry_point="simulator.environment:PricingEnv")
