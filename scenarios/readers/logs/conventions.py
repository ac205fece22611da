"""What a log's format settles beyond its fields' names: OCPI's rules, and Zaptec's zone."""

from collections import Counter
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from agents.pricing.core.arrays import Bools
from scenarios.readers.tabular.cells import text_array
from scenarios.readers.tabular.headers import squashed
from scenarios.readers.tabular.table import Table
from scenarios.readers.values.sites import name_key

_LOCATIONS = ("cdr_location", "location")  # from version 2.2, and before it
_WITHOUT_TAX = (".excl_vat", ".before_taxes", "")
_VOID_FLAGS = ("void", "voided", "deleted")
_UNITS = {"total_energy": "kWh", "total_time": "hours", "total_parking_time": "hours"}


@dataclass(frozen=True)
class Conventions:
    """What a log's format settles."""

    table: Table
    columns: dict[str, str]  # role to header
    zone: str | None  # of the times that carry none
    void: dict[str, Bools]  # rows that are no charges, by reason


def conventions_of(table: Table) -> Conventions:
    if _is_ocpi(table):
        return _of_ocpi(table)
    flags = [name for name in table.headers if squashed(name).removeprefix("is") in _VOID_FLAGS]
    void = {"marked as void": _is_true(_field(table, *flags)).to_numpy()} if flags else {}
    return Conventions(table, {}, "UTC" if "CommitEndDateTime" in table.headers else None, void)


def _is_true(texts: pd.Series) -> pd.Series:
    return texts.str.lower().isin(("true", "yes", "1"))


def _is_ocpi(table: Table) -> bool:
    headers = set(table.headers)
    marks = ("last_updated", "auth_method", "party_id", "cdr_token.uid", "cdr_location.id")
    return (
        bool(headers & {"total_energy", "kwh"})
        and bool(headers & {"start_date_time", "start_datetime"})
        and bool(headers.intersection(marks))
    )


def _of_ocpi(table: Table) -> Conventions:
    """Times are in UTC, ids identify locations, and a credit record cancels another."""
    headers = [f"{name} ({_UNITS[name]})" if name in _UNITS else name for name in table.headers]
    columns, roles = list(table.columns), {}
    for role, name in (("cost", "total_cost"), ("energy_cost", "total_energy_cost")):
        if found := [name + part for part in _WITHOUT_TAX if _field(table, name + part).any()]:
            roles[role] = found[0]
    if "total_parking_time" in table.headers:
        roles["idle_duration"] = headers[table.headers.index("total_parking_time")]
    if (names := _location_names(table)).any():
        headers, columns = [*headers, "OCPI location"], [*columns, text_array(names.tolist())]
        roles["station"] = headers[-1]
    return Conventions(replace(table, headers=headers, columns=columns), roles, "UTC", _void(table))


def _field(table: Table, *names: str) -> pd.Series:
    """In each row the first of these fields that is filled, or nothing."""
    texts = pd.Series("", range(len(table)), object)
    for name in filter(table.headers.__contains__, names):
        cells = pc.utf8_trim_whitespace(table.columns[table.headers.index(name)])
        texts = texts.mask(texts == "", cells.to_numpy(zero_copy_only=False))
    return texts


def _identity(table: Table, *names: str) -> pd.Series:
    """An id holds within its operator, and its letter case does not matter."""
    ids = _field(table, *names)
    full = _field(table, "country_code") + "*" + _field(table, "party_id") + "*" + ids
    return full.str.upper().mask(ids == "", "")


def _location_names(table: Table) -> pd.Series:
    """A name is optional and only for display, so it is made unique by the id."""
    id_fields = [*(f"{location}.id" for location in _LOCATIONS), "location_id"]
    names, addresses = (
        _field(table, *(f"{location}.{part}" for location in _LOCATIONS))
        for part in ("name", "address")
    )
    rows = pd.DataFrame({"name": names, "address": addresses, "id": _field(table, *id_fields)})
    identity = _identity(table, *id_fields)
    rows = rows.mask(rows == "")
    places = rows[identity != ""].groupby(identity).last()  # the latest that is filled
    label = places["name"].fillna(places["address"]).fillna(places["id"])
    for detail in (places["id"], places.index.to_series()):
        shared = Counter(map(name_key, label))
        twice = np.array([shared[name_key(name)] > 1 for name in label], np.bool_)
        label = label.mask(twice, label + " (" + detail + ")")
    without_id = names.mask(names == "", addresses)
    return without_id.mask(identity != "", identity.map(label))


def _void(table: Table) -> dict[str, Bools]:
    identity = _identity(table, "id")
    is_credit = _is_true(_field(table, "credit"))
    credited = set(_identity(table, "credit_reference_id")[is_credit]) - {""}
    # A session is sent again whenever it changes, and pages of records may overlap.
    versions = pd.DataFrame({"id": identity, "start": _field(table, "start_date_time")})
    by_age = _field(table, "last_updated").sort_values(kind="stable").index
    outdated = versions.loc[by_age].duplicated(keep="last").sort_index() & (identity != "")
    return {
        "credit record": is_credit.to_numpy(),
        "cancelled by a credit record": identity.isin(credited).to_numpy(),
        "invalid session": (_field(table, "status").str.upper() == "INVALID").to_numpy(),
        "sent again later": outdated.to_numpy(),
    }
