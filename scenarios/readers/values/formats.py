"""Group a column's cells by their format, which is their text with every digit as 0.

A million dates or numbers have a handful of formats. A regular expression reads each format once,
and NumPy then picks the digits of all its cells from the places that the match gives.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from agents.pricing.core.arrays import Bools, Floats, Ints
from scenarios.readers.tabular.table import MISSING

_TO_FORMAT = bytes.maketrans(
    b"123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ", b"000000000abcdefghijklmnopqrstuvwxyz"
)
_LONGEST = 100
_EXACT_DIGITS = 15  # a float holds any whole number this long


@dataclass(frozen=True)
class FormatGroup:
    """The cells of one format."""

    match: re.Match[str]
    rows: Ints | slice
    starts: Ints
    data: np.ndarray

    def __getitem__(self, field: str) -> str:
        """The field's format, which is empty if the match has no such field."""
        return (field in self.match.re.groupindex and self.match[field]) or ""

    def whole(self, field: str, most: int = 300) -> Floats:
        """The number that a field's first digits spell, whatever marks stand among them."""
        if not self[field]:
            return np.zeros(len(self.starts))
        first = len(self.match.string[: self.match.start(field)].encode())
        digits = [at for at, byte in enumerate(self[field].encode(), first) if byte == ord("0")]
        kind = np.int16 if len(digits) <= 4 else np.float64  # the narrow type is faster
        value: np.ndarray = np.zeros(len(self.starts), kind)
        for at in digits[:most]:
            value *= 10
            value += self.data[at:].take(self.starts) & 15
        return value.astype(np.float64, copy=False)

    def decimal(self, whole: str, fraction: str) -> Floats:
        """The number with these fields before and after its decimal mark."""
        places = min(len(self[fraction]), _EXACT_DIGITS + 5)
        return (self.whole(whole) * 10.0**places + self.whole(fraction, places)) / 10.0**places


class CellFormats:
    def __init__(self, texts: pa.Array) -> None:
        if not pc.all(pc.string_is_ascii(texts), min_count=0).as_py():
            texts = _plainer(texts)
        self.count = len(texts)
        _, offsets, data = texts.buffers()
        content = data.to_pybytes() if data else b""
        self._data = np.frombuffer(content, np.uint8)
        self._starts = np.frombuffer(offsets, np.int64)[texts.offset :][: self.count]
        buffers = [None, offsets, pa.py_buffer(content.translate(_TO_FORMAT))]
        formats = pa.Array.from_buffers(texts.type, self.count, buffers, offset=texts.offset)
        encoded = formats.dictionary_encode()
        self._formats: list[str] = encoded.dictionary.to_pylist()
        self._codes = encoded.indices.to_numpy()

    @property
    def missing(self) -> Bools:
        return np.array([form in MISSING for form in self._formats], np.bool_)[self._codes]

    def groups(self, read: Callable[[str], re.Match[str] | None]) -> Iterator[FormatGroup]:
        """The cells of each format that `read` matches."""
        if len(self._formats) > 1:
            small = np.min_scalar_type(len(self._formats))  # NumPy sorts these in linear time
            order = np.argsort(self._codes.astype(small), kind="stable")
            bounds = np.append(0, np.bincount(self._codes).cumsum())
        for code, form in enumerate(self._formats):
            if len(form) <= _LONGEST and (match := read(form)):
                one = len(self._formats) == 1
                rows = slice(None) if one else order[bounds[code] : bounds[code + 1]]
                yield FormatGroup(match, rows, self._starts[rows], self._data)


def _plainer(texts: pa.Array) -> pa.Array:
    """Full-width digits, odd spaces, typographic signs and accents as their ASCII kin."""
    texts = pc.utf8_normalize(texts, "NFKD")
    texts = pc.replace_substring_regex(texts, r"[\p{Mn}\p{Cf}]", "")
    texts = pc.replace_substring_regex(texts, "[\u2212\u2013\u2014]", "-")
    return pc.utf8_trim_whitespace(pc.replace_substring(texts, "\u2019", "'"))
