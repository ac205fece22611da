"""A price board's cap on the load under each peak charge, and the events that it keeps."""

from collections.abc import Callable
from functools import partial

import numpy as np

from agents.policies.limits import disjoint_layers
from agents.policies.posted.rollout import Limits, Outcomes, Rollout
from agents.policies.view import DemandResponse, View
from agents.pricing.core.arrays import Floats, Ints

NEAR_STEPS = (-2, -1, 1, 2)  # in charges of the usual power
WIDE_SHARES = np.linspace(0, 0.9, 10)  # of the peak without a cap

Judge = Callable[[Limits], Outcomes]


class Caps:
    """Kept from period to period, while charges and events come into view and leave it."""

    def __init__(self) -> None:
        self.kilowatts: Floats = np.zeros(0)  # [peak charge in view]
        self.events: tuple[DemandResponse, ...] = ()
        self._known: dict[tuple[str, str], list[tuple[int, float]]] = {}  # (last period, cap)
        self._dropped: set[tuple[int, float]] = set()  # events, by their end and limit

    def carry_over(self, view: View) -> bool:
        """Take up the caps of the charges now in view. Tell whether a new kind has come."""
        caps, is_new = [], False
        for charge in view.peak_charges:
            known = self._known.get((charge.meter, charge.name), [])
            first = view.period + charge.periods[0]
            # Tomorrow's peak starts from today's cap.
            ongoing = [cap for last, cap in known if last >= first] or [
                cap for _, cap in known[-1:]
            ]
            caps.append(ongoing[0] if ongoing else np.inf)
            is_new |= not known and charge.price > 0
        self.kilowatts = np.array(caps, np.float64)
        self.events = tuple(e for e in view.events if _key(e, view) not in self._dropped)
        return is_new

    def remember(self, view: View) -> None:
        known: dict[tuple[str, str], list[tuple[int, float]]] = {}
        for charge, cap in zip(view.peak_charges, self.kilowatts.tolist(), strict=True):
            last = view.period + int(charge.periods[-1])
            known.setdefault((charge.meter, charge.name), []).append((last, cap))
        self._known |= known
        self._dropped = {_key(event, view) for event in view.events if event not in self.events}

    def limits(self, floor: Floats) -> Limits:
        """No cap is below the peak that is paid for already."""
        return Limits(np.maximum(self.kilowatts, floor), self.events)

    def fit(self, rollout: Rollout, prices: Floats, floor: Floats, *, widely: bool) -> bool:
        """Try other caps and the other answer to each event. Tell whether any gained."""
        layers, changed = _layers(rollout), False
        if not layers and not rollout.events:
            return False
        judge = partial(rollout.run, prices)
        best = judge(self.limits(floor))
        if layers:
            uncapped = judge(Limits(floor + np.inf, self.events), slice(8)).peaks.max(axis=0)
            for layer in layers:
                tried = self._candidates(layer, floor, uncapped, rollout.power, widely)
                caps = self._best_of(tried, layer, rollout, floor, best, judge)
                if (caps != self.kilowatts).any():
                    outcomes = judge(Limits(np.maximum(caps, floor), self.events))
                    if outcomes.objective.mean() > best.objective.mean() + 1e-9:
                        self.kilowatts, best, changed = caps, outcomes, True
        for event in rollout.events:
            others = tuple(kept for kept in self.events if kept != event)
            switched = others if event in self.events else (*others, event)
            outcomes = judge(self.limits(floor)._replace(events=switched))
            if outcomes.objective.mean() > best.objective.mean() + 1e-9:
                self.events, best, changed = switched, outcomes, True
        return changed

    def _candidates(
        self, layer: Ints, floor: Floats, uncapped: Floats, power: Floats, widely: bool
    ) -> Floats:
        """[candidate, charge of the layer]"""
        highest, usual = uncapped[layer], float(np.median(power[:1000])) if len(power) else 1.0
        now = np.clip(self.kilowatts[layer], floor[layer], highest)
        tried = now + np.outer(NEAR_STEPS, np.maximum(usual, highest / 50))
        if widely:
            tried = np.vstack((tried, np.outer(WIDE_SHARES, highest)))
        if len(power) and np.ptp(power) < 1e-9 and usual > 0:
            tried = np.rint(tried / usual) * usual  # a part of a charge cannot be sold
        return np.unique(np.maximum(tried, floor[layer]), axis=0)

    def _best_of(
        self,
        tried: Floats,
        layer: Ints,
        rollout: Rollout,
        floor: Floats,
        now: Outcomes,
        judge: Judge,
    ) -> Floats:
        """One rollout tries a cap on every meter of the layer, each judged by its own stations."""
        charges, before = rollout.charges, rollout.by_station(now) if len(layer) > 1 else 0
        stations = np.concatenate([charges[index].stations for index in layer])
        firsts = np.cumsum([0] + [len(charges[index].stations) for index in layer[:-1]])
        caps, most = self.kilowatts.copy(), np.full(len(layer), 1e-9)
        for row in tried:
            trial = self.kilowatts.copy()
            trial[layer] = row
            if (trial == np.maximum(self.kilowatts, floor))[layer].all():
                continue
            outcomes = judge(Limits(np.maximum(trial, floor), self.events))
            if len(layer) == 1:
                gain = (outcomes.objective - now.objective).mean(keepdims=True)
            else:
                by_station = (rollout.by_station(outcomes) - before).mean(axis=0)
                gain = np.add.reduceat(by_station[stations], firsts)
            caps[layer] = np.where(gain > most, row, caps[layer])
            most = np.maximum(most, gain)
        return caps


def _key(event: DemandResponse, view: View) -> tuple[int, float]:
    return view.period + event.end, event.limit


def _layers(rollout: Rollout) -> list[Ints]:
    """The charges that cost anything, in groups within which no two share a station."""
    charges = rollout.charges
    priced = np.flatnonzero([each.price > 0 and len(each.stations) > 0 for each in charges])
    layers = disjoint_layers([charges[c] for c in priced.tolist()], len(rollout.network.stations))
    return [priced[layer] for layer in layers]
