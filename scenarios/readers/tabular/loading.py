"""The one table reader under all the importers. A file's content decides how it is read."""

import gzip
import io
import os
import re
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path

from agents.errors import InputError
from agents.files import read_bytes
from scenarios.readers.tabular import limits
from scenarios.readers.tabular.decoding import as_utf8
from scenarios.readers.tabular.delimited import read_delimited
from scenarios.readers.tabular.headers import Vocabulary
from scenarios.readers.tabular.layout import Known, without_clutter
from scenarios.readers.tabular.records import read_json_table, read_parquet
from scenarios.readers.tabular.table import Table
from scenarios.readers.tabular.workbook import read_workbook
from scenarios.readers.wording import listed, quoted

Source = str | os.PathLike[str]

_UNREADABLE = {
    b"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password",
    b"%PDF": "a PDF document",
    b"SQLite format": "a database",
}
_JSON = re.compile(rb"\s*(\{|\[\s*[\[{\]])")
_MARKUP = re.compile(rb"\s*<(\?xml|!doctype|html|table)", re.IGNORECASE)
_BINARY = re.compile(rb"[\x01-\x08\x0e-\x19]")
_DAMAGE = (OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile, zlib.error)


def read_table(
    source: Source,
    vocabulary: Vocabulary,
    *,
    columns: Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    totals: bool = True,
) -> Table:
    """The vocabulary, and the headers named in `columns`, tell the header from the titles.

    Without `totals`, a last row called Total is data.
    """
    path = Path(source)
    if decimal not in (None, ".", ","):
        raise InputError(f"{path}: decimal is {quoted(decimal)}. Give '.' or ','.")
    data = read_bytes(path, limits.MAX_BYTES)
    known = vocabulary.recogniser(columns or {})
    data, is_workbook = _unpacked(path, data)
    if is_workbook:
        table = read_workbook(path, data, known, sheet)
    elif data.startswith(b"PAR1"):
        table = read_parquet(path, data)
    else:
        table = _read_text(path, data, known, encoding)
    if sheet is not None and not is_workbook:
        table.warn(f"is not a workbook, so the sheet {quoted(sheet)} does not apply.")
    table = without_clutter(table, totals)
    if not len(table):
        raise table.error("has no rows of data. Check that the export worked.")
    table.decimal = decimal
    return table


def _unpacked(path: Path, data: bytes) -> tuple[bytes, bool]:
    """The content of a compressed file, and whether it is a workbook."""
    try:
        if data.startswith(b"\x1f\x8b"):
            return _gunzipped(path, data), False
        if not data.startswith(b"PK\x03\x04"):
            return data, False
        archive = zipfile.ZipFile(io.BytesIO(data))
        limits.check_unpacked(
            path, sum(member.file_size for member in archive.infolist()), len(data)
        )
        names = [name for name in archive.namelist() if not re.search(r"/$|^__MACOSX/", name)]
        if "[Content_Types].xml" in names:
            return data, True
        if "content.xml" in names:
            raise InputError(f"{path}: is an OpenDocument file. Save it as .xlsx or CSV.")
        if len(names) != 1:
            raise InputError(
                f"{path}: is an archive of {listed(names, 5)}. Unpack the one to read."
            )
        return archive.read(names[0]), names[0].lower().endswith(".xlsx")
    except InputError:
        raise
    except _DAMAGE:
        raise InputError(f"{path}: is damaged or cut short. Download or save it again.") from None


def _gunzipped(path: Path, data: bytes) -> bytes:
    content = io.BytesIO()
    with gzip.GzipFile(fileobj=io.BytesIO(data)) as file:
        while block := file.read(1 << 24):
            content.write(block)
            limits.check_unpacked(path, content.tell(), len(data))
    return content.getvalue()


def _read_text(path: Path, data: bytes, known: Known, encoding: str | None) -> Table:
    for mark, kind in _UNREADABLE.items():
        if data.startswith(mark):
            raise InputError(f"{path}: is {kind}. Save the table as .xlsx or CSV.")
    if len(_BINARY.findall(data, 0, 2000)) > 40 and b"\x00" not in data[:8]:
        raise InputError(f"{path}: is not text, a workbook or Parquet. Save the table as CSV.")
    data, warnings = as_utf8(path, data, encoding)
    if not data or data.isspace():
        raise InputError(f"{path}: is empty. Check that the export worked.")
    if _MARKUP.match(data):
        raise InputError(f"{path}: is XML or a web page. Export the table as CSV, .xlsx or JSON.")
    if _JSON.match(data) or (path.suffix.lower() == ".json" and not data[:1].isalnum()):
        table = read_json_table(path, data.decode(), known)
    else:
        table = read_delimited(path, data, known)
    table.warnings[:0] = warnings
    return table
