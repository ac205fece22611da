"""Tariffs: prices per kWh by site, date, weekday and time, in CSV and in OCPI."""

from scenarios.readers.tariffs.reading import read_tariff
from scenarios.readers.tariffs.tariff import Tariff

__all__ = ["Tariff", "read_tariff"]
