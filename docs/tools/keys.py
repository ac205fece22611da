"""Write the page of scenario keys from their declarations: `python docs/tools/keys.py`."""

import json
from itertools import groupby
from pathlib import Path

from scenarios.settings.checking import declared_keys
from scenarios.settings.schema import Settings

PAGE = Path(__file__).parents[1] / "scenario-keys.md"
OPENING = """# Scenario keys

Every key of a [scenario file](scenarios.md). `N` stands for an item of a list of tables, counted
from 0 in `--set`, and `NAME` for a name of yours.
"""


def page() -> str:
    lines = [OPENING]
    for section, keys in groupby(declared_keys(Settings), lambda each: _section(each[0])):
        lines += [f"## {section}\n", "| Key | Default | Unit | Meaning |", "|---|---|---|---|"]
        for key, field in keys:
            if field.is_required():
                default = "required"
            elif field.default in (None, [], {}):
                default = ""
            else:
                default = f"`{json.dumps(field.default)}`"
            unit = field.json_schema_extra["unit"]
            lines.append(f"| `{key}` | {default} | {unit} | {field.description} |")
        lines.append("")
    return "\n".join(lines)


def _section(key: str) -> str:
    return f"`[{key.partition('.')[0]}]`" if "." in key else "Top level"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
