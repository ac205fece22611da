"""The public door to the generator. It imports nothing until it is called."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from agents.pricing.core.instance import Instance


def generate(customers: int, family: str = "city", seed: int = 0, **settings: Any) -> "Instance":
    """One day of made-up demand, from the `city` or the `scatter` family.

    The settings are `stations`, `plugs`, `periods`, `period_minutes`, `menu`, `list_length`,
    `budget`, `inconvenience`, `lead`, `energy`, `duration`, `popularity` and `day`.
    The seed fixes the stations and their popularity, and each `day` brings other customers to
    them, so that one day can serve as the forecast of another.
    """
    from scenarios.demand.families import Recipe, make_instance
    from scenarios.settings.checking import checked

    given = {"customers": customers, "family": family, "seed": seed, **settings}
    return make_instance(checked(Recipe, given, "generate"))
