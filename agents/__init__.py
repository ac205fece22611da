"""Who decides, and how: the pricing problem, the policies and the market's agents."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from agents.customer import Customer

__all__ = ["Customer"]


def __getattr__(name: str) -> Any:
    if name != "Customer":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from agents.customer import Customer  # on first use, so that solving does not wait for Mesa

    return Customer
