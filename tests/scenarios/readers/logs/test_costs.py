"""What charges cost, and how long they drew power."""

import numpy as np
import pytest

from scenarios.readers import read_log

ENERGY = (10, 20, 40)


def log_with(saved, header, cells, **options):
    rows = (
        f"2024-05-13 0{n}:00;2024-05-13 0{n + 2}:00;{kwh};{cell}"
        for n, (kwh, cell) in enumerate(zip(ENERGY, cells, strict=True))
    )
    path = saved("\n".join([f"Start;End;kWh;{header}", *rows]))
    return read_log(path, timezone="UTC", **options)


def about_money(log):
    return [warning for warning in log.warnings if "names no stations" not in warning]


COSTS, PRICES, CENTS = ("3.5", "7", "14"), ("0.35",) * 3, ("350", "700", "1400")


@pytest.mark.parametrize(
    ("header", "cells", "currency"),
    [
        *((header, COSTS, None) for header in (
            "Cost", "Fee", "Amt", "Total cost incl. VAT", "Amount paid", "Gesamtbetrag", "Kosten",
            "Montant TTC", "Coût de la recharge", "Importe", "Bedrag", "Kostnad", "Price", "Prix",
        )),
        *((header, PRICES, None) for header in (
            "Price", "Price per kWh", "price_per_kwh", "Unit price", "Preis pro kWh", "Tariff",
            "Cost/kWh",
        )),
        ("Cost (£)", COSTS, "GBP"),
        ("total_cost_usd", COSTS, "USD"),
        ("Cost", ("€3.50", "7,00 €", "EUR 14"), "EUR"),
        ("Beløp", ("kr 3,50", "kr 7,-", "kr 14,-"), None),
        ("Cost;Currency", ("3.5;CHF", "7;CHF", "14;CHF"), "CHF"),
        ("Cost (p)", CENTS, "GBP"),
        ("amount_cents", CENTS, None),
        ("Price (ct/kWh)", ("35",) * 3, None),
        ("Tariff;Start fee;Idle fee;Total cost", [f"Basic;1;0;{c}" for c in COSTS], None),
        ("Amount (kWh);Price", [f"{e};{c}" for e, c in zip(ENERGY, COSTS, strict=True)], None),
    ],
)  # fmt: skip
def test_costs_and_prices_by_their_usual_headers(saved, header, cells, currency):
    log = log_with(saved, header, cells)
    assert log.charges["cost"].tolist() == pytest.approx([3.5, 7, 14])
    assert log.charges["price"].tolist() == pytest.approx([0.35] * 3)
    assert log.currency == currency
    assert not [warning for warning in about_money(log) if "as the energy" not in warning]


def test_hundredths_that_do_not_say_so(saved):
    unknown = log_with(saved, "Cost", CENTS)
    assert unknown.charges["cost"][0] == 350
    assert "35 per kWh" in about_money(unknown)[0] and "cost_unit" in about_money(unknown)[0]
    euros = log_with(saved, "Cost (EUR)", CENTS)
    assert euros.charges["cost"][0] == 3.5
    assert "hundredths of EUR" in about_money(euros)[0]
    for header, unit, cost in (
        ("Cost", "cents", 3.5),
        ("Cost (EUR)", "whole", 350),
        ("Cost (JPY)", None, 350),
    ):
        log = log_with(saved, header, CENTS, cost_unit=unit)
        assert (log.charges["cost"][0], about_money(log)) == (cost, [])


@pytest.mark.parametrize(
    ("cell", "reason"),
    [("", "missing"), ("-7", "negative"), ("see invoice", "unreadable"), ("£7", "in GBP")],
)
def test_a_bad_cost_is_reported_and_its_charge_kept(saved, cell, reason):
    log = log_with(saved, "Cost", ("€3.5", cell, "€14"))
    assert log.charges["cost"].tolist() == pytest.approx([3.5, np.nan, 14], nan_ok=True)
    assert f"1 charge ({reason}: 1)" in about_money(log)[0] and "row 3" in about_money(log)[0]


def test_columns_of_money_can_be_named_and_are_optional(saved):
    assert list(log_with(saved, "X", COSTS).charges) == ["station", "start", "end", "energy"]
    assert log_with(saved, "X", COSTS, columns={"cost": "X"}).charges["cost"][0] == 3.5
    assert log_with(saved, "Price", COSTS, columns={"price": "Price"}).charges["cost"][0] == 35


@pytest.mark.parametrize(
    ("header", "cells"),
    [
        ("Charging Time (hh:mm:ss)", ("0:30:00", "2:05:00", "")),
        ("Charge.Duration", ("30", "125", "0")),
        ("Ladedauer (h)", ("0,5", "2", "-1")),
        ("Durée de charge", ("30 min", "2h", "?")),
        ("Idle time (min)", ("90", "0", "")),
        ("doneChargingTime", ("2024-05-13T00:30Z", "2024-05-13T03:00Z", "")),
    ],
)
def test_the_time_charging_lies_within_the_stay(saved, header, cells):
    minutes = log_with(saved, header, cells).charges["charging_minutes"]
    assert minutes.tolist() == pytest.approx([30, 120, np.nan], nan_ok=True)
