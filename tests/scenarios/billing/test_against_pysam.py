"""Bills agree with those of NREL's System Advisor Model."""

import copy
import json

import numpy as np
import pandas as pd
import pytest

from scenarios import bill
from scenarios.readers.rates.urdb import read_rate
from simulator.billing import Load, bills_of
from tests.scenarios.made_up import write

LIMITS = {"kWh": 9000, "kWh daily": 300, "kWh/kW": 60, "kWh/kW daily": 2}


def seeded_rate(rng, unit):
    def structure(periods, price, limit, **more):
        limits = [{"max": limit * (t + 1)} for t in range(rng.integers(1, 3))] + [{}]
        return [
            [
                {"rate": rng.uniform(0, price), "adj": rng.uniform(0, price / 9)} | end | more
                for end in limits
            ]
            for _ in range(periods)
        ]

    def schedule():
        return rng.integers(3, size=(12, 6)).repeat(4, axis=1).tolist()

    rate = {
        "energyratestructure": structure(3, 0.3, LIMITS[unit], unit=unit),
        "demandratestructure": structure(3, 15, 70),
        "flatdemandstructure": structure(2, 20, 90),
        "flatdemandmonths": rng.integers(2, size=12).tolist(),
        "fixedchargefirstmeter": rng.uniform(0, 900),
        "fixedchargeunits": rng.choice(["$/month", "$/year"]),
    }
    for kind in ("energy", "demand"):
        rate |= {f"{kind}{days}schedule": schedule() for days in ("weekday", "weekend")}
    is_yearly = rng.random() < 0.4
    minimum = (300_000, "$/year") if is_yearly else (6000, "$/month")
    return rate | dict(zip(("mincharge", "minchargeunits"), minimum, strict=True))


def by_pysam(rate, power):
    tools = pytest.importorskip("PySAM.UtilityRateTools")
    model = pytest.importorskip("PySAM.Utilityrate5").new()
    model.ElectricityRates.assign(tools.URDBv8_to_ElectricityRates(copy.deepcopy(rate)))
    model.ElectricityRates.rate_escalation = [0]
    model.Lifetime.assign(
        {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0}
    )
    model.SystemOutput.assign({"gen": [0.0] * len(power), "degradation": [0]})
    model.Load.load = power.tolist()
    model.execute()
    out = model.Outputs
    demand = np.add(out.charge_w_sys_dc_fixed_ym[1], out.charge_w_sys_dc_tou_ym[1])
    return np.transpose([out.charge_w_sys_ec_ym[1], demand, out.utility_bill_w_sys_ym[1]])


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("unit", LIMITS)
def test_seeded_rates_with_tiers_of_every_unit(tmp_path, unit, seed):
    rng = np.random.default_rng([seed, list(LIMITS).index(unit)])
    rate = seeded_rate(rng, unit)
    power = rng.exponential(rng.uniform(3, 40, 12).repeat(2920))
    start = pd.Timestamp("2018-01-01", tz="UTC")  # PySAM's year begins on a Monday
    ours = read_rate(write(tmp_path / "rate.json", json.dumps(rate)))
    table = bills_of(Load(("m",), start, 15, power[None]), ours).table
    expected = by_pysam(rate, power)
    assert table[["energy", "demand", "total"]].to_numpy() == pytest.approx(expected, abs=0.005)


def test_real_rates_to_the_cent(shared):
    folder, parts = shared / "cases/bills", ["energy", "demand", "total"]
    for name, expected in pd.read_csv(folder / "expected.csv").groupby("rate"):
        months = bill(folder / "load.csv", shared / "data/rates" / name, timezone="UTC").months
        assert months[parts].to_numpy() == pytest.approx(expected[parts].to_numpy(), abs=0.00501)
