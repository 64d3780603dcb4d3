"""A study's tables as CSV files, written a row at a time."""

import csv
import io
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from pathlib import Path

from mga.errors import InputError
from mga.readers.spreadsheet_text import as_text
from mga.storage import replacing
from mga.study.results.records import Row, Table

_NUMERIC_DETAILS = ("under_%", "over_%", "reruns_within")
_guarded = lru_cache(maxsize=1024)(as_text)


def write_table(path: Path, table: Table) -> None:
    if "statistic" in table.header:
        _write(path, table.header, map(_summary_cells, table.rows))
    else:
        _write(path, table.header, ([_cell(value, 12) for value in row] for row in table.rows))


def _summary_cells(row: Row) -> list[str]:
    cells = [_cell(value, 8) for value in row]
    statistic, detail = row[3:5]
    if statistic in _NUMERIC_DETAILS:
        cells[4] = str(detail)
    return cells


def _cell(value: object, digits: int) -> str:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.{digits}g}"
    if isinstance(value, str):
        return value and _guarded(value)
    return "" if value is None else str(int(value) if isinstance(value, bool) else value)


def _write(path: Path, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    try:
        with (
            replacing(path) as draft,
            io.TextIOWrapper(draft, "utf-8-sig", errors="replace", newline="") as file,
        ):
            writer = csv.writer(file)
            writer.writerow(header)
            writer.writerows(rows)
    except InputError as error:
        raise InputError(f"{error.cause}. The runs are stored: repeat the command", path) from error
