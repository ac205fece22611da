"""One small log, saved in many ways, is always the same log."""

import csv
import datetime
import gzip
import io
import json
import pickle
import zipfile

import openpyxl
import pandas as pd
import pyarrow as pa
import pytest
from pyarrow import parquet

from agents.errors import InputError
from scenarios.readers import read_log
from scenarios.readers.tabular import limits

HEADER = ["Site", "Start", "End", "Energy (kWh)"]
ROWS = [
    ["Café, North", "2024-05-13 08:00:00", "2024-05-13 09:30:00", "7.125"],
    ["Quay", "2024-05-14 23:00:00", "2024-05-15 01:00:00", "12.5"],
    ["Quay", "2024-05-15 10:00:00", "2024-05-15 10:45:00", "30"],
]
CHARGES = [(site, start, end, float(energy)) for site, start, end, energy in ROWS]


def text(rows=(HEADER, *ROWS), **dialect):
    file = io.StringIO()
    csv.writer(file, **{"lineterminator": "\n", **dialect}).writerows(rows)
    return file.getvalue()


def charges(path, **options):
    found = read_log(path, timezone="Europe/Paris", **options).charges
    return [(s, f"{a:%F %T}", f"{b:%F %T}", e) for s, a, b, e in found.itertuples(index=False)]


def zipped(**members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return file.getvalue()


def workbook(**sheets):
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(file)
    return file.getvalue()


moment = datetime.datetime.fromisoformat
TYPED = [[site, moment(start), moment(end), energy] for site, start, end, energy in CHARGES]
FRAME = pd.DataFrame(TYPED, columns=HEADER)
RECORDS = [dict(zip(HEADER, row, strict=True)) for row in CHARGES]
CLEAN = text()
WAYS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": text(delimiter="\t").encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-le"),
    "UTF-32": CLEAN.encode("utf-32"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "Windows line ends": text(lineterminator="\r\n") + "\x1a",
    "old Mac line ends": text(lineterminator="\r"),
    "decimal commas": text(delimiter=";").replace(".", ","),
    "quoted decimal commas": text(quoting=csv.QUOTE_ALL).replace(".", ","),
    "bars": text(delimiter="|"),
    "separator line": "sep=;\n" + text(delimiter=";"),
    "padded": text(quoting=csv.QUOTE_ALL).replace('","', '", "'),
    "titles": "Monthly report\nMade:,2024-06-01\n\n" + CLEAN,
    "comments": "# Exported: 2024-06-01, by site, start and end\n" + CLEAN,
    "empty rows": text([HEADER, [], ROWS[0], [""] * 4, ["  "], *ROWS[1:], [], []]),
    "totals": CLEAN + "Total,,,49.625\n\nAll times are local times.\n",
    "header again": text([HEADER, ROWS[0], HEADER, *ROWS[1:]]),
    "units row": text([["Site", "Start", "End", "Energy"], ["", "", "", "kWh"], *ROWS]),
    "group row": text([["Where", "DatetimeColumns", "", "Amount"], HEADER, *ROWS]),
    "ragged": text([[*HEADER, "Note"], ROWS[0], [*ROWS[1], "x"], [*ROWS[2], "", "", ""]]),
    "line break in a cell": text([[*HEADER, "Note"], *([*row, "a\nb, c"] for row in ROWS)]),
    "reversed": text([row[::-1] for row in (HEADER, *ROWS[::-1])]),
    "capitals": text([[name.upper() + " " for name in HEADER], *ROWS]),
    "no header": text(ROWS),
    "units in cells": text([[*HEADER[:3], "Energy"], *([*r[:3], r[3] + " kWh"] for r in ROWS)]),
    "exponents": text([HEADER, *([*row[:3], f"{float(row[3]):E}"] for row in ROWS)]),
    "gzip": gzip.compress(CLEAN.encode()),
    "zip": zipped(log=CLEAN),
    "workbook": workbook(Notes=[["About this"]], Data=[[], ["Report"], HEADER, *TYPED]),
    "workbook of text": workbook(Data=[[None, *row] for row in (HEADER, *ROWS)]),
    "JSON": json.dumps(RECORDS),
    "JSON in an envelope": json.dumps({"result": {"links": [{"a": 1}] * 9, "rows": RECORDS}}),
    "JSON Lines": "\n".join(map(json.dumps, RECORDS)),
    "JSON by column": pd.DataFrame(RECORDS).to_json(),
    "JSON by row": pd.DataFrame(RECORDS).to_json(orient="index"),
    "JSON split": pd.DataFrame(RECORDS).to_json(orient="split"),
    "GeoJSON": json.dumps({"features": [{"properties": record} for record in RECORDS]}),
    "Parquet": FRAME.to_parquet(),
    "Parquet with zones": FRAME.assign(
        **{name: FRAME[name].dt.tz_localize("Europe/Paris") for name in ("Start", "End")}
    ).to_parquet(),
}


@pytest.mark.parametrize("way", WAYS)
def test_every_way_of_saving_gives_the_same_charges(saved, way):
    path = saved(WAYS[way])
    assert charges(path) == CHARGES
    assert read_log(path).rows == 3


@pytest.mark.parametrize(
    ("way", "words"),
    [("Windows-1252", "Windows-1252"), ("totals", "totals row"), ("no header", "no header row")],
)
def test_what_is_assumed_or_skipped_is_reported(saved, way, words):
    assert words in " ".join(read_log(saved(WAYS[way])).warnings)


REFUSED = {
    "is empty": b"",
    "no rows of data": text([HEADER]),
    "old .xls": b"\xd0\xcf\x11\xe0" + bytes(100),
    "web page": "<!DOCTYPE html><p>Sign in",
    "cut short": WAYS["workbook"][:900],
    "not a readable Parquet": WAYS["Parquet"][:900],
    "archive of 'a', 'b'": zipped(a=CLEAN, b=CLEAN),
    "line 1, column .*not valid JSON": WAYS["JSON"][:90],
    "nested deeper than the limit of 32": '{"a":' * 40 + "1" + "}" * 40,
    "nested deeper": "[" * 200_000,
    "neither UTF-8 nor Windows-1252": CLEAN.replace("Café", "Вокзал").encode("cp1251"),
    "row 3: a quotation mark": CLEAN.replace("Quay", '"Quay', 1),
    "row 2: has more cells": CLEAN.replace(".", ","),
    "no column for the energy.*'Amount'": CLEAN.replace("Energy (kWh)", "Amount"),
    "both called 'Site'": text([[*HEADER, "Site"], *([*row, "x"] for row in ROWS)]),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_file_that_cannot_be_read_is_refused_with_its_cause(saved, message):
    with pytest.raises(InputError, match=message):
        read_log(saved(REFUSED[message]))


def test_an_encoding_can_be_given(saved):
    path = saved(CLEAN.replace("Café", "Вокзал").encode("cp1251"))
    assert charges(path, encoding="cp1251")[0][0] == "Вокзал, North"
    with pytest.raises(InputError, match="'klingon' is unknown"):
        read_log(path, encoding="klingon")


def test_a_sheet_can_be_chosen_and_others_are_mentioned(saved):
    path = saved(workbook(May=[HEADER, TYPED[0]], June=[HEADER, *TYPED[1:]]), ".xlsx")
    assert "'May' and not 'June'" in read_log(path).warnings[0]
    assert charges(path, sheet="june") == CHARGES[1:]
    with pytest.raises(InputError, match="Did you mean 'June'"):
        read_log(path, sheet="Jume")


def test_a_typed_number_is_never_taken_for_thousands(saved):
    rows = [["Site", "Start", "End", "Wh"], [*TYPED[0][:3], 7.125], [*TYPED[1][:3], "2,5"]]
    assert [row[3] for row in charges(saved(workbook(Data=rows)))] == [0.007125, 0.0025]


@pytest.mark.parametrize(
    ("limit", "value", "ways"),
    [
        ("MAX_ROWS", 2, ["clean", "workbook", "JSON", "Parquet"]),
        ("MAX_COLUMNS", 3, ["clean", "workbook", "JSON", "Parquet"]),
        ("MAX_BYTES", 100, ["clean"]),
    ],
)
def test_limits_hold_in_every_format(saved, monkeypatch, limit, value, ways):
    monkeypatch.setattr(limits, limit, value)
    for way in ways:
        with pytest.raises(InputError, match="over the limit"):
            read_log(saved(WAYS[way]))


@pytest.mark.parametrize("pack", [lambda s: gzip.compress(s.encode()), lambda s: zipped(log=s)])
def test_the_size_limit_holds_once_unpacked(saved, monkeypatch, pack):
    monkeypatch.setattr(limits, "MAX_BYTES", 5000)
    with pytest.raises(InputError, match="unpacks to more"):
        read_log(saved(pack(CLEAN * 100)))


def test_a_result_survives_pickling(saved):
    log = read_log(saved(CLEAN))
    assert pickle.loads(pickle.dumps(log)).summary() == log.summary()


def test_a_stray_cell_far_away_fills_no_cells_between(saved):
    book = openpyxl.load_workbook(io.BytesIO(workbook(Data=[HEADER, *TYPED])))
    book.active.cell(240_000, 1999, "x")
    book.save(path := saved(b"", ".xlsx"))
    log = read_log(path)
    assert (len(log.charges), log.dropped_rows["row"].tolist()) == (len(TYPED), [240_000])


def repeated_parquet(text, rows, columns):
    column = pa.DictionaryArray.from_arrays(pa.repeat(pa.scalar(0, pa.int8()), rows), [text])
    parquet.write_table(
        pa.table(dict.fromkeys(map(str, range(columns)), column)), data := io.BytesIO()
    )
    return data.getvalue()


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: "Start,End,kWh" + ",x" * 1900 + "\n1,2" * 200_000, "spreads over"),
        (lambda: json.dumps([{str(n % 1900): 1} for n in range(20_000)]), "spreads over"),
        (lambda: repeated_parquet("x", 1_000_000, 6), "spreads over"),
        (lambda: repeated_parquet("x" * 50_000, 100_000, 1), "unpacks to more"),
        (lambda: gzip.compress(bytes(1 << 20)) * 100, "unpacks to more"),
    ],
)
def test_a_small_file_cannot_grow_into_a_large_job(saved, make, message):
    with pytest.raises(InputError, match=message):
        read_log(saved(make()))
