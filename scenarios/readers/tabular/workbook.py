"""Excel workbooks: choose the sheet, and read its cells."""

import io
import warnings
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from agents.errors import InputError, suggest
from scenarios.readers.tabular.cells import cell_text, table_of, text_columns
from scenarios.readers.tabular.layout import HEAD_ROWS, Known, find_layout
from scenarios.readers.tabular.limits import MAX_COLUMNS, check_size, check_unpacked
from scenarios.readers.tabular.table import Table
from scenarios.readers.wording import listed, quoted, setting

_SHEET_ROWS = 1 << 20


def read_workbook(path: Path, data: bytes, known: Known, sheet: str | None) -> Table:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _read(
                path, {page.title: page for page in book.worksheets}, known, sheet, len(data)
            )
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its XML and zip readers raise
        raise InputError(
            f"{path}: is not a readable workbook ({type(error).__name__}). "
            "Save it again as .xlsx or CSV."
        ) from None


def _read(path: Path, pages: dict[str, Any], known: Known, sheet: str | None, size: int) -> Table:
    if sheet is not None:
        named = {name: page for name, page in pages.items() if name.lower() == sheet.lower()}
        if not named:
            raise InputError(f"{path}: has no sheet {quoted(sheet)}. {suggest(sheet, pages)}")
        pages = named
    layouts = {
        name: find_layout(list(islice(_rows(path, page, size), HEAD_ROWS)), known)
        for name, page in pages.items()
    }
    fit = {name: (layout.fit[0], layout.fit[1] > 0) for name, layout in layouts.items()}
    chosen, *rivals = [name for name in fit if fit[name] == max(fit.values())]
    layout = layouts[chosen]
    body = islice(enumerate(_rows(path, pages[chosen], size), 1), layout.body, None)
    filled = {number: row for number, row in body if row}
    rows = list(filled.values())
    width = max(1, len(layout.headers or ()), *map(len, rows))
    check_size(path, len(rows), width, size)
    if layout.headers is not None:  # cells cannot slip sideways here, as they can in a CSV file
        layout = replace(layout, headers=layout.headers + [""] * (width - len(layout.headers)))
    table = table_of(path, layout, text_columns(rows, width), np.array(list(filled), np.int64))
    if rivals:
        table.warn(
            f"read the sheet {quoted(chosen)} and not {listed(rivals)}. "
            f"Choose with {setting('sheet')}."
        )
    return table


def _rows(path: Path, page: Any, size: int) -> Iterator[list[str]]:
    page.reset_dimensions()  # many programs state them wrongly
    count = cells = letters = 0
    for number, values in enumerate(page.iter_rows(values_only=True), 1):
        if number > _SHEET_ROWS:
            raise InputError(f"{path}: has more rows than a sheet can. Save it again.")
        row = [cell_text(value) for value in values]
        if row:  # a text is stored once, however many cells hold it
            count, cells, letters = count + 1, cells + len(row), letters + sum(map(len, row))
            check_size(path, count, min(cells // count, MAX_COLUMNS), size)
            check_unpacked(path, letters, size)
        while row and not row[-1]:
            row.pop()
        check_size(path, 1, len(row))
        yield row
