"""What a utility charges for a meter's load: rates, load curves and their exact bills."""

from simulator.billing.bills import Bills, bills_of
from simulator.billing.load import Charges, Load, metered_load
from simulator.billing.rate import DemandCharge, Rate, Tier
from simulator.billing.runs import bill_run

__all__ = [
    "Bills",
    "Charges",
    "DemandCharge",
    "Load",
    "Rate",
    "Tier",
    "bill_run",
    "bills_of",
    "metered_load",
]
