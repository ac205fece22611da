"""The public doors to made-up data. They import nothing until they are called."""

import os
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from agents.pricing.core.instance import Instance
    from scenarios.readers import Tariff
    from scenarios.scenario import Scenario


def generate(customers: int, family: str = "city", seed: int = 0, **settings: Any) -> "Instance":
    """One day of made-up demand.

    Args:
        customers: How many.
        family: "city" lists stay near one place and hour; "scatter" lists span the day.
        seed: Fixes the stations and their popularity, and with `day` the customers.
        **settings: Any of the following, where a span is `[lowest, highest]` or one number.
            `day` (0) brings other customers to the same stations, as a forecast needs.
            `stations` (enough for the customers), `plugs` (4 at each) and `popularity` (0.35, the
            log-normal spread of the stations' shares). `periods` (24) of `period_minutes` (60).
            `menu` (60 to 200 in steps of 20) and the span `budget` (61 to 210), in money per unit
            of energy. The spans `inconvenience` (2 to 20, in money), `list_length` (2 to 4 slots),
            `lead` (0 to 3 periods), `energy` (1 unit) and `duration` (1 period).

    Returns:
        An instance, for `solve` or `write_instance`.
    """
    from scenarios.demand.families import Recipe, make_instance
    from scenarios.settings.checking import checked

    given = {"customers": customers, "family": family, "seed": seed, **settings}
    return make_instance(checked(Recipe, given, "generate"))


def generate_log(
    scenario: "Scenario | str | os.PathLike[str]" = "operator",
    tariff: "Tariff | float | str | os.PathLike[str] | None" = None,
    *,
    seed: int | None = None,
) -> "pd.DataFrame":
    """The charging log that a scenario's drivers would leave under a tariff.

    Args:
        scenario: A scenario, its file or a bundled name. All its days are simulated.
        tariff: A `Tariff`, its file, or one price per kWh. By default, `provider.tariff`.
        seed: Fixes the drivers. By default, the scenario's.

    Returns:
        A row for each charge: `station`, `start` and `end` in the local zone, `energy_kwh`, `cost`
        and, where known, `latitude` and `longitude`. Saved as CSV, it serves as `demand.log`.
    """
    from scenarios.made_up_log import made_up_log

    return made_up_log(scenario, tariff, seed)
