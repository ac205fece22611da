"""Find a rate's fields in a URDB file, however it is wrapped and however they are spelt."""

import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from agents.errors import InputError
from agents.files import read_json
from scenarios.readers.wording import listed, quoted

MAX_AMOUNT = 1e12

# As the download of the whole database spells them, and as the API does.
_SAME = {
    "ratename": "name",
    "utilityname": "utility",
    "energyratestrux": "energyratestructure",
    "energyweekdaysched": "energyweekdayschedule",
    "energyweekendsched": "energyweekendschedule",
    "demandratestrux": "demandratestructure",
    "demandweekdaysched": "demandweekdayschedule",
    "demandweekendsched": "demandweekendschedule",
    "demandrateunits": "demandrateunit",
    "flatdemandstrux": "flatdemandstructure",
    "flatdemandunits": "flatdemandunit",
}


@dataclass(eq=False)
class Record:
    """One rate's fields by their names in the API, in lower case. Empty ones are left out."""

    path: Path
    fields: dict[str, Any]
    warnings: list[str] = field(default_factory=list)

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}: {message}")

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.path.name}: {message}")

    def text(self, name: str) -> str:
        return " ".join(str(self.fields.get(name, "")).split())[:200]

    def number(self, value: Any, place: str, most: float = MAX_AMOUNT) -> float:
        try:
            number = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError, OverflowError):
            number = math.nan
        if not abs(number) <= most:
            raise self.error(f"{place} is {quoted(value)}. Give a number of a likely size.")
        return number

    def named(self, given: dict[str, Any]) -> dict[str, Any]:
        """An object's fields under one spelling."""
        found: dict[str, Any] = {}
        for key, value in given.items():
            name = key.strip().lower().replace("_", "")
            name = _SAME.get(name, name)
            if value in (None, "", [], {}):
                continue
            if name in found and found[name] != value:
                raise self.error(f"has {quoted(key)} twice, spelt in two ways. Keep one.")
            found[name] = value
        return found


def read_record(path: Path) -> Record:
    record, content = Record(path, {}), read_json(path)
    if isinstance(content, str):
        try:
            content = json.loads(content)
        except (ValueError, RecursionError):
            raise record.error("holds a text that is not JSON. Download it again.") from None
    if isinstance(content, dict):
        by_name = {key.lower(): value for key, value in content.items()}
        if "error" in by_name:
            raise record.error(
                f"holds an error and no rate: {quoted(by_name['error'])}. Download it again."
            )
        content = by_name.get("items", content)
    rates = content if isinstance(content, list) else [content]
    if not rates or not all(isinstance(rate, dict) for rate in rates):
        raise record.error("holds no rate. Give one in the JSON of the Utility Rate Database.")
    if len(rates) > 1:
        names = listed((record.named(rate).get("name", "") for rate in rates[:6]), 5)
        raise record.error(f"holds {len(rates):,} rates: {names}. Keep one under items.")
    record.fields = record.named(rates[0])
    return record
