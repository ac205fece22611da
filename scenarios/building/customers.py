"""Choose and check a scenario's source of customers."""

import datetime
from collections.abc import Sequence

import numpy as np

from scenarios.clock import Calendar
from scenarios.data_files import DataFiles
from scenarios.demand.charge_log import ChargeLog, date_of, day_of, read_charge_log
from scenarios.demand.daily import ModelledDemand
from scenarios.demand.families import stations_for
from scenarios.demand.logged import LoggedDemand, Pool
from scenarios.demand.segments import drawn_traits, drivers_of, segments_of
from scenarios.geography import Layout
from scenarios.notes import Notes, SettingError, a_few
from scenarios.settings.demand import FILE_OPTIONS
from scenarios.settings.fields import MAX_CUSTOMERS
from scenarios.settings.schema import Settings

_READER_OPTIONS = {*FILE_OPTIONS, "date_order", "energy_unit", "duration_unit"}


def log_of(settings: Settings, files: DataFiles, notes: Notes) -> ChargeLog | None:
    demand = settings.demand
    if demand.log is None:
        return None
    options = demand.model_dump(include=_READER_OPTIONS)
    options |= {"timezone": demand.timezone or settings.timezone, "local_zone": settings.timezone}
    log = files.read("demand.log", demand.log, read_charge_log, **options)
    notes.warnings += log.warnings
    return log


def default_start(settings: Settings, log: ChargeLog, notes: Notes) -> datetime.date:
    if settings.demand.fit:
        return log.last_day + datetime.timedelta(days=1)
    start = log.busy_start(settings.days)
    notes.assumptions.append(f"The run starts on {start}, a busy day of the log (start).")
    return start


def enough_stations(settings: Settings, plugs: int) -> int:
    """For `demand.customers`. `demand.scale` adds customers without adding stations."""
    segments = segments_of(settings.demand, settings.period_minutes)
    lengths = [max(1, sum(each.duration) / 2) for each in segments]
    wanted = settings.demand.customers * np.average(lengths, weights=[s.share for s in segments])
    return stations_for(float(wanted), plugs, 1440 // settings.period_minutes)


def modelled_demand(settings: Settings, calendar: Calendar, layout: Layout) -> ModelledDemand:
    _require_source(settings, ("model",), "made-up customers have no past days")
    demand = settings.demand
    drivers = drivers_of(demand, layout, calendar.period_minutes)
    per_weekday = demand.customers * demand.scale
    model = ModelledDemand(calendar, drivers, per_weekday, settings.forecast.samples)
    _check_total(model.total, settings)
    return model


def logged_demand(
    settings: Settings, log: ChargeLog, calendar: Calendar, layout: Layout, notes: Notes
) -> LoggedDemand:
    demand, forecast = settings.demand, settings.forecast
    recorded = log.recorded_days()
    earlier = recorded[recorded < day_of(calendar.start)]
    if demand.fit:
        _require_source(settings, ("model",), "customers drawn from a fit have no past days")
        earlier = earlier if len(earlier) else recorded[: demand.fit_days]
    else:
        _check_coverage(log, str(demand.log), calendar, notes)
        if not len(earlier) and forecast.source != "none":
            notes.warnings.append(
                f"The log has no day before {calendar.start}, so the run has no forecast."
            )
    by_fit = demand.fit or forecast.source == "model"
    if by_fit:
        pool = Pool.of(earlier[-demand.fit_days :], demand.fit_days)
    else:
        pool = Pool.of(earlier, forecast.samples)
    drivers = drivers_of(demand, layout, calendar.period_minutes)
    logged = LoggedDemand(
        calendar, drivers, log, pool, forecast.samples, demand.scale, not demand.fit, by_fit
    )
    _check_total(logged.total, settings)
    if demand.fit:
        notes.assumptions.append(
            f"Customers are drawn from a fit to {pool.described(logged.kinds)}, "
            f"times {demand.scale:g} (demand.fit_days, demand.scale)."
        )
    notes.assumptions += drawn_traits(demand)
    return logged


def _require_source(settings: Settings, allowed: Sequence[str], reason: str) -> None:
    if (source := settings.forecast.source) not in ("auto", "none", *allowed):
        raise SettingError(f"forecast.source is {source!r}, but {reason}. Give 'auto' or 'none'.")


def _check_total(total: float, settings: Settings) -> None:
    if total > MAX_CUSTOMERS:
        raise SettingError(
            f"demand.scale {settings.demand.scale:g} and days {settings.days} give {total:,.0f} "
            f"customers, over the limit of {MAX_CUSTOMERS:,}. Give fewer customers or days."
        )


def _check_coverage(log: ChargeLog, name: str, calendar: Calendar, notes: Notes) -> None:
    dates = [calendar.date(day) for day in range(calendar.days)]
    for date in dates:
        if not log.first_day <= date <= log.last_day:
            raise SettingError(
                f"start {calendar.start} and days {calendar.days} need {date}, but demand.log "
                f"{name!r} covers {log.first_day} to {log.last_day}. Choose days within that."
            )
    days = np.array([day_of(date) for date in dates])
    if len(empty := days[~np.isin(days, log.day)]):
        notes.warnings.append(
            f"The log has no charges on {a_few([str(date_of(day)) for day in empty])}."
        )
