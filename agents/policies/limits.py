"""The grid limits that a plan has to keep, and the events that lower them."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Protocol, TypeVar

import numpy as np

from agents.policies.view import DemandResponse
from agents.pricing.core.arrays import Bools, Floats, Ints
from agents.pricing.core.network import Network
from agents.pricing.core.peaks import PeakCharge
from agents.pricing.verify import within_limits

RELAXED = "Bookings already broke a limit, so the plan only kept the breach from growing."


class Outcome(Protocol):
    @property
    def objective(self) -> float | None: ...


_Outcome = TypeVar("_Outcome", bound=Outcome)


def with_events(network: Network, events: Sequence[DemandResponse]) -> Network:
    limit = network.supply.grid_limit.copy()
    for event in events:
        during = slice(max(event.start, 0), event.end)
        limit[during] = np.minimum(limit[during], event.limit)
    return replace(network, supply=replace(network.supply, grid_limit=limit))


def can_keep(network: Network, booked_energy: Floats) -> bool:
    """Whether the limits hold if nothing more is sold."""
    supply = network.supply
    must_charge = (supply.battery_final > supply.battery_initial).any()
    if not must_charge and within_limits(network, np.maximum(booked_energy - supply.solar, 0)):
        return True
    if not supply.battery_energy.any():
        return False
    from agents.pricing.milp.dispatch import best_dispatch

    return best_dispatch(network, booked_energy, ()) is not None


def keepable(network: Network, booked_energy: Floats) -> tuple[Network, tuple[str, ...]]:
    """The network, with its limits raised to what bookings make unavoidable, and a note if so."""
    if can_keep(network, booked_energy):
        return network, ()
    supply = network.supply
    power = np.maximum(booked_energy - supply.solar, 0) / network.period_hours
    supply = replace(
        supply,
        station_limit=np.maximum(supply.station_limit, power),
        grid_limit=np.maximum(supply.grid_limit, power.sum(axis=0) + supply.background),
        battery_final=np.minimum(supply.battery_final, supply.battery_initial),
    )
    return replace(network, supply=supply), (RELAXED,)


def best_over_events(
    network: Network,
    booked_energy: Floats,
    events: Sequence[DemandResponse],
    solve: Callable[[Network], _Outcome],
) -> tuple[_Outcome, list[DemandResponse]]:
    """Keep every event that can be kept, then drop in turn each that costs more than it pays."""

    def worth(kept: list[DemandResponse]) -> tuple[float, _Outcome]:
        outcome = solve(with_events(network, kept))
        if (objective := outcome.objective) is None:
            return -np.inf, outcome
        return objective + sum(event.payment + event.penalty for event in kept), outcome

    kept: list[DemandResponse] = []
    for event in events:
        in_view = event.start < network.periods
        if in_view and can_keep(with_events(network, [*kept, event]), booked_energy):
            kept.append(event)
    if not kept:
        return solve(network), kept
    most, best = worth(kept)
    for event in tuple(kept):
        others = [other for other in kept if other is not event]
        value, outcome = worth(others)
        if value > most:
            most, best, kept = value, outcome, others
    return best, kept


def disjoint_layers(charges: Sequence[PeakCharge], stations: int) -> list[Ints]:
    """Sets of charges that share no station, so that one rollout serves all in a set."""
    layers: list[tuple[list[int], Bools]] = []
    for c, charge in enumerate(charges):
        layer = next((each for each in layers if not each[1][charge.stations].any()), None)
        if layer is None:
            layers.append(layer := ([], np.zeros(stations, bool)))
        layer[0].append(c)
        layer[1][charge.stations] = True
    return [np.array(members) for members, _ in layers]
