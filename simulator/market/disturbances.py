"""What will go wrong in a run. It is drawn beforehand, and so is the same under every policy."""

import math
from dataclasses import dataclass

import numpy as np

from agents.pricing.core.arrays import Bools, Floats, Ints
from simulator.market.clock import TICK, in_ticks, period_length
from simulator.market.inputs import Market, random_stream

DAY_MINUTES = 1440
_BOOKERS, _WALK_INS, _FAILURES = range(3)


@dataclass(frozen=True, eq=False)
class Behaviour:
    """[customer], with the walk-ins last. Times are in minutes."""

    walk_in: Bools
    no_show: Bools
    offset: Floats  # from the start of their slot until they mean to come
    lateness: Floats
    charge_minutes: Floats
    stay_minutes: Floats  # that they mean to hold the plug
    overstay: Floats


@dataclass(frozen=True, eq=False)
class Outages:
    """[outage], in order of their start, in minutes."""

    station: Ints
    start: Floats
    end: Floats
    plugs: Ints
    planned: Bools


def draw_behaviour(market: Market, seed: int) -> Behaviour:
    rates, period = market.disturbances, period_length(market.network.period_minutes)
    draws = _uniforms(market.customers.arrival, seed, _BOOKERS)
    lateness = _lengths(draws[:, 0] < rates.late_share, draws[:, 1], rates.late_minutes)
    if (timing := market.timing) is None:
        offset = np.zeros(len(draws))
        charge = stay = market.customers.duration.astype(np.float64) * period
    else:
        # Ends are rounded, not lengths, so that charges that were back to back stay so.
        offset = np.clip(in_ticks(timing.offset), 0, period - TICK)
        charge, stay = (
            np.maximum(in_ticks(timing.offset + minutes) - offset, TICK)
            for minutes in (timing.charge_minutes, timing.stay_minutes)
        )
    if (walk_ins := market.walk_ins) is not None:
        arrival = walk_ins.customers.arrival
        draws = np.concatenate((draws, _uniforms(arrival, seed, _WALK_INS)))
        into_period = np.clip(in_ticks(walk_ins.minute) - arrival * period, 0, period - TICK)
        offset = np.concatenate((offset, into_period))
        lateness = np.concatenate((lateness, np.zeros(len(arrival))))
        lengths = np.maximum(in_ticks(walk_ins.charge_minutes), TICK)
        charge, stay = np.concatenate((charge, lengths)), np.concatenate((stay, lengths))
    walk_in = np.arange(len(draws)) >= len(market.customers)
    return Behaviour(
        walk_in=walk_in,
        no_show=(draws[:, 2] < rates.no_show_share) & ~walk_in,
        offset=offset,
        lateness=lateness,
        charge_minutes=charge,
        stay_minutes=np.maximum(stay, charge),
        overstay=_lengths(draws[:, 3] < rates.overstay_share, draws[:, 4], rates.overstay_minutes),
    )


def _uniforms(arrival: Ints, seed: int, group: int) -> Floats:
    """Dealt in order of arrival, so that later customers never change an earlier one's."""
    draws = np.empty((len(arrival), 5))
    stream = random_stream(seed, "disturbances", group)
    draws[np.argsort(arrival, kind="stable")] = stream.random(draws.shape)
    return draws


def _lengths(happens: Bools, uniform: Floats, mean: float) -> Floats:
    return np.where(happens, in_ticks(-mean * np.log1p(-uniform)), 0.0)


def draw_outages(market: Market, seed: int) -> Outages:
    rates, network = market.disturbances, market.network
    planned = [(o.station, o.start, o.end, o.plugs) for o in rates.outages if o.end > o.start]
    rows = [np.array(planned, np.float64).reshape(-1, 4)]
    if rates.outages_per_plug_day > 0:
        expected = rates.outages_per_plug_day * network.spots.max(axis=1)
        for day in range(math.ceil(network.periods * network.period_minutes / DAY_MINUTES)):
            stream = random_stream(seed, "disturbances", _FAILURES, day)
            station = np.repeat(np.arange(len(expected)), stream.poisson(expected))
            start = (day + stream.random(len(station))) * DAY_MINUTES
            end = start + stream.exponential(rates.outage_minutes, len(station))
            rows.append(np.column_stack((station, start, end, np.ones(len(station)))))
    table = np.concatenate(rows)
    order = np.argsort(table[:, 1], kind="stable")
    station, start, end, plugs = table[order].T
    return Outages(
        station=station.astype(np.int64),
        start=in_ticks(start),
        end=in_ticks(end),
        plugs=plugs.astype(np.int64),
        planned=order < len(planned),
    )
