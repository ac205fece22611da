"""The demand model that a scenario's settings describe."""

import numpy as np

from scenarios.demand.budgets import budgets_of
from scenarios.demand.drivers import Drivers, Segment, two_humps
from scenarios.geography import Layout
from scenarios.notes import spanned
from scenarios.settings.demand import DemandSettings, SegmentSettings


def segments_of(demand: DemandSettings, period_minutes: float) -> tuple[Segment, ...]:
    given = demand.segments or {"all": SegmentSettings()}
    return tuple(_segment(name, own, demand, period_minutes) for name, own in given.items())


def drivers_of(demand: DemandSettings, layout: Layout, period_minutes: float) -> Drivers:
    shift = max(1, round(demand.shift_minutes / period_minutes))
    segments = segments_of(demand, period_minutes)
    flexible = demand.other_times, demand.other_stations
    return Drivers(
        segments, layout, demand.family, shift, demand.money_step, flexible, demand.choice_rule
    )


def drawn_traits(demand: DemandSettings) -> list[str]:
    """In words, what is drawn for the customers of a log."""

    def span(trait: str) -> str:
        own = [getattr(segment, trait) for segment in demand.segments.values()] or [None]
        values = [value for each in own for value in each or getattr(demand, trait)]
        return spanned([min(values), max(values)])

    each = ", by segment" if demand.segments else ""
    budgets = "; ".join(dict.fromkeys(str(own.budget) for own in segments_of(demand, 60)))
    return [
        f"Budgets are drawn{each}: {budgets} per kWh (demand.budget_per_kwh).",
        f"Second choices are drawn{each}: lists of {span('list_length')} slots, with an "
        f"inconvenience of {span('inconvenience')} for each step down "
        "(demand.list_length, demand.inconvenience).",
        f"Booking lead times are drawn{each}: {span('lead_hours')} hours (demand.lead_hours).",
    ]


def _segment(
    name: str, own: SegmentSettings, demand: DemandSettings, period_minutes: float
) -> Segment:
    given = {key: value for key, value in own if value is not None and key != "share"}
    traits = demand.model_copy(update=given)
    hours = two_humps() if traits.hours is None else np.array(traits.hours)
    return Segment(
        name=name,
        share=own.share,
        hours=hours / hours.sum(),
        budget=budgets_of(traits.budget_per_kwh),
        inconvenience=traits.inconvenience,
        energy=traits.energy,
        duration=[minutes / period_minutes for minutes in traits.duration_minutes],
        lead=[round(lead * 60 / period_minutes) for lead in traits.lead_hours],
        list_length=traits.list_length,
        weekend_factor=traits.weekend_factor,
    )
