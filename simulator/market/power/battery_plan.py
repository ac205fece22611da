"""One battery's plan for keeping its station's purchases within the room that limits leave."""

from typing import Any

import numpy as np

from agents.pricing.core.compiled import compiled, inlined


@compiled
def replan(flow: Any, net: Any, room: Any, battery: Any, wish: float, reserves: Any) -> None:
    """Rewrite `flow` to take as much as it can off the periods whose `room` is negative.

    No period ends with less room than it had, or than none, so a limit that the old plan kept
    stays kept. For one battery the new plan keeps every limit if any plan does. It moves no more
    energy than that takes, and as late as it can.

    Args:
        flow: [period], energy into the battery. What the battery cannot do is cut first.
        net: [period], what the cars draw less what the sun gives.
        room: [period], how much more energy the station may buy than under the old plan.
        battery: Its charge now, its capacity, the most flow in a period, its efficiency, the
            charge to be back at from period `due` on, whether that outranks the limits, and `due`.
        wish: The flow to have in period 0 if the limits allow it; NaN for none.
        reserves: [2, period + 1], working space.
    """
    start, capacity, most, efficiency, final, final_binds, due = battery
    periods, needed, useful = len(flow), reserves[0], reserves[1]
    charge, needed[0], useful[0] = start, 0.0, 0.0
    for t in range(periods):
        possible = _possible(flow[t], net[t], charge, capacity, most, efficiency)
        charge += _stored(possible, efficiency)
        useful[t + 1] = final if t >= due else 0.0
        needed[t + 1] = min(useful[t + 1], charge) if final_binds else 0.0
        # From here on, `room` is the flow that would use it up, and `flow` the most allowed.
        bought = max(net[t] + flow[t], 0.0)
        room[t] = max(bought + room[t], 0.0) - net[t]
        flow[t] = max(room[t], max(net[t] + possible, 0.0) - net[t])
    for t in range(periods - 1, 0, -1):
        needed[t] = max(needed[t], needed[t + 1] - _stored(min(flow[t], most), efficiency))
        ideal = max(min(room[t], most), -most, -max(net[t], 0.0))
        useful[t] = max(useful[t], min(useful[t + 1] - _stored(ideal, efficiency), capacity))
    charge = start
    for t in range(periods):
        wanted = wish if t == 0 and not np.isnan(wish) else max(-net[t], 0.0)
        wanted = min(max(wanted, _flow_for(useful[t + 1] - charge, efficiency)), room[t])
        wanted = max(wanted, min(_flow_for(needed[t + 1] - charge, efficiency), flow[t]))
        flow[t] = _possible(wanted, net[t], charge, capacity, most, efficiency)
        charge += _stored(flow[t], efficiency)


@inlined
def _possible(
    flow: float, net: float, charge: float, capacity: float, most: float, efficiency: float
) -> float:
    flow = min(flow, most, (capacity - charge) / efficiency)
    return max(flow, -most, -charge, -max(net, 0.0))


@inlined
def _stored(flow: float, efficiency: float) -> float:
    return flow * efficiency if flow > 0 else flow


@inlined
def _flow_for(change: float, efficiency: float) -> float:
    return change / efficiency if change > 0 else change


def warm_up() -> None:
    nothing = np.zeros(0)
    replan(nothing, nothing, nothing, (0.0,) * 5 + (True, 0), 0.0, np.zeros((2, 1)))
