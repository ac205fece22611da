"""How a provider turns what it knows into posted prices."""

from agents.policies.view import Policy, Posting, View

__all__ = ["Policy", "Posting", "View"]
