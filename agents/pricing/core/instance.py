"""An instance: a network and its customers, as an instance file holds them."""

from dataclasses import dataclass

from agents.pricing.core.customers import Customers
from agents.pricing.core.network import Network
from agents.pricing.core.problem import Problem


@dataclass(frozen=True, eq=False)
class Instance:
    """One pricing problem, as an instance file holds it.

    Attributes:
        network: The stations, plugs, menu, energy costs, meters and supply.
        customers: Their lists, budgets and charges, as columns.
    """

    network: Network
    customers: Customers

    def problem(self, k: float = 0.0) -> Problem:
        """DPEV_k with one price for each slot. Arrivals play no part.

        Args:
            k: The cost of each meter's peak, in money per kW.

        Returns:
            What `Data`, `build_tight` and `verify` take.
        """
        return Problem.build(self.network, self.customers, k)
