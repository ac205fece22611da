import json

import pytest

from agents.errors import InputError
from scenarios.readers.rates.description import rate_rows, rate_summary
from scenarios.readers.rates.urdb import read_rate
from tests.scenarios.made_up import write
from tests.scenarios.made_up_rates import EVENINGS, NEVER, RATE, write_rate

OLDER = {k: v for k, v in RATE.items() if "fixed" not in k} | {"fixedmonthlycharge": 20}
DOWNLOAD = {k.replace("schedule", "Sched"): v for k, v in RATE.items() if "structure" not in k} | {
    name.replace("structure", "Strux"): [{"tiers": tiers} for tiers in periods]
    for name, periods in RATE.items()
    if "structure" in name
}


@pytest.mark.parametrize(
    "content",
    [
        RATE,
        [RATE],
        json.dumps({"items": [RATE]}),
        {k.upper(): v for k, v in RATE.items()},
        OLDER,
        DOWNLOAD,
    ],
    ids=["bare", "listed", "in a string", "capitals", "older", "download"],
)
def test_every_wrapping_and_spelling_reads_the_same(tmp_path, content):
    usual = rate_summary(read_rate(write_rate(tmp_path / "rate.json")))
    assert rate_summary(read_rate(write(tmp_path / "rate.json", json.dumps(content)))) == usual


def test_a_rate_in_words(tmp_path):
    rows = rate_rows(rate_summary(read_rate(write_rate(tmp_path / "rate.json"))))
    assert [text.strip() for _, text in rows[2:7]] == [
        "per kWh: 0.1",
        "Mon-Fri 21:00-16:00",
        "Sat,Sun",
        "per kWh: 0.3",
        "Mon-Fri 16:00-21:00",
    ]


@pytest.mark.parametrize(
    "field",
    [
        {"demandratchetpercentage": [0.8] * 12},
        {"lookbackPercent": 0.5},
        {"coincidentratestructure": [[{"rate": 3}]]},
        {"fueladjustmentsmonthly": [0.01] * 12},
        {"demandreactivepowercharge": 0.5},
        {"fixedcharge": 7},
    ],
)
def test_a_field_that_is_not_applied_is_named(tmp_path, field):
    (warning,) = read_rate(write_rate(tmp_path / "rate.json", **field)).warnings
    assert next(iter(field)).lower() in warning


def test_a_field_of_zeros_changes_no_bill(tmp_path):
    assert not read_rate(write_rate(tmp_path / "r.json", demandratchetpercentage=[0] * 12)).warnings


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"energyratestructure": None}, "no prices"),
        ({"energyratestructure": [[{"unit": "kWh"}]] * 2}, "no prices"),
        ({"energyratestructure": [[{"rate": 0.1}]]}, "period 1 in month 1 at 16:00"),
        ({"demandratestructure": None}, "demandweekdayschedule names period"),
        ({"flatdemandmonths": [0] * 11 + [2]}, "period 2 in month 12"),
        ({"energyweekendschedule": None}, "no energyweekendschedule"),
        ({"energyweekdayschedule": [*EVENINGS[:11], [0] * 23]}, "12 months of 24 hours"),
        ({"demandweekendschedule": NEVER[0]}, "12 months of 24 hours"),
        ({"flatdemandunit": "kVA"}, "'kVA'"),
        ({"flatdemandstructure": [[{"rate": 1, "unit": "hp"}]]}, "'hp'"),
        ({"flatdemandstructure": [[{"rate": "ten"}]]}, r"\[0\]\[0\].rate is 'ten'"),
        ({"flatdemandstructure": [[{"rate": 1}, {"rate": 2}]]}, "never reached"),
        ({"fixedchargeunits": "$/kW"}, "fixedchargeunits"),
        ({"demandwindow": 7}, "demandwindow is 7"),
    ],
)
def test_a_bad_rate(tmp_path, changes, words):
    with pytest.raises(InputError, match=f"rate.json.*{words}"):
        read_rate(write_rate(tmp_path / "rate.json", **changes))


@pytest.mark.parametrize(
    "content", [{"items": []}, {"items": [RATE, RATE]}, {"error": "key"}, "x", 3]
)
def test_a_file_without_exactly_one_rate(tmp_path, content):
    with pytest.raises(InputError, match="holds"):
        read_rate(write(tmp_path / "rate.json", json.dumps(content)))
