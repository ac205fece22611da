"""Which stations share a meter, and what the utility charges at each."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from agents.pricing.core.network import Network
from scenarios.building.names import StationNumbers
from scenarios.clock import Calendar
from scenarios.data_files import DataFiles
from scenarios.demand.sources import Demand
from scenarios.notes import Notes, SettingError, a_few
from scenarios.settings.fields import MAX_SLOTS
from scenarios.settings.supply import Station
from scenarios.settings.utility import StatedPeakCharge, UtilitySettings
from simulator.billing import Charges, DemandCharge, Load, Rate, Tier, metered_load
from simulator.billing.load import SHARED_METER
from simulator.billing.planning import with_marginal_rates
from simulator.billing.rate import QUARTER, SCHEDULE
from simulator.billing.runs import step_for

MAX_PEAK_CHARGES = 200_000  # by meter and month


@dataclass(frozen=True, eq=False)
class Metering:
    meters: tuple[str, ...]  # as `Network.meters`
    rates: dict[str, Rate]  # for every meter with stations, or for none
    rated: frozenset[str]  # those whose rate stands in place of [energy] and k

    @property
    def is_all_rated(self) -> bool:
        return bool(self.rates) and self.rated >= self.rates.keys()


def metering_of(
    utility: UtilitySettings,
    stations: Sequence[Station],
    files: DataFiles,
    calendar: Calendar,
    notes: Notes,
) -> Metering:
    has_rate = utility.rate is not None or any(station.rate for station in stations)
    is_each = utility.meters == "station" or (utility.meters is None and has_rate)
    meters = [each.meter or (each.id if is_each or each.rate else "") for each in stations]
    meters = ["" if meter == SHARED_METER else meter for meter in meters]
    names = _rate_files(utility, stations, meters)
    read = {name: _read(name, utility, files, notes) for name in dict.fromkeys(names.values())}
    rates: dict[str, Rate] = {}
    if has_rate or utility.peak_charges:
        charges = [_stated(each, i) for i, each in enumerate(utility.peak_charges)]
        notes.warnings += _never_due(charges, calendar)
        made: dict[tuple[str | None, tuple[int, ...]], Rate] = {}
        for meter, numbers in _stated_by_meter(utility, stations, meters).items():
            if (kind := (names[meter], tuple(numbers))) not in made:
                rate = read[names[meter]]
                own = (*rate.demand_charges, *(charges[i] for i in numbers))
                rate = replace(rate, demand_charges=own, prorated=utility.part_month == "share")
                made[kind] = rate.with_peaks_scaled(utility.peak_scale)
            rates[meter] = made[kind]
    rated = {meter for meter, name in names.items() if name}
    if len(rated) == len(names):
        rated.add("")  # nor does k fall on the background load alone
    return Metering(tuple(meters) if any(meters) else (), rates, frozenset(rated))


def with_rates(
    network: Network, metering: Metering, demand: Demand, calendar: Calendar, notes: Notes
) -> Network:
    """The network with its meters, and with what the provider plans with under their rates."""
    network = replace(network, meters=metering.meters, rated_meters=metering.rated)
    if not (rates := metering.rates):
        return network
    _check_size(network, metering, calendar)
    if "" not in rates and network.supply.background.any():
        notes.assumptions.append(
            "grid.background is behind no station's meter, so no bill has it (utility.meters)."
        )
    usual = None
    if any(rate.has_tiers for rate in rates.values()):
        usual = _usual_load(network, list(rates), demand, calendar)
        notes.assumptions.append(
            "The provider plans with the price of the tier that "
            f"{'comes first' if usual is None else 'the forecast reaches'}. Bills use every tier."
        )
    return with_marginal_rates(network, rates, calendar.starts(1)[0], calendar.periods, usual)


def _rate_files(
    utility: UtilitySettings, stations: Sequence[Station], meters: Sequence[str]
) -> dict[str, str | None]:
    own: dict[str, str] = {}
    for station, meter in zip(stations, meters, strict=True):
        if station.rate and own.setdefault(meter, station.rate) != station.rate:
            raise SettingError(
                f"the meter {meter or SHARED_METER!r} has two rates, {own[meter]!r} and "
                f"{station.rate!r}. Give its stations one rate, or meters of their own."
            )
    return {meter: own.get(meter, utility.rate) for meter in meters}


def _read(name: str | None, utility: UtilitySettings, files: DataFiles, notes: Notes) -> Rate:
    if name is None:
        return Rate(demand_minutes=utility.demand_minutes)
    from scenarios.readers.rates.urdb import read_rate

    rate = files.read(
        "utility.rate" if name == utility.rate else "a station's rate", name, read_rate
    )
    notes.of_file(name, rate.warnings, rate.currency)
    return rate


def _stated(charge: StatedPeakCharge, number: int) -> DemandCharge:
    from scenarios.readers.tariffs.weekdays import parse_weekdays

    key = f"utility.peak_charges.{number}"
    if (days := parse_weekdays(charge.days or "")) is None:
        raise SettingError(f"{key}.days is {charge.days!r}. Write it like Mon-Fri or Sat,Sun.")
    first, end = charge.from_hour * 60 / QUARTER, charge.to_hour * 60 / QUARTER
    if first % 1 or end % 1 or first == end:
        raise SettingError(
            f"{key} runs from {charge.from_hour:g} to {charge.to_hour:g}. Give two different "
            "hours that fall on a quarter, such as 7.5 for 07:30."
        )
    quarters = np.arange(int(first), int(end) + SCHEDULE[2] * (end < first)) % SCHEDULE[2]
    when = np.zeros(SCHEDULE, np.bool_)
    months = np.array(charge.months or range(1, 13)) - 1
    when[np.ix_(months, np.array(sorted(days)), quarters)] = True
    return DemandCharge(charge.name or f"charge {number}", when, (Tier(charge.price),))


def _never_due(charges: Sequence[DemandCharge], calendar: Calendar) -> list[str]:
    dates = [calendar.date(day) for day in range(calendar.days)]
    days = [date.month - 1 for date in dates], [date.weekday() for date in dates]
    return [
        f"utility.peak_charges.{i} has no effect on the days of this run (start, days)."
        for i, charge in enumerate(charges)
        if not charge.when[days].any()
    ]


def _stated_by_meter(
    utility: UtilitySettings, stations: Sequence[Station], meters: Sequence[str]
) -> dict[str, list[int]]:
    """The numbers of the stated charges that apply at each meter."""
    numbers = StationNumbers([station.id for station in stations])
    applying: dict[str, list[int]] = {meter: [] for meter in meters}
    for i, charge in enumerate(utility.peak_charges):
        key = f"utility.peak_charges.{i}.stations"
        chosen = set(numbers.some(charge.stations, key))
        billed = {meters[s] for s in chosen}
        if others := [
            each.id for s, each in enumerate(stations) if meters[s] in billed and s not in chosen
        ]:
            raise SettingError(
                f"{key} leaves out {a_few(others)}, behind the same meter. "
                'Set utility.meters = "station", or give the stations a meter of their own.'
            )
        for meter in billed:
            applying[meter].append(i)
    return applying


def _usual_load(
    network: Network, meters: Sequence[str], demand: Demand, calendar: Calendar
) -> Load | None:
    """That of one forecast, with everyone at their first choice."""
    if not (forecast := demand.forecast(0)).size:
        return None
    sample, minutes = forecast.draw(0), int(network.period_minutes)
    sample = sample.take(np.flatnonzero(np.diff(sample.list_start)))
    first = sample.list_start[:-1]
    start, length = np.multiply([sample.list_period[first], sample.duration], minutes, dtype=float)
    charges = Charges(sample.list_station[first], start, length, sample.energy)
    bought, behind = (
        charges.drawn(len(network.stations), network.periods, minutes),
        network.meter_stations,
    )
    return metered_load(
        charges,
        bought,
        network.supply.background,
        {meter: behind[meter] for meter in meters},
        calendar.starts(1)[0],
        minutes,
        calendar.periods,
        QUARTER,
    )


def _check_size(network: Network, metering: Metering, calendar: Calendar) -> None:
    charges = sum(len(rate.demand_charges) for rate in metering.rates.values())
    steps = int(network.period_minutes) // step_for(metering.rates.values())
    is_large = max(charges * network.periods, network.spots.size * steps) > 4 * MAX_SLOTS
    if is_large or charges * (calendar.days // 28 + 1) > MAX_PEAK_CHARGES:
        raise SettingError(
            f"{len(metering.rates):,} meters with {charges:,} peak charges over {calendar.days:,} "
            "days are too many to bill. Give fewer meters, charges or days."
        )
