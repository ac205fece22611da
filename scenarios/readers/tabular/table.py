"""A table of text cells, which is what every kind of file becomes before it is understood."""

import re
import unicodedata
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from agents.errors import InputError
from agents.pricing.core.arrays import Bools, Ints
from scenarios.readers.wording import quoted

TEXT = pa.large_string()
POOL = pa.system_memory_pool()  # on a large file, Arrow's own spends longer getting pages
MISSING = frozenset(
    ["", "-", "--", "na", "n/a", "n.a.", "n/e", "#n/a", "nan", "nat", "null", "none", "\\n"]
)
_SAMPLE = 200
_INVISIBLE = re.compile("[\x00\u200b\u200e\u200f\ufeff]")


@dataclass(eq=False)
class Table:
    path: Path
    headers: list[str]
    columns: list[pa.Array]  # of TEXT, without nulls
    rows: Ints  # each row's number in the file, from 1
    overfull: Bools  # rows with more cells than the header has, which cannot be trusted
    has_header: bool = True
    preamble: list[str] = field(default_factory=list)  # the lines around the table
    separator: str | None = None
    decimal: str | None = None  # as the user set it
    warnings: list[str] = field(default_factory=list)
    _samples: dict[int, list[str]] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.rows)

    def text(self, column: int) -> pa.Array:
        return pc.ascii_trim(self.columns[column], " \t\r\n\x00", memory_pool=POOL)

    def cell(self, column: int, index: int) -> str:
        return tidy(self.columns[column][int(index)].as_py())

    def sample(self, column: int) -> list[str]:
        """Some cells that have a value, from all over the column."""
        if column not in self._samples:
            self._samples[column] = self._draw_sample(self.columns[column])
        return self._samples[column]

    @staticmethod
    def _draw_sample(cells: pa.Array) -> list[str]:
        offsets = np.frombuffer(cells.buffers()[1], np.int64)[cells.offset :][: len(cells) + 1]
        filled = np.flatnonzero(offsets[1:] != offsets[:-1])
        # Multiples of the golden ratio do not fall in step with a daily pattern.
        spread = np.arange(_SAMPLE) * 0.6180339887 % 1 * len(filled)
        picks = filled if len(filled) <= _SAMPLE else filled[np.sort(spread.astype(np.int64))]
        texts = map(tidy, cells.take(picks).to_pylist())
        return [text for text in texts if text.lower() not in MISSING]

    def labels(self, column: int) -> tuple[Ints, list[str]]:
        """Each row's index into the column's different texts, once these are tidied."""
        encoded = self.columns[column].dictionary_encode()
        number: dict[str, int] = {}
        merged = [
            number.setdefault(tidy(text), len(number)) for text in encoded.dictionary.to_pylist()
        ]
        return np.array(merged, np.int64)[encoded.indices.to_numpy()], list(number)

    def where(self, keep: Bools) -> Self:
        """These rows only. Warnings still go to the same list."""
        if keep.all():
            return self
        mask = pa.array(keep)
        columns = [pc.filter(column, mask, memory_pool=POOL) for column in self.columns]
        return replace(self, columns=columns, rows=self.rows[keep], overfull=self.overfull[keep])

    def warn(self, message: str) -> None:
        self.warnings.append(f"{self.path.name}: {message}")

    def error(self, message: str) -> InputError:
        return InputError(f"{self.path}: {message}")

    def fault(self, column: int, index: int, complaint: str) -> InputError:
        """An error about one cell. The complaint goes on from its value."""
        return InputError(
            f"{self.path}, row {self.rows[index]}, column {self.name(column)}: "
            f"{quoted(self.cell(column, index))} {complaint}"
        )

    def refuse(self, column: int, wrong: Bools, complaint: str) -> None:
        if wrong.any():
            raise self.fault(column, int(wrong.argmax()), complaint)

    def refuse_overfull(self) -> None:
        if self.overfull.any():
            raise InputError(
                f"{self.path}, row {self.rows[self.overfull.argmax()]}: has more cells than the "
                f"table has columns. Put quotes around a value that holds {self.separator!r}, "
                "or give every column a header."
            )

    def label(self, column: int) -> str:
        return self.headers[column] or f"column {column + 1}"

    def name(self, column: int) -> str:
        return quoted(self.headers[column]) if self.headers[column] else str(column + 1)


def tidy(text: str) -> str:
    """One spelling for texts that look alike: composed accents and single plain spaces."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())
