"""Readers for the files that people really have: logs, prices, solar, customers and stations."""

from scenarios.readers.customers import CustomerTable, read_customers
from scenarios.readers.log import ChargingLog, read_log
from scenarios.readers.prices import Prices, read_prices
from scenarios.readers.solar import Solar, read_solar
from scenarios.readers.stations import StationTable, read_stations

__all__ = [
    "ChargingLog",
    "CustomerTable",
    "Prices",
    "Solar",
    "StationTable",
    "read_customers",
    "read_log",
    "read_prices",
    "read_solar",
    "read_stations",
]
