"""Read a tariff file, which is a table or OCPI."""

import re
from collections.abc import Mapping
from pathlib import Path

from agents.files import marked_encoding, read_bytes, read_json
from scenarios.readers.datetimes.date_order import checked_order
from scenarios.readers.datetimes.zones import checked_zone
from scenarios.readers.tabular.headers import checked_roles
from scenarios.readers.tabular.loading import Source, read_table
from scenarios.readers.tariffs.ocpi_reading import ocpi_objects, read_ocpi
from scenarios.readers.tariffs.rules import COLUMNS, MAX_ROWS
from scenarios.readers.tariffs.table_reading import TARIFF, read_rules
from scenarios.readers.tariffs.tariff import Tariff
from scenarios.readers.values.money import money_unit_in

MAX_BYTES = 64 << 20


def read_tariff(
    path: Source,
    *,
    timezone: str | None = None,
    currency: str | None = None,
    columns: Mapping[str, str] | None = None,
    unit: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
) -> Tariff:
    """Read a table of prices, or OCPI 2.2.1 tariffs.

    Args:
        path: A CSV, .xlsx, JSON or Parquet table, or OCPI's JSON.
        timezone: The local zone, for the dates on which an OCPI tariff begins and ends.
        currency: The one that is expected, such as "EUR". It helps to notice hundredths.
        columns: The header, or number from 1, for each column that is not recognised.
        unit: Such as "p/kWh", in place of the header's.
        date_order: "dmy", "mdy" or "ymd".
        decimal: The decimal mark, "." or ",".
        encoding: Such as "cp1251", if the text is not Unicode.
        sheet: The name of a workbook's sheet.

    Returns:
        The tariff, in whole money per kWh.

    Raises:
        InputError: If a cell is bad or ambiguous, or a component cannot be simulated.
    """
    path = Path(path)
    named, order = checked_roles(path, columns, COLUMNS), checked_order(path, date_order)
    timezone = None if timezone is None else checked_zone(path, timezone)
    expected = money_unit_in(currency).currency if currency else None
    if _may_be_ocpi(read_bytes(path, MAX_BYTES)) and (objects := ocpi_objects(read_json(path))):
        rules, stated, warnings = read_ocpi(path, objects, timezone)
    else:
        table = read_table(
            path,
            TARIFF,
            columns=named,
            decimal=decimal,
            encoding=encoding,
            sheet=sheet,
            totals=False,
        )
        if len(table) > MAX_ROWS:
            raise table.error(
                f"has {len(table):,} rows, over the limit of {MAX_ROWS:,}. Keep fewer."
            )
        table.refuse_overfull()
        rules, stated = read_rules(table, named, unit, order, expected)
        warnings = table.warnings
    if expected and stated and stated not in (expected, "USD"):
        warnings.append(f"{path.name}: is in {stated}, not {expected}. Nothing is converted.")
    return Tariff(tuple(rules), str(path), stated, tuple(warnings))


def _may_be_ocpi(data: bytes) -> bool:
    text = data.decode(marked_encoding(data) or "utf-8", "ignore")
    return bool(re.search(r'"(elements|price_components)"\s*:', text))
