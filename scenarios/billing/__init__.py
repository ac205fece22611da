"""The utility's bill for meter readings, a charging log or a run."""

from scenarios.billing.sources import bill
from scenarios.billing.statement import Bill

__all__ = ["Bill", "bill"]
