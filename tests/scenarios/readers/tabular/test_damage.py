"""A damaged file gives a sound result or an InputError, and nothing else."""

import json
import re

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from agents.errors import InputError
from scenarios import readers
from tests.scenarios.readers.logs import test_log, test_ocpi
from tests.scenarios.readers.series import test_prices, test_series_layouts
from tests.scenarios.readers.spreadsheets import test_own_tables
from tests.scenarios.readers.tabular import test_table
from tests.scenarios.readers.tariffs import test_tariff_files

HOURS = pd.date_range("2024-10-27", periods=5, freq="h", tz="Europe/Berlin")
PRICED = "Site,Start,End,Idle time,kWh,Cost (EUR),Price\n" + "".join(
    f"A,2024-05-1{n} 08:00,2024-05-1{n} 10:00,0:30,1{n},{n + 4}.50,0.35\n" for n in range(6)
)
SAMPLES = {
    "log": [test_log.FAULTY, *test_log.LAYOUTS.values(), *test_table.WAYS.values()],
    "log with costs": [PRICED, json.dumps([test_ocpi.record("a"), test_ocpi.record("b", 9)])],
    "tariff": [
        *(way for way in test_tariff_files.WAYS.values() if not callable(way)),
        json.dumps(readers.Tariff.from_rows(test_tariff_files.ROWS).to_ocpi("EUR", "DE", "ABC")),
    ],
    "prices": [
        *(write(HOURS) for _, write, _, _ in test_prices.LAYOUTS.values()),
        *(
            write(test_series_layouts.day("UTC"))
            for *_, write in test_series_layouts.LAYOUTS.values()
        ),
    ],
    "solar": [
        "Size (kW):,4\nMonth,Day,Hour,AC System Output (W)\n1,1,11,5\n1,1,12,7\nTotals,,,12",
        "time,P,G(i)\n20230101:1110,5,1\n20230101:1210,7,1\n",
        "time;kWh\n13.05.2024 12:00;1,5\n13.05.2024 12:15;2,5\n",
    ],
    "customers": list(test_own_tables.LAYOUTS.values()),
    "stations": ["id,plugs,lat,lon,battery\nA,2,50.1,4.2,10\nB,3,50.2,4.3,\n"],
}
SCRAPS = [
    *(bytes([byte]) for byte in b'",;\n\r\t\x00\xff\xc3-.: '),
    b"",
    *(b"0", b"99", b"9" * 30, b"1e999", b"NaN", b"null", b"{}", b"[]", b"[[1,2]]", b"Total", b"@"),
    *(b"24:00", b"2024-02-30", b"9999-12-31 23:59", b"01/02/03", b"1,234", b"+99", b"\\ud800"),
    "\u2212\u0663\u00b2".encode(),
]


def damaged(content, edits):
    """Each edit puts a scrap in, or puts one in place of a word or of the rest of the file."""
    for place, kind, scrap in edits:
        at = place % (len(content) + 1)
        end = {"insert": at, "byte": at + 1, "cut": len(content)}.get(kind, at)
        if kind == "cell" and (cells := list(re.finditer(rb'[^,;\n"]+', content))):
            at, end = cells[place % len(cells)].span()
        content = content[:at] + scrap + content[end:]
    return content


def check(kind, path):
    kind = kind.split()[0]
    try:
        result = getattr(readers, f"read_{kind}")(path)
    except InputError as error:
        assert str(path) in str(error)
        return
    summary = result.summary()
    json.dumps(summary, allow_nan=False)
    if kind == "log":
        assert summary["rows"] == summary["kept"] + len(result.dropped_rows)
        assert (result.charges["end"] > result.charges["start"]).all()
        assert (result.charges["energy"] > 0).all()
        if asked := readers.asked_prices(result):
            json.dumps(asked.summary(), allow_nan=False)
    elif kind in ("prices", "solar"):
        series = result.series
        assert (series.start < series.end).all() and (series.end[:-1] <= series.start[1:]).all()
        assert np.isfinite(series.value).all()


EDITS = st.tuples(
    st.integers(0, 6000),
    st.sampled_from(["insert", "byte", "cell", "cell", "cut"]),
    st.sampled_from(SCRAPS),
)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", SAMPLES)
@settings(max_examples=70)
@given(which=st.integers(0, 199), edits=st.lists(EDITS, min_size=1, max_size=3))
def test_damaged_files(saved, kind, which, edits):
    sample = SAMPLES[kind][which % len(SAMPLES[kind])]
    check(kind, saved(damaged(sample.encode() if isinstance(sample, str) else sample, edits)))


@given(st.sampled_from(list(SAMPLES)), st.binary(max_size=60))
def test_any_bytes(saved, kind, content):
    check(kind, saved(content))
