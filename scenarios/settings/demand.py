"""The keys that describe customers, and the forecast of them."""

from typing import Annotated, Any, Literal

from pydantic import Field, WrapValidator

from scenarios.settings import fields as f
from scenarios.settings.budgets import Budget, CalibrationRecord
from scenarios.settings.fields import Section, key

FILE_OPTIONS = {"columns", "encoding", "decimal", "sheet"}


def _price_or_path(value: Any, _: Any) -> float | str:
    if isinstance(value, str) and 0 < len(value) <= 1000:
        return value
    if type(value) in (int, float) and 0 <= value <= f.MAX_AMOUNT:
        return float(value)
    raise ValueError("Give a price per kWh from 0, or the name of a tariff file in quotes")


class FromFile(Section):
    """How to read a table, for when its content does not settle it."""

    columns: dict[f.Name, f.Name] = key({}, "", "The file's header for a role, if not recognised.")
    encoding: f.Name | None = key(None, "", "The file's encoding, such as `cp1252`.")
    decimal: Literal[".", ","] | None = key(None, "", "The file's decimal mark.")
    sheet: f.Name | None = key(None, "", "The sheet of a workbook.")


class FromTimedFile(FromFile):
    timezone: f.Name | None = key(
        None, "", "The zone of times that the file gives without one, if not the scenario's."
    )
    date_order: f.Name | None = key(None, "", "The order in the file's dates: `dmy`, `mdy`, `ymd`.")


class SegmentSettings(Section):
    share: float = key(1, "weight", "Its part of the customers.", gt=0, le=f.MAX_AMOUNT)
    hours: f.HourlyWeights | None = key(None, "weights", "Overrides `demand.hours`.")
    weekend_factor: f.Amount | None = key(None, "", "Overrides `demand.weekend_factor`.", le=100)
    budget_per_kwh: Budget | None = key(None, "money per kWh", "Overrides `demand.budget_per_kwh`.")
    inconvenience: f.AmountSpan | None = key(None, "money", "Overrides `demand.inconvenience`.")
    energy: f.EnergySpan | None = key(None, "kWh", "Overrides `demand.energy`.")
    duration_minutes: f.MinuteSpan | None = key(
        None, "minutes", "Overrides `demand.duration_minutes`."
    )
    lead_hours: f.HourSpan | None = key(None, "hours", "Overrides `demand.lead_hours`.")
    list_length: f.LengthSpan | None = key(None, "slots", "Overrides `demand.list_length`.")


class DemandSettings(FromTimedFile):
    log: f.Name | None = key(None, "path", "A charging log. Each real charge becomes a customer.")
    asked: Annotated[float | str, WrapValidator(_price_or_path)] | None = key(
        None,
        "path",
        "The prices asked while the log was recorded: one price per kWh, or a tariff file. "
        "Unset: worked out from the log's costs, if it has them.",
    )
    table: f.Name | None = key(None, "path", "A table of customers with their lists and budgets.")
    fit: bool = key(False, "", "Draw customers from a model fitted to `log`; do not replay it.")
    fit_days: f.Whole = key(56, "days", "How much of the log is fitted.", ge=1, le=36_600)
    scale: f.Amount = key(1, "", "Multiplies the customers of the model or of a fit.")
    day_spread: f.Amount = key(
        0, "share", "How much the volume of the model or a fit varies by day, beyond chance.", le=1
    )
    customers: f.Whole = key(
        500, "per weekday", "How many customers the model draws.", ge=0, le=f.MAX_CUSTOMERS
    )
    family: Literal["city", "scatter"] = key(
        "city", "", "`city` lists stay near one place and hour; `scatter` lists span the day."
    )
    hours: f.HourlyWeights | None = key(
        None, "weights", "When first choices fall: 24 weights by local hour. Unset: two rushes."
    )
    weekend_factor: f.Amount = key(1, "", "Multiplies customers on Saturday and Sunday.", le=100)
    energy: f.EnergySpan = key([5, 25], "kWh", "The energy of a charge.")
    duration_minutes: f.MinuteSpan = key(
        [30, 120], "minutes", "How long a charge holds a plug. More energy takes longer."
    )
    budget_per_kwh: Budget = key(
        [0.25, 0.65],
        "money per kWh",
        "Times a customer's energy, their budget: a span, or a table with the keys below. "
        "Where a log's prices are known, the default is log-normal, and follows them.",
    )
    inconvenience: f.AmountSpan = key([0.1, 1], "money", "The cost of each step down a list.")
    lead_hours: f.HourSpan = key([0, 3], "hours", "How long before their first choice they book.")
    list_length: f.LengthSpan = key([2, 4], "slots", "How many slots a customer would accept.")
    other_times: f.Share = key(1, "share", "Customers whose `city` list may hold another time.")
    other_stations: f.Share = key(
        1, "share", "Customers whose `city` list may hold another station."
    )
    shift_minutes: f.Minutes = key(
        60, "minutes", "The step to an earlier or later time on a list.", le=1440
    )
    money_step: float = key(
        0.01, "money", "Budgets and inconvenience are rounded to this.", ge=0.0001, le=1000
    )
    choice_rule: Literal["cost", "rank"] = key(
        "cost", "", "Take the cheapest slot, or the first that is affordable."
    )
    segments: Annotated[dict[f.Name, SegmentSettings], Field(max_length=100)] = Field({})
    calibration: CalibrationRecord | None = None
    energy_unit: f.Name | None = key(None, "", "The log's unit of energy, such as `Wh`.")
    cost_unit: f.Name | None = key(None, "", "The log's unit of cost: `cents` or `whole`.")
    duration_unit: f.Name | None = key(None, "", "The log's unit of duration, such as `minutes`.")


class ForecastSettings(Section):
    source: Literal["auto", "history", "model", "none"] = key(
        "auto", "", "`auto` is `model` for drawn customers and `history` (past days) for real ones."
    )
    samples: f.Whole = key(
        20, "days", "The most that it holds. Unset: 20, or all given as files.", ge=1, le=1000
    )
    tables: list[f.Name] = key([], "paths", "Past customer tables, for `demand.table`.")
    volume_error: float = key(
        0, "share", "0.2 forecasts 20 % too many customers, -0.2 too few.", ge=-1, le=10
    )
    budget_error: float = key(
        0, "share", "0.2 forecasts budgets 20 % too high, -0.2 too low.", ge=-1, le=10
    )


class WalkInSettings(Section):
    per_hour: f.HourlyAmounts = key(
        0, "per station and hour", "The Poisson rate: one number, or 24 by local hour."
    )
    stations: list[f.Name] | None = key(None, "ids", "Where they come. Unset: everywhere.")
    charge_minutes: f.MinuteSpan = key([20, 60], "minutes", "How long they hold a plug.")
    energy: f.EnergySpan | None = key(
        None, "kWh", "Their energy. Unset: `demand.energy`, or an instance's mean."
    )
    budget_per_kwh: f.AmountSpan | None = key(
        None, "money per kWh", "Unset: `demand.budget_per_kwh`, or an instance's range."
    )
