"""The keys that describe stations and their energy."""

from typing import Self

from pydantic import Field, model_validator

from scenarios.geography import NEIGHBOURS
from scenarios.settings import fields as f
from scenarios.settings.demand import FromFile, FromTimedFile
from scenarios.settings.fields import Section, key


class BatterySettings(Section):
    energy: f.Amount = key(0, "kWh", "Its capacity; 0 is no battery.")
    power: f.Amount | None = key(None, "kW", "The most in or out. Unset: full in two hours.")
    efficiency: float = key(0.9, "share", "Round trip; the loss falls on charging.", gt=0, le=1)
    initial: f.Amount = key(0, "kWh", "Its charge at the start, and the least at the end.")
    stations: list[f.Name] | None = key(None, "ids", "The stations that have one. Unset: all.")

    @model_validator(mode="after")
    def _holds_its_charge(self) -> Self:
        if self.initial > self.energy:
            raise ValueError(f"initial is {self.initial:g}. Give at most energy, {self.energy:g}")
        return self


class StationBattery(Section):
    energy: f.Amount | None = key(None, "kWh", "Overrides `battery.energy`.")
    power: f.Amount | None = key(None, "kW", "Overrides `battery.power`.")
    efficiency: float | None = key(None, "share", "Overrides `battery.efficiency`.", gt=0, le=1)
    initial: f.Amount | None = key(None, "kWh", "Overrides `battery.initial`.")


class Station(Section):
    id: f.Name = key(..., "", "Its name. With a log, as the log spells it.")
    plugs: f.Plugs | None = key(None, "", "Overrides `stations.plugs`.")
    latitude: float | None = key(None, "degrees", "Decides its neighbours.", ge=-90, le=90)
    longitude: float | None = key(None, "degrees", "Decides its neighbours.", ge=-180, le=180)
    popularity: f.Amount | None = key(None, "weight", "Its draw of first choices. Unset: 1.")
    limit: f.Amount | None = key(None, "kW", "Overrides `grid.station_limit`.")
    solar_kw: f.Amount | None = key(None, "kW", "Overrides `solar.peak_kw`.")
    meter: f.Name | None = key(None, "", "Stations with the same name here share a meter.")
    rate: f.Name | None = key(None, "path", "Overrides `utility.rate` at its meter.")
    battery: StationBattery | None = None

    @model_validator(mode="after")
    def _has_both_coordinates(self) -> Self:
        if (self.latitude is None) != (self.longitude is None):
            raise ValueError(f"{self.id!r} has one coordinate. Give latitude and longitude")
        return self


_Stations = list[Station]


class StationSettings(FromFile):
    count: f.Whole | None = key(
        None,
        "",
        "Made-up stations S0, S1, ... Unset: 1.5 plug-periods for each one wanted.",
        ge=1,
        le=f.MAX_STATIONS,
    )
    plugs: f.Plugs | None = key(
        None, "", "At each station. Unset: 4, or the most that a log shows there at once."
    )
    table: f.Name | None = key(None, "path", "A table of stations, with plugs and coordinates.")
    list: _Stations | None = Field(None, min_length=1, max_length=f.MAX_STATIONS)
    popularity: f.Amount = key(
        0.35, "", "Log-normal spread of made-up stations' popularity; 0 is even.", le=5
    )
    layout_seed: f.Whole = key(0, "", "Fixes made-up places and popularity.", ge=0)
    neighbours: f.Whole = key(
        NEIGHBOURS, "", "How many of the nearest stations a list may hold.", ge=0, le=f.MAX_LIST
    )
    neighbour_km: f.Amount = key(5, "km", "How far a neighbour may be, given coordinates.")


class EnergySettings(FromTimedFile):
    price: f.HourlyPrices = key(
        0.15, "money per kWh", "What energy costs: one number, or 24 by local hour."
    )
    prices: f.Name | None = key(None, "path", "A file of electricity prices, in place of `price`.")
    surcharge: f.Signed = key(0, "money per kWh", "Fees and taxes, added to every price.")
    fill_gaps: bool = key(False, "", "Fill a gap in the file, with a warning, and do not stop.")
    zone: f.Name | None = key(None, "", "The market zone, in a file that has several.")
    unit: f.Name | None = key(None, "", "The file's unit, such as `EUR/MWh` or `p/kWh`.")


class SolarSettings(FromTimedFile):
    peak_kw: f.Amount | None = key(
        None, "kW", "The panels' size at each station. Unset: none, or as in `file`."
    )
    file: f.Name | None = key(None, "path", "A solar profile. Unset: a clear-sky curve.")
    file_peak_kw: float | None = key(
        None, "kW", "The size of `file`'s panels. Unset: as it states, or its highest output.", gt=0
    )
    stations: list[f.Name] | None = key(None, "ids", "The stations that have panels. Unset: all.")
    latitude: float = key(50, "degrees", "For the clear-sky curve.", ge=-90, le=90)
    clearness: f.Share = key(0.8, "share", "The part of the clear-sky curve that is delivered.")
    forecast_error: f.Share = key(
        0.15, "share", "The standard deviation of the error in each day's forecast."
    )
    fill_gaps: bool = key(False, "", "Fill a gap in the file, with a warning, and do not stop.")
    unit: f.Name | None = key(None, "", "The file's unit, such as `W` or `kWh`.")


class Spell(Section):
    day: f.Whole | None = key(None, "", "The day of the run, from 1. Unset: every day.", ge=1)
    from_hour: float = key(..., "local hour", "When it begins; 17.5 is 17:30.", ge=0, lt=24)
    to_hour: float = key(..., "local hour", "When it ends; 26 is 02:00 next day.", gt=0, le=8784)

    @model_validator(mode="after")
    def _ends_later(self) -> Self:
        if self.to_hour <= self.from_hour:
            raise ValueError(
                f"to_hour is {self.to_hour:g}, not after from_hour. Add 24 for the next day"
            )
        return self


class Event(Spell):
    limit: f.Amount = key(..., "kW", "The lower grid limit.")
    notice_hours: f.Amount = key(4, "hours", "How long before it the provider is told.")
    payment: f.Amount = key(0, "money", "Earned once, if the limit is kept throughout.")
    penalty: f.Amount = key(0, "money", "Paid once, if it is broken.")


class GridSettings(Section):
    limit: f.HourlyAmounts | None = key(
        None, "kW", "The most for all stations and the background: one number, or 24."
    )
    station_limit: f.HourlyAmounts | None = key(
        None, "kW", "The most that each station may buy: one number, or 24."
    )
    background: f.HourlyAmounts = key(
        0, "kW", "Other load that counts towards the peak and the limit: one number, or 24."
    )
    events: list[Event] = Field([], max_length=10_000)
