"""What a run should tell its reader about the scenario."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from simulator.results.wording import counted

__all__ = ["Notes", "SettingError", "a_few", "counted", "spanned"]


@dataclass
class Notes:
    assumptions: list[str] = field(default_factory=list)  # values that the data did not give
    warnings: list[str] = field(default_factory=list)
    policy_warnings: list[str] = field(default_factory=list)  # of keys that its policy ignores
    currencies: dict[str, str] = field(default_factory=dict)  # by the file that names one
    # By key, in words: what an operator must know, and has left to a default.
    unfilled: dict[str, str] = field(default_factory=dict)

    def of_file(self, name: str, warnings: Sequence[str], currency: str | None) -> None:
        self.warnings += warnings
        if currency:
            self.currencies[name] = currency


class SettingError(ValueError):
    """A setting that does not fit the others, or the data. The scenario's name is added later."""


def spanned(span: Sequence[float]) -> str:
    return f"{span[0]:g}" if span[0] == span[-1] else f"{span[0]:g} to {span[-1]:g}"


def a_few(names: Sequence[str]) -> str:
    more = f" and {len(names) - 3:,} more" if len(names) > 3 else ""
    return ", ".join(repr(name) for name in names[:3]) + more
