"""Readers for the files that people really have: logs, tariffs, prices, solar and tables."""

from scenarios.readers.logs.reading import ChargingLog, read_log
from scenarios.readers.price_history.asked import AskedPrices, asked_prices
from scenarios.readers.rates.urdb import read_rate
from scenarios.readers.series.prices import Prices, read_prices
from scenarios.readers.series.solar import Solar, read_solar
from scenarios.readers.spreadsheets.customers import CustomerTable, read_customers
from scenarios.readers.spreadsheets.stations import StationTable, read_stations
from scenarios.readers.tariffs import Tariff, read_tariff

__all__ = [
    "AskedPrices",
    "ChargingLog",
    "CustomerTable",
    "Prices",
    "Solar",
    "StationTable",
    "Tariff",
    "asked_prices",
    "read_customers",
    "read_log",
    "read_prices",
    "read_rate",
    "read_solar",
    "read_stations",
    "read_tariff",
]
