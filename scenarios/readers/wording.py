"""Phrases that the readers' messages share."""

from collections.abc import Iterable


def setting(name: str) -> str:
    """Both spellings, since a reader serves `dpev inspect` and scenarios alike."""
    return f"--{name.replace('_', '-')} (`{name}` in a scenario)"


def name_the_column(role: str) -> str:
    return f"Name the column with --column {role}=HEADER (`columns` in a scenario)."


def quoted(text: object) -> str:
    text = str(text)
    return repr(text if len(text) <= 60 else text[:57] + "...")


def listed(names: Iterable[object], most: int = 20) -> str:
    every = list(names)
    return ", ".join(map(quoted, every[:most])) + (", ..." if len(every) > most else "")
