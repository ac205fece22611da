"""Demand, capacity and their worths, laid out for the kernels. Load is energy in a period."""

from typing import Any, NamedTuple

import numpy as np

from agents.pricing.core.arrays import Bools, Floats
from agents.pricing.core.compiled import inlined

SLACK = 1e-7  # below the verifier's tolerance


def record(**kinds: str) -> np.dtype:
    """For example, `record(f8="bill draw", i4="first last")`."""
    return np.dtype([(name, kind) for kind in kinds for name in kinds[kind].split()], align=True)


# `weight` is the chance that they come. Their listed charges lie from `start` up to `end`.
CUSTOMER = record(f8="draw weight", i4="first last duration start end")
# `bill` is the most that they would pay there. `taste` stands for what keeps the provider from
# steering them freely, and spreads customers over slots that are equally good.
ENTRY = record(f4="bill taste", i4="station period")


class Demand(NamedTuple):
    customers: Any
    entries: Any  # only those affordable at some price, in the run's periods


# Of the `spare` sun and discharge at a station, the `unclaimed` part is not lent to its groups'
# room, and the `costless` part would otherwise be wasted. Worths go by `batch` plugs at a time.
SLOT = record(f8="cost bought_share costless spare unclaimed", i4="free batch")
# `cap` is the lower of the `limit` and the planned peaks. `wanted`, its `variance` and the
# `largest` draw describe the demand.
LOAD = record(f8="base lent limit cap wanted variance largest")
# Worths are known for room up to `cells * cell`, and should go up to `reach` next time.
GROUP = record(f8="cell reach draw", i4="cells first_charge last_charge")
# The peak is planned to be `level`. Up to `floor` it is paid for, or pays later by itself.
CHARGE = record(f8="price floor level later_step", i4="group overlaps")


class Capacity(NamedTuple):
    """A group is a set of stations whose load has a limit or a peak charge."""

    slots: Any  # [station, period]
    loads: Any  # [group, period]
    groups: Any
    charges: Any  # by group
    covers: Bools  # [charge, period]
    later: Floats  # [charge, level / later_step], what that peak earns beyond the view
    membership: Any  # the groups of each station, end to end
    membership_start: Any  # [station]


class Worths(NamedTuple):
    """What customers who are still to be priced are expected to earn with each resource."""

    plugs: Floats  # [station, period, n], with the nth free batch; the last column is spare
    loads: Floats  # [group, period, room / cell], with all of that room


# The columns of `Duals.sums`. A resource has a HIGH dual, the worth of its last unit, which a
# newcomer must beat, and a LOW one, the worth of one more, which is all that its holder displaces.
HIGH, LOW = 0, 1
PLUG, LOAD_DUAL, COST, FULL = 0, 2, 4, 5


class Duals(NamedTuple):
    plugs: Floats  # [station, period, HIGH or LOW]
    loads: Floats  # [group, period, HIGH or LOW], per unit of energy
    sums: Floats  # [station, period, column], over the periods before


@inlined
def interpolated(table: Any, cells: int, position: float) -> float:
    """Between the table's values at 0 to `cells`, and level beyond both ends."""
    position = min(max(position, 0.0), cells)
    below = min(int(position), cells - 1)
    return table[below] + (position - below) * (table[below + 1] - table[below])


@inlined
def groups_of(capacity: Capacity, station: int) -> range:
    """The places in `membership` that hold a station's groups."""
    return range(capacity.membership_start[station], capacity.membership_start[station + 1])


@inlined
def room_under(load: Any, cap: float) -> float:
    return cap - load.base + load.lent


@inlined
def surplus_of(sums: Floats, u: Any, entry: Any, now: int, load_share: float) -> float:
    """An entry's bill less its energy and duals, for the part in view; -inf without a plug.

    The surer a customer is to come, the more the duals already count them, so the lower they pay.
    """
    start = entry.period - now
    end = min(start + u.duration, sums.shape[1] - 1)
    if end <= start:
        return -np.inf
    before, after = sums[entry.station, start], sums[entry.station, end]
    if after[FULL] > before[FULL]:
        return -np.inf
    plugs = between_duals(after, PLUG, u.weight) - between_duals(before, PLUG, u.weight)
    load = between_duals(after, LOAD_DUAL, u.weight) - between_duals(before, LOAD_DUAL, u.weight)
    bill = entry.bill if end - start == u.duration else entry.bill * (end - start) / u.duration
    return bill - plugs - u.draw * (after[COST] - before[COST] + load_share * load)


@inlined
def between_duals(duals: Any, column: int, lowness: float) -> float:
    return duals[column + HIGH] + lowness * (duals[column + LOW] - duals[column + HIGH])
