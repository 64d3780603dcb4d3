"""The rows of one sheet of a workbook."""

import io
import re
import zipfile
from datetime import timedelta
from pathlib import Path

from mga.errors import InputError, suggest
from mga.readers.names import name_key
from mga.readers.numbers import Exact
from mga.readers.rows import Row, filled_rows

MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 25_000_000

_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_XLSX_COLUMN = re.compile(rb"""\sr=["']([A-Za-z]+)\d+["'][^>]*(?<!/)>""")
_XLSX_ROW = re.compile(rb"""\sr=["'][A-Za-z]+(\d+)["'][^>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(\s[^>]*)?/?>")
_ODS_REPEATS = re.compile(rb"""-repeated=["'](\d+)""")


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _XLS))


def read_sheet(content: bytes, path: Path, sheet: str | None) -> list[Row]:
    """The sheet of this name or number or, without either, the only one that holds a table."""
    from python_calamine import CalamineWorkbook

    try:
        if content.startswith(_ZIP):
            _check_size(content, path)
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = book.sheet_names if sheet is None else [_chosen(book.sheet_names, sheet, path)]
        sheets = {name: book.get_sheet_by_name(name) for name in names}
        filled = [name for name in names if sheets[name].height > 1]
        tables = [name for name in filled if sheets[name].width > 1] or filled or names[:1]
        if len(tables) > 1:
            raise InputError(
                f"has the sheets {', '.join(tables)}. Choose one with `sheet`, "
                f"or as {path.name}#{tables[0]}",
                path,
            )
        values = sheets[tables[0]].to_python(skip_empty_area=False)
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # a panic in calamine is no Exception
        raise InputError(f"is not a workbook, or is damaged or locked: {error}", path) from error
    return list(filled_rows(enumerate((list(map(_cell, row)) for row in values), 1)))


def _chosen(names: list[str], sheet: str, path: Path) -> str:
    numbered = {str(number): name for number, name in enumerate(names, 1)}
    if name := (numbered | {name_key(name): name for name in names}).get(name_key(sheet)):
        return name
    raise InputError(f"has no sheet {sheet!r}.{suggest(sheet, names)}", path)


def _cell(value: object) -> str:
    if isinstance(value, timedelta):
        value = value / timedelta(hours=1)
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else Exact(value)
    return str(value).strip()


def _check_size(content: bytes, path: Path) -> None:
    """A small file can unpack to gigabytes, or span them with one cell in a far corner."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
            limit = f"{MAX_UNPACKED_BYTES / 1e6:g} MB"
            raise InputError(f"unpacks to over the limit of {limit}. Save the sheet as CSV", path)
        for part in archive.namelist():
            span = _ods_span if part == "content.xml" else _xlsx_span
            if span(archive.read(part)) > MAX_CELLS:
                raise InputError(
                    f"has a sheet that spans over the limit of {MAX_CELLS:,} cells. "
                    "Delete stray cells far from the table, or save it as CSV",
                    path,
                )


def _xlsx_span(xml: bytes) -> int:
    height = max(map(int, set(_XLSX_ROW.findall(xml))), default=0)
    columns = (letters.upper()[::-1] for letters in set(_XLSX_COLUMN.findall(xml)))
    numbers = (
        sum((code - 64) * 26**place for place, code in enumerate(letters)) for letters in columns
    )
    return height * int(max(numbers, default=0))


def _ods_span(xml: bytes) -> int:
    row = column = width = span = 0
    for tag in _ODS_TAG.finditer(xml):
        attributes = tag[2] or b""
        repeats = int(stated[1]) if (stated := _ODS_REPEATS.search(attributes)) else 1
        if tag[1] == b"-cell":
            column += repeats
            if b"value" in attributes:
                width = max(width, column)
                span = max(span, row * width)
        elif tag[1] == b"-row":
            row, column = row + repeats, 0
        else:
            row = width = 0
    return span
