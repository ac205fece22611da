"""Small files for the tests of scenarios."""

import json
from datetime import datetime, timedelta

from typer.testing import CliRunner

from scenarios import load
from scenarios.cli import app


def dpev(*arguments):
    return CliRunner().invoke(app, [str(each) for each in arguments], catch_exceptions=False)


def dpev_json(*arguments):
    result = dpev(*arguments, "--json")
    assert result.exit_code == 0, result.stderr
    return json.loads(result.stdout)


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def scenario(folder, text="seed = 0", changes=None):
    return load(write(folder / "scenario.toml", text)).with_settings(changes or {})


def write_log(path, charges, more_columns=""):
    """Each charge is a station, a local start, minutes, kWh and any further cells."""
    lines = [f"station,start,end,energy_kwh{more_columns}"]
    for station, start, minutes, *rest in charges:
        end = datetime.fromisoformat(start) + timedelta(minutes=minutes)
        lines.append(",".join([station, start, f"{end:%Y-%m-%d %H:%M}", *map(str, rest)]))
    return write(path, "\n".join(lines) + "\n")


def march_charges():
    """Monday 4 to Friday 29 March 2024. A charge's energy is its day of the month.

    A weekday has four charges from 08:00 at North, and a weekend day one at 14:00 at South.
    """
    charges = []
    for day in range(4, 30):
        if datetime(2024, 3, day).weekday() < 5:
            charges += [("North", f"2024-03-{day:02} {8 + i:02}:10", 50, day) for i in range(4)]
        else:
            charges.append(("South", f"2024-03-{day:02} 14:10", 100, day))
    return charges


def small_instance(**changes):
    customers = [
        {"id": "u0", "budget": 90, "inconvenience": 10, "choices": [["A", 0], ["B", 1]]},
        {"id": "u1", "budget": 105, "arrival": 1, "choices": [["A", 1]]},
    ]
    return {
        "format": "dpev-instance/1",
        "periods": 2,
        "prices": [60, 80, 100],
        "energy_cost": [20, 35],
        "stations": [{"id": "A", "spots": 1}, {"id": "B", "spots": [0, 2]}],
        "customers": customers,
        **changes,
    }


def write_instance(path, **changes):
    return write(path, json.dumps(small_instance(**changes)))


def records(customers):
    """Everything about each customer but their id, as plain values."""
    slots = list(zip(customers.list_station.tolist(), customers.list_period.tolist(), strict=True))
    traits = ("arrival", "budget", "inconvenience", "energy", "duration", "segment")
    return [
        {name: getattr(customers, name)[u] for name in traits}
        | {"choices": slots[customers.list_start[u] : customers.list_start[u + 1]]}
        for u in range(len(customers))
    ]
