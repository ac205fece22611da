"""The search for a weekly tariff, on many quick draws of the planned days."""
