"""The part of a market that no seed changes, and the draw of the rest."""

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from agents.policies.forecast import Forecast
from agents.policies.settings import ProviderSettings
from agents.pricing.core.arrays import Floats
from agents.pricing.core.network import Network
from scenarios.building.events import demand_response, disturbances
from scenarios.building.size import check_disturbances
from scenarios.building.supply.solar import solar_forecast
from scenarios.building.walk_ins import WalkInModel
from scenarios.clock import Calendar, Clock
from scenarios.demand.sources import Demand, with_errors
from scenarios.notes import Notes
from scenarios.settings.schema import Settings
from simulator.billing import Rate
from simulator.market.inputs import Market, Units

_OF_NETWORK = {"menu", "billing", "horizon", "closure", "tariff"}


@dataclass(eq=False)
class Blueprint:
    settings: Settings  # with a value for each default that depends on the data
    clock: Clock
    network: Network
    demand: Demand
    walk_ins: WalkInModel | None
    notes: Notes
    rates: Mapping[str, Rate] = field(default_factory=dict)  # by meter
    tariff_prices: Floats | None = None  # [station, period]
    today_prices: Floats | None = None
    foreseen_periods: int | None = None

    def __post_init__(self) -> None:
        check_disturbances(self.settings, self.network)
        self.events = demand_response(self.settings.grid.events, self.clock, self.network.periods)
        self.disturbances = disturbances(self.settings, self.clock, self.network.stations)
        self.resolved: dict[str, Any] = self.settings.model_dump(mode="json")

    def market(self, seed: int) -> Market:
        settings, clock, network = self.settings, self.clock, self.network
        solar_error = settings.solar.forecast_error
        customers, timing = self.demand.draw(seed)
        return Market(
            name=str(settings.name),
            network=network.window(0, network.periods),
            customers=customers,
            timing=timing,
            forecast=with_errors(self.demand.forecast(seed), settings.forecast, seed),
            provider=self._provider(),
            regular_periods=clock.periods,
            horizon=settings.provider.horizon or clock.periods,
            start=clock.starts(1)[0] if isinstance(clock, Calendar) else None,
            solar_forecast=solar_forecast(network.supply.solar, solar_error, clock, seed),
            events=self.events,
            competitor_price=settings.competitor.price,
            disturbances=self.disturbances,
            walk_ins=self.walk_ins.draw(seed) if self.walk_ins else None,
            solar_error=solar_error,
            walk_in_forecast=self._walk_in_forecast(seed),
            rates=self.rates,
            foreseen_periods=self.foreseen_periods,
            units=Units(**settings.units.model_dump()),
            settings=copy.deepcopy(self.resolved) | {"seed": seed},
            assumptions=tuple(self.notes.assumptions),
            warnings=tuple(dict.fromkeys(self.notes.warnings)),
        )

    def _walk_in_forecast(self, seed: int) -> Forecast:
        if self.walk_ins is None:
            return Forecast.none()
        given = self.settings.forecast
        return with_errors(self.walk_ins.forecast(seed, given.samples), given, seed)

    def _provider(self) -> ProviderSettings:
        given = self.settings.provider.model_dump(exclude=_OF_NETWORK)
        is_charged = not self.network.rated_meters >= set(self.network.meters or [""])
        given["k"] *= self.settings.utility.peak_scale * is_charged
        return ProviderSettings(
            **given, tariff_prices=self.tariff_prices, today_prices=self.today_prices
        )


def filled(settings: Settings, defaults: dict[str, Any]) -> Settings:
    """With a value for each of these dotted keys that the user left unset."""
    for dotted, value in defaults.items():
        name, _, key = dotted.rpartition(".")
        section = getattr(settings, name) if name else settings
        if key not in section.model_fields_set or getattr(section, key) is None:
            section = section.model_copy(update={key: value})
            settings = settings.model_copy(update={name: section}) if name else section
    return settings
