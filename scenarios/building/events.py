"""What happens at set times: demand-response events and planned outages."""

import math
from collections.abc import Iterator, Sequence

from agents.policies.view import DemandResponse
from scenarios.building.names import StationNumbers
from scenarios.clock import Clock
from scenarios.notes import SettingError, counted
from scenarios.settings.schema import Settings
from scenarios.settings.supply import Event, Spell
from simulator.market.inputs import Disturbances, Outage

MAX_OCCURRENCES = 100_000


def demand_response(
    events: Sequence[Event], clock: Clock, periods: int
) -> tuple[DemandResponse, ...]:
    """An event covers every period that it touches."""
    length = clock.period_minutes
    found = [
        DemandResponse(
            start=math.floor(start / length),
            end=min(math.ceil(end / length), periods),
            announced=max(math.floor((start - events[i].notice_hours * 60) / length), 0),
            limit=events[i].limit,
            payment=events[i].payment,
            penalty=events[i].penalty,
        )
        for i, start, end in _occurrences(events, clock, "grid.events")
    ]
    return tuple(sorted(found, key=lambda event: event.start))


def disturbances(settings: Settings, clock: Clock, stations: Sequence[str]) -> Disturbances:
    planned, numbers = settings.disturbances.outages, StationNumbers(stations)
    key = "disturbances.outages"
    outages = tuple(
        Outage(numbers.one(planned[i].station, f"{key}.{i}"), start, end, planned[i].plugs)
        for i, start, end in _occurrences(planned, clock, key)
    )
    return Disturbances(**settings.disturbances.model_dump(exclude={"outages"}), outages=outages)


def _occurrences(
    spells: Sequence[Spell], clock: Clock, key: str
) -> Iterator[tuple[int, float, float]]:
    """The spell's number, and its start and end in minutes of the run."""
    if sum(1 if spell.day else clock.days for spell in spells) > MAX_OCCURRENCES:
        raise SettingError(
            f"{key} occur over {MAX_OCCURRENCES:,} times. Give fewer, or fewer days."
        )
    for i, spell in enumerate(spells):
        if spell.day is not None and spell.day > clock.days:
            raise SettingError(
                f"{key}.{i}.day is {spell.day}, but the run has {counted(clock.days, 'day')}. "
                "Give an earlier day, or more days."
            )
        for day in range(clock.days) if spell.day is None else [spell.day - 1]:
            start, end = clock.minute(day, spell.from_hour), clock.minute(day, spell.to_hour)
            # The hour that the clocks skip in spring has no length.
            if start < min(end, clock.periods * clock.period_minutes):
                yield i, start, end
