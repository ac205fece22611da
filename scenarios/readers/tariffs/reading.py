"""Read a tariff file."""

from scenarios.readers.tabular.headers import Vocabulary
from scenarios.readers.tabular.loading import Source, read_table
from scenarios.readers.tariffs.rules import COLUMNS, rule_of
from scenarios.readers.tariffs.tariff import Tariff

_WORDS = Vocabulary(**{name: [name] for name in COLUMNS})


def read_tariff(path: Source, *, timezone: str | None = None) -> Tariff:
    """Read a tariff file."""
    table = read_table(path, _WORDS)
    found = {name: c for name in COLUMNS if (c := _WORDS.find(table, name)) is not None}
    rules = tuple(
        rule_of({name: table.cell(c, index) for name, c in found.items()}, f"{path}, row {row}")
        for index, row in enumerate(table.rows)
    )
    return Tariff(rules, str(path), warnings=tuple(table.warnings))
