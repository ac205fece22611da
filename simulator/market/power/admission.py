"""Whether a charge can be supplied within the limits, and the batteries' part in keeping them.

Admission holds a plan for the batteries under which everything sold so far keeps the limits. A
charge is admitted if the plan can be mended to take it too. The plan is only a proof: a battery
does what the policy wishes, as long as some such plan remains.
"""

import math
from typing import Any

import numpy as np

from agents.pricing.core.arrays import Bools, Floats
from simulator.market.power.energy import Batteries
from simulator.market.power.limits import WHOLE_NETWORK, Limits

NOISE = 1e-8  # of a charge's energy
MOST_HELPERS = 16  # other stations' batteries asked to make room for one charge
Draws = list[tuple[int, float]]  # periods, and the energy drawn in each


class Admission:
    """For one period's sales. Amounts are energy, and periods count from now.

    Caps count only where `capped` says so; the other limits always do.
    """

    def __init__(self, limits: Limits, drawn: Floats, sun: Floats, batteries: Batteries) -> None:
        """`drawn` and `sun` are [station, period]. The batteries' last plan is the start."""
        self._limits, self._batteries = limits, batteries
        self._net, self._flow = drawn - sun, batteries.plan_for(drawn.shape[1])
        self._count_purchases()
        for station in batteries.stations[self._flow[batteries.stations].any(axis=1)].tolist():
            self._replan(station, capped=False, final_binds=False)
        self._relieve(capped=False)
        if batteries.must_refill_within(drawn.shape[1]):
            for station in batteries.stations.tolist():
                self._replan(station, capped=False)
        self._relieve(capped=True)

    def admit(self, station: int, start: float, length: float, energy: float, capped: bool) -> bool:
        """Take in a charge if that makes no limit's breach, or breach to come, any larger."""
        return self._try(station, start, length, energy, capped, keep=True)

    def would_admit(self, station: int, start: float, length: float, energy: float) -> bool:
        return self._try(station, start, length, energy, capped=True, keep=False)

    def release(self, station: int, start: float, length: float, energy: float) -> None:
        self._add(station, _draws(start, length, -energy, self._net.shape[1]))

    def steer(self, net: Floats, wished: Floats, curtailment: Floats) -> tuple[Floats, Floats]:
        """[station]: this period's battery flow and curtailment, now that its `net` is known."""
        self._net[:, 0] = net
        self._count_purchases()
        self._relieve(capped=False)
        batteries = self._batteries.stations
        for _ in range(2):  # one battery's wish may leave room for another's
            for station in batteries.tolist():
                self._replan(station, capped=True, wish=float(wished[station]))
            if np.allclose(self._flow[batteries, 0], wished[batteries]):
                break
        self._batteries.plan = self._flow[:, 1:]
        allowed = np.zeros(len(net))
        for station in np.flatnonzero(curtailment).tolist():
            allowed[station] = np.clip(self._room(station, True)[0], 0, curtailment[station])
            self._group_room[self._limits.groups_of(station), 0] -= allowed[station]
        return self._flow[:, 0].copy(), allowed

    def _try(
        self, station: int, start: float, length: float, energy: float, capped: bool, keep: bool
    ) -> bool:
        draws, noise = _draws(start, length, energy, self._net.shape[1]), NOISE * energy
        if self._fits_the_plan(station, draws, capped, noise):
            if keep:
                self._add(station, draws)
            return True
        if not len(self._batteries.stations):
            return False
        old_net, old_flows = self._net[station].copy(), {station: self._flow[station].copy()}
        for period, draw in draws:
            self._net[station, period] += draw
        fits = self._make_room(station, capped, noise, old_flows)
        if not (fits and keep):
            self._net[station] = old_net
            for each, flow in old_flows.items():
                self._flow[each] = flow
                self._recount(each)
        return fits

    def _fits_the_plan(self, station: int, draws: Draws, capped: bool, noise: float) -> bool:
        net, flow, bought, group_room, limit = self._cells
        groups = self._groups(station, capped)
        for t, draw in draws:
            total = net[station, t] + flow[station, t] + draw
            rise = total - bought[station, t] - noise
            if rise > 0:
                if total - noise > limit[station, t]:
                    return False
                for group in groups:
                    if rise > group_room[group, t]:
                        return False
        return True

    def _add(self, station: int, draws: Draws) -> None:
        net, flow, bought, group_room, _ = self._cells
        groups = self._limits.groups_of(station)
        for t, draw in draws:
            net[station, t] += draw
            rise = max(net[station, t] + flow[station, t], 0.0) - bought[station, t]
            bought[station, t] += rise
            for group in groups:
                group_room[group, t] -= rise

    def _make_room(
        self, station: int, capped: bool, noise: float, old_flows: dict[int, Floats]
    ) -> bool:
        """For a draw that is not yet counted. Each battery's plan is noted before it is changed."""
        groups = self._groups(station, capped)
        least_own = np.minimum(self._own_room(station), 0) - noise
        least = np.minimum(self._group_room[groups], 0) - noise
        self._recount(station)
        if self._batteries.present[station]:
            self._replan(station, capped)
        if (self._own_room(station) < least_own).any():
            return False
        over = self._group_room[groups] < least
        for helper in self._helpers(station, groups, over) if over.any() else ():
            old_flows[helper] = self._flow[helper].copy()
            self._replan(helper, capped)
            if (self._group_room[groups] >= least).all():
                return True
        return not over.any()

    def _helpers(self, station: int, groups: list[int], over: Bools) -> list[int]:
        """Other stations with batteries that buy when a group is over its limit, most first."""
        members = self._limits.members(groups[np.flatnonzero(over.any(axis=1))[-1]])
        members = members[self._batteries.present[members] & (members != station)]
        buys = self._bought[members[:, None], np.flatnonzero(over.any(axis=0))].sum(axis=1)
        order = np.argsort(-buys, kind="stable")[:MOST_HELPERS]
        return members[order[buys[order] > 0]].tolist()

    def _relieve(self, capped: bool) -> None:
        """Have the batteries take what they can off the limits that would be broken."""
        stations = self._batteries.stations
        if not len(stations):
            return
        over = (self._bought[stations] > self._limits.station[stations]).any(axis=1)
        if not (over.any() or (self._group_room[: None if capped else 1] < 0).any()):
            return
        for station in stations.tolist():
            if self._room(station, capped).min() < 0:
                self._replan(station, capped, final_binds=capped)

    def _replan(
        self, station: int, capped: bool, wish: float = math.nan, final_binds: bool = True
    ) -> None:
        flow, net, room = self._flow[station], self._net[station], self._room(station, capped)
        self._batteries.replan(station, flow, net, room, wish, final_binds)
        self._recount(station)

    def _groups(self, station: int, capped: bool) -> list[int]:
        return self._limits.groups_of(station)[: None if capped else WHOLE_NETWORK + 1]

    def _own_room(self, station: int) -> Floats:
        return self._limits.station[station] - self._bought[station]

    def _room(self, station: int, capped: bool) -> Floats:
        room = self._own_room(station)
        for group in self._groups(station, capped):
            np.minimum(room, self._group_room[group], out=room)
        return room

    def _count_purchases(self) -> None:
        self._bought = np.maximum(self._net + self._flow, 0)
        self._group_room = self._limits.group - self._limits.totals(self._bought)
        arrays = self._net, self._flow, self._bought, self._group_room, self._limits.station
        self._cells: list[Any] = [each.data for each in arrays]  # far quicker for single cells

    def _recount(self, station: int) -> None:
        bought = np.maximum(self._net[station] + self._flow[station], 0)
        rise, self._bought[station] = bought - self._bought[station], bought
        for group in self._limits.groups_of(station):
            self._group_room[group] -= rise


def _draws(start: float, length: float, energy: float, periods: int) -> Draws:
    end, rate = start + length, energy / length
    touched = range(int(start), min(math.ceil(end), periods))
    return [(t, (min(end, t + 1) - max(start, t)) * rate) for t in touched]
