"""The pricing problem DPEV_k on its own."""

from agents.errors import InputError
from agents.pricing.core.instance import Instance
from agents.pricing.files.reading import read_instance
from agents.pricing.methods import METHODS, solve
from agents.pricing.solution import Solution

__all__ = ["METHODS", "InputError", "Instance", "Solution", "read_instance", "solve"]
