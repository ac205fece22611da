"""Choose and check a scenario's source of customers."""

import datetime
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from scenarios.building.asked import budgets_in_words, with_asked_prices
from scenarios.clock import Calendar
from scenarios.data_files import DataFiles
from scenarios.demand.budgets import assumed_budgets
from scenarios.demand.charge_log import ChargeLog, date_of, day_of, read_charge_log
from scenarios.demand.daily import ModelledDemand
from scenarios.demand.families import stations_for
from scenarios.demand.logged import LoggedDemand
from scenarios.demand.pool import Pool
from scenarios.demand.segments import drawn_traits, drivers_of, segments_of
from scenarios.demand.selection import LEAST_SHARE
from scenarios.geography import Layout
from scenarios.notes import Notes, SettingError, a_few, counted
from scenarios.settings.budgets import BudgetDistribution
from scenarios.settings.demand import FILE_OPTIONS
from scenarios.settings.fields import MAX_CUSTOMERS
from scenarios.settings.schema import DEFAULT_MENU, Settings

_READER_OPTIONS = {*FILE_OPTIONS, "date_order", "energy_unit", "duration_unit", "cost_unit"}


def log_of(settings: Settings, files: DataFiles, notes: Notes) -> ChargeLog | None:
    demand = settings.demand
    if demand.log is None:
        return None
    options = demand.model_dump(include=_READER_OPTIONS)
    options |= {"timezone": demand.timezone or settings.timezone, "local_zone": settings.timezone}
    log = files.read("demand.log", demand.log, read_charge_log, **options)
    notes.of_file(demand.log, log.warnings, log.currency)
    log = with_asked_prices(log, settings, files, notes)
    has_charging_times = bool(np.isfinite(log.charging_minutes).any())
    return replace(log, timed=log.asked is not None or has_charging_times or _is_metered(settings))


def _is_metered(settings: Settings) -> bool:
    """Whether peaks may be billed by the quarter of an hour, which whole periods would hide."""
    utility, stations = settings.utility, settings.stations
    own = any(each.meter or each.rate for each in stations.list or ())
    return bool(utility.rate or utility.peak_charges or utility.meters == "station" or own)


def with_prior(settings: Settings, log: ChargeLog | None, notes: Notes) -> Settings:
    """Where the prices asked are known and budgets are not given, budgets follow those prices."""
    demand = settings.demand
    if log is None:
        return settings
    notes.assumptions.insert(0, budgets_in_words(demand, log))
    if log.price is None:
        notes.unfilled["demand.asked"] = notes.assumptions[0]
    if log.price is None or "budget_per_kwh" in demand.model_fields_set:
        return settings
    prior = assumed_budgets(log.price, settings.provider.menu or DEFAULT_MENU)
    budgets = BudgetDistribution(median=prior.median, spread=prior.spread)
    demand = demand.model_copy(update={"budget_per_kwh": budgets})
    return settings.model_copy(update={"demand": demand})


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
    model = ModelledDemand(
        calendar, drivers, settings.forecast.samples, demand.day_spread, per_weekday
    )
    _check_total(model.total, settings)
    return model


def logged_demand(
    settings: Settings, log: ChargeLog, calendar: Calendar, layout: Layout, notes: Notes
) -> LoggedDemand:
    demand, forecast = settings.demand, settings.forecast
    recorded = log.recorded_days()
    if log.asked is not None and len(recorded) > 1 and log.is_cut_short(recorded[-1]):
        recorded = recorded[:-1]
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
        calendar,
        drivers,
        forecast.samples,
        demand.day_spread,
        log,
        pool,
        demand.scale,
        replays=not demand.fit,
        forecasts_by_fit=by_fit,
        start_is_stated=settings.start is not None,
    )
    _check_total(logged.total, settings)
    if demand.fit:
        notes.assumptions.append(
            f"Customers are drawn from a fit to {pool.described(logged.kinds)}, "
            f"{'' if log.asked is None else 'at their latest level, '}"
            f"times {demand.scale:g} (demand.fit_days, demand.scale)."
        )
        if closed := logged.fit.closed_sites:
            notes.assumptions.append(f"Closed in the last two weeks, and still: {a_few(closed)}.")
    if log.asked is not None:
        _check_budgets(logged, notes)
    notes.assumptions += drawn_traits(demand)
    return logged


def _check_budgets(logged: LoggedDemand, notes: Notes) -> None:
    paying = logged.paying(logged.rows_in_use).sum(axis=1)
    if (too_dear := int((paying < LEAST_SHARE).sum())) > len(paying) / 100:
        notes.warnings.append(
            f"By demand.budget_per_kwh, under {LEAST_SHARE:.0%} of drivers would pay what "
            f"{counted(too_dear, 'charge')} of the log cost, so the budgets are too low. "
            "Leave that key out, or use `dpev calibrate`."
        )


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
                f"{name!r} covers {log.first_day} to {log.last_day}. Choose days within that, "
                "or set demand.fit = true to draw days like the log's."
            )
    days = np.array([day_of(date) for date in dates])
    if len(empty := days[~np.isin(days, log.day)]):
        notes.warnings.append(
            f"The log has no charges on {a_few([str(date_of(day)) for day in empty])}."
        )
