import copy
import json
import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agents.errors import InputError
from agents.pricing.files.reading import (
    instance_content,
    parse_instance,
    read_instance,
    write_instance,
)

# It has every field of version 1. Later versions must still open it.
SAMPLE = Path(__file__).parents[3] / "formats/instance-1.json"
VERSION_1 = json.loads(SAMPLE.read_text(encoding="utf-8"))
GONE = object()


def changed(path, value):
    content = target = copy.deepcopy(VERSION_1)
    for step in path[:-1]:
        target = target[step]
    if value is GONE:
        del target[path[-1]]
    else:
        target[path[-1]] = value
    return content


def paths(value, prefix=()):
    children = dict(enumerate(value)) if isinstance(value, list) else value
    for key, child in children.items() if isinstance(children, dict) else ():
        yield (*prefix, key)
        yield from paths(child, (*prefix, key))


def test_reads_every_field():
    instance = read_instance(SAMPLE)
    network, supply, customers = instance.network, instance.network.supply, instance.customers
    assert network.stations == ("Harbour", "Södra 駅")
    assert network.spots.tolist() == [[2, 2, 2], [0, 1, 1]]
    assert (network.period_hours, network.closure, network.choice_rule) == (0.5, False, "rank")
    assert supply.grid_limit.tolist() == [math.inf, 40, 55.5]
    assert supply.station_limit.tolist() == [[22] * 3, [math.inf] * 3]
    assert supply.background.tolist() == [2, 2, 2]
    assert supply.solar.tolist() == [[0, 3.5, 1], [0, 0, 0]]
    assert supply.battery_efficiency.tolist() == [0.9, 1]
    assert supply.battery_initial.tolist() == supply.battery_final.tolist() == [4, 0]
    assert customers.segment.tolist() == ["taxi", "private"]
    assert customers.list_start.tolist() == [0, 2, 2]
    assert (customers.list_station.tolist(), customers.list_end.tolist()) == ([0, 1], [2, 3])


def test_a_written_file_holds_the_same_content_one_customer_to_a_line(tmp_path):
    path = tmp_path / "new" / "day.json"
    write_instance(parse_instance(VERSION_1, "test"), path)
    text = path.read_text(encoding="utf-8")
    assert json.loads(text) == instance_content(read_instance(path)) == VERSION_1
    lines = [line.strip(" ,") for line in text.splitlines() if '"budget"' in line]
    assert [json.loads(line) for line in lines] == VERSION_1["customers"]


def test_meters_peak_charges_and_station_costs_are_read_and_written(tmp_path):
    path = SAMPLE.with_name("instance-1-meters.json")
    network = read_instance(path).network
    assert network.meters == ("north", "north", "")
    assert network.slot_cost.tolist() == [[1, 2], [1, 2], [0, 5]]
    afternoon, overall = network.peak_charges
    assert (afternoon.stations.tolist(), afternoon.periods.tolist()) == ([0, 1], [1])
    assert (afternoon.meter, afternoon.paid, afternoon.background) == ("north", 0.5, False)
    assert (overall.stations.tolist(), overall.background) == ([0, 1, 2], True)
    write_instance(read_instance(path), tmp_path / "again.json")
    assert json.loads((tmp_path / "again.json").read_text()) == json.loads(path.read_text())


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32"])
def test_survives_windows(tmp_path, encoding):
    text = json.dumps(VERSION_1, indent=1, ensure_ascii=False).replace("\n", "\r\n")
    (tmp_path / "day.json").write_bytes(text.encode(encoding))
    assert instance_content(read_instance(tmp_path / "day.json")) == VERSION_1


@pytest.mark.parametrize(
    ("path", "value"),
    [
        (("periods",), 3.0),
        (("prices",), [0.4, 0.25, 0.4]),
        (("prices",), np.array([0.25, 0.4])),
        (("stations", 0, "spots"), np.int64(2)),
        (("stations", 1, "battery"), None),
        (("customers", 0, "choices", 1), ("Södra 駅", 1.0)),
    ],
)
def test_other_spellings_mean_the_same(path, value):
    assert instance_content(parse_instance(changed(path, value), "test")) == VERSION_1


def test_empty_markets_are_valid():
    content = {**VERSION_1, "customers": [], "stations": [{"id": "A", "spots": 0}]}
    assert instance_content(parse_instance(content, "test")) == content


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (("format",), GONE, ["format is missing"]),
        (("format",), "dpev-instance/2", ["dpev-instance/2", "Upgrade"]),
        (("format",), "dpev-run/1", ["dpev-run/1", "dpev-instance/1"]),
        (("perods",), 3, ['"perods"', "Did you mean 'periods'"]),
        (("prices",), GONE, ['lacks the key "prices"']),
        (("periods",), 10**12, ["periods is 1000000000000", "1,000,000"]),
        (("periods",), 0, ["periods is 0"]),
        (("periods",), 2.5, ["periods is 2.5", "whole"]),
        (("customers", 0, "arrival"), 0.9999999999999999, ["whole"]),
        (("stations", 0, "meter"), 7, ['station "Harbour"', "meter is 7"]),
        (("stations", 0, "battery"), 5, ["battery is 5", "keys energy, power"]),
        (("peak_charges",), [{"prise": 1}], ["peak_charges[0]", "Did you mean 'price'"]),
        (("peak_charges",), [{"price": 1, "periods": [3]}], ["periods[0] is 3", "0 to 2"]),
        (("peak_charges",), [{"price": 1, "stations": ["Harbor"]}], ["Did you mean 'Harbour'"]),
        (("prices",), [], ["at least one price"]),
        (("prices", 1), "0.4", ['prices[1] is "0.4"', "without quotes"]),
        (("prices", 1), 1e300, ["prices[1] is 1e+300"]),
        (("energy_cost",), [1, 2], ["energy_cost is a list of 2", "periods is 3"]),
        (("energy_cost", 2), math.nan, ["energy_cost[2] is NaN"]),
        (("closure",), "false", ['closure is "false"']),
        (("choice_rule",), "ranked", ['choice_rule is "ranked"']),
        (("grid_limit", 1), -1, ["grid_limit[1] is -1", "null"]),
        (("stations", 1, "id"), "Harbour", ['station "Harbour" (stations[1])', "duplicate id"]),
        (("stations", 1, "spots", 2), True, ["Södra 駅", "spots[2] is true"]),
        (("stations", 0, "battery", "initial"), 11, ["battery.initial is 11", "0 to 10"]),
        (("stations", 0, "battery", "efficiency"), 90, ["battery.efficiency is 90"]),
        (("stations", 0, "battery", "powr"), 1, ["battery has", "Did you mean 'power'"]),
        (("customers", 1), "u1", ["customers[1]", "Give an object"]),
        (("customers", 1, "id"), "u0", ["duplicate id", "customers[0]"]),
        (("customers", 1, "id"), 7, ["customers[1]", "id is 7"]),
        (("customers", 1, "id"), "\ud800", ["Unicode"]),
        (("customers", 1, "budjet"), 1, ['customer "u1"', "Did you mean 'budget'"]),
        (("customers", 1, "budget"), math.inf, ['customer "u1"', "budget is Infinity"]),
        (("customers", 1, "energy"), 0, ["energy is 0"]),
        (("customers", 1, "arrival"), 3, ["arrival is 3", "0 to 2"]),
        (("customers", 0, "arrival"), 1, ['choices[0] is ["Harbour", 0]', "before the arrival"]),
        (("customers", 0, "choices", 1, 0), "Harbor", ['"Harbor"', "Did you mean 'Harbour'"]),
        (("customers", 0, "choices", 1, 1), 2, ["duration of 2", "past the last period"]),
        (("customers", 0, "choices", 1, 1), 3, ["period of choices[1] is 3"]),
        (("customers", 0, "choices", 1, 1), True, ["period of choices[1] is true"]),
        (("customers", 0, "choices", 1), ["Harbour", 0], ["listed twice", "choices[0]"]),
        (("customers", 0, "choices"), ["Harbour", 0], ['choices[0] is "Harbour"', '["A", 0]']),
    ],
)
def test_bad_input_is_named(path, value, words):
    with pytest.raises(InputError) as error:
        parse_instance(changed(path, value), "day.json")
    assert str(error.value).startswith("day.json: ")
    assert [word for word in words if word not in str(error.value)] == []


def test_sizes_are_refused_before_they_are_allocated():
    wide = {**VERSION_1, "periods": 10**6, "stations": [{"id": "A", "spots": 1}] * 10**5}
    wide |= {"energy_cost": 1, "grid_limit": None}
    with pytest.raises(InputError, match="100,000 stations over 1,000,000 periods"):
        parse_instance(wide, "test")
    charge = {"budget": 1, "duration": 10**6, "choices": [["A", 0]]}
    long = {
        "format": "dpev-instance/1", "periods": 10**6, "prices": [1], "energy_cost": 0,
        "stations": [{"id": "A", "spots": 1}],
        "customers": [{"id": str(u), **charge} for u in range(201)],
    }  # fmt: skip
    with pytest.raises(InputError, match="201,000,000 periods"):
        parse_instance(long, "test")


ANY_JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=3),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner),
    max_leaves=4,
)


@settings(max_examples=250)
@given(st.sampled_from(list(paths(VERSION_1))), ANY_JSON | st.sampled_from([GONE, 10**400]))
def test_damage_gives_an_instance_or_a_message(path, value):
    try:
        instance = parse_instance(changed(path, value), "day.json")
    except InputError as error:
        assert str(error).startswith("day.json: ")
    else:
        content = instance_content(instance)
        assert instance_content(parse_instance(content, "again")) == content


@pytest.mark.parametrize("own", ["notes", '{"format": "dpev-run/1"}', "[1]"])
def test_writing_replaces_an_instance_and_nothing_else(tmp_path, own):
    instance, path = parse_instance(VERSION_1, "test"), tmp_path / "day.json"
    path.write_text('{"format": "dpev-instance/1"}')
    write_instance(instance, path)
    assert len(read_instance(path).customers) == 2
    path.write_text(own)
    for taken in (path, tmp_path):
        with pytest.raises(InputError, match="is not a dpev instance"):
            write_instance(instance, taken)
    assert [file.read_text() for file in tmp_path.iterdir()] == [own]


def test_what_a_file_cannot_hold_is_refused_not_dropped():
    instance = parse_instance(VERSION_1, "test")
    billed_twice = replace(instance.network, billing=np.array([0, 0, 1]))
    with pytest.raises(InputError, match="several billing periods"):
        instance_content(replace(instance, network=billed_twice))
    without_first = instance.customers.listing(np.array([False, True]))
    with pytest.raises(InputError, match="skips a rank"):
        instance_content(replace(instance, customers=without_first))
