"""OCPI's charge records and sessions."""

import json

import pytest

from scenarios.readers import read_log


def record(id, hour=8, location=None, **fields):
    return {
        "country_code": "NL",
        "party_id": "AAA",
        "id": id,
        "start_date_time": f"2024-05-13T{hour:02}:00:00",
        "end_date_time": f"2024-05-13T{hour + 2:02}:00:00",
        "cdr_location": location or {"id": "L1", "name": "Market"},
        "currency": "EUR",
        "total_cost": {"excl_vat": 4.0, "incl_vat": 4.84},
        "total_energy": 10,
        "total_time": 2,
        "last_updated": "2024-05-14T00:00:00Z",
    } | fields


@pytest.fixture
def read(saved):
    return lambda *records: read_log(saved(json.dumps(records)), timezone="Europe/Amsterdam")


@pytest.mark.parametrize("cost", [{"excl_vat": 4, "incl_vat": 5}, {"before_taxes": 4}, 4])
def test_times_are_in_utc_and_costs_without_tax(read, cost):
    log = read(record("a", total_cost=cost, total_parking_time=0.5))
    charge = log.charges.iloc[0]
    assert (charge["start"].hour, charge["cost"], charge["charging_minutes"]) == (10, 4, 90)
    assert (log.currency, log.warnings) == ("EUR", ())


def test_the_price_leaves_out_other_fees(read):
    charges = read(record("a", total_energy_cost={"excl_vat": 3})).charges
    assert charges[["cost", "price"]].to_numpy().tolist() == [[4, 0.3]]


def test_a_credit_cancels_its_own_operators_record(read):
    credit = record("a-C", credit=True, credit_reference_id="A")
    log = read(record("a"), credit, record("b", total_energy=8), record("a", party_id="BBB"))
    assert sorted(log.charges["energy"]) == [8, 10]
    assert log.dropped == {"credit record": 1, "cancelled by a credit record": 1}


def test_of_a_session_that_is_sent_again_the_latest_counts(read):
    def session(id, kwh, minute, status="COMPLETED"):
        times = {"start_date_time": "2024-05-13T08:00:00Z", "end_date_time": "2024-05-13T09:00:00Z"}
        updated = {"last_updated": f"2024-05-13T09:{minute}:00Z", "status": status}
        return {"id": id, "location_id": "L1", "kwh": kwh, **times, **updated}

    log = read(session("a", 9, 30), session("a", 4, 10), session("b", 5, 10, "INVALID"))
    assert log.charges[["station", "energy"]].to_numpy().tolist() == [["L1", 9]]


def test_the_id_identifies_a_location(read):
    places = [
        {"id": "L1", "name": "Old name"},
        {"id": "l1", "name": "Shop"},
        {"id": "L2", "name": "Shop"},
        {"id": "L3", "address": "1 High St"},
        {"id": "L4"},
    ]
    log = read(*(record(str(n), n, place) for n, place in enumerate(places)))
    assert log.sites["charges"].to_dict() == {
        "1 High St": 1,
        "L4": 1,
        "Shop (L2)": 1,
        "Shop (l1)": 2,
    }
