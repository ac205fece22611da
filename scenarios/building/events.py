"""What happens at set times: demand-response events and planned outages."""

import math
from collections.abc import Iterator, Sequence

from agents.policies.view import DemandResponse
from scenarios.building.names import StationNumbers
from scenarios.clock import Clock
from scenarios.notes import Notes, SettingError, counted
from scenarios.settings.schema import Settings
from scenarios.settings.supply import Event, Spell
from simulator.market.inputs import Disturbances, Outage

MAX_OCCURRENCES = 100_000
MAX_OPEN_EVENTS = 5_000_000  # periods in which an event is known and not over, for all events
MAX_DAYS_AFTER = 7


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
    if sum(event.end - event.announced for event in found) > MAX_OPEN_EVENTS:
        raise SettingError(
            f"grid.events are announced or under way for over {MAX_OPEN_EVENTS:,} periods in all. "
            "Give fewer or shorter events, or fewer notice_hours."
        )
    return tuple(sorted(found, key=lambda event: event.start))


def events_end(events: Sequence[Event], clock: Clock, notes: Notes) -> int:
    """How many periods the run must have for its events to be judged."""
    ends = {i: end for i, _, end in _occurrences(events, clock, "grid.events")}
    latest = clock.minute(clock.days + MAX_DAYS_AFTER)
    for i in (i for i, end in ends.items() if end > latest):
        notes.warnings.append(
            f"grid.events.{i} ends over {MAX_DAYS_AFTER} days after the run's last. "
            "It is judged until then."
        )
    return math.ceil(min(max(ends.values(), default=0), latest) / clock.period_minutes)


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
