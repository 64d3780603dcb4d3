"""Refusing a workbook that is too large, before calamine takes the memory for it."""

import io
import re
import zipfile
from pathlib import Path

from mga.errors import InputError
from mga.readers.rows import column_place

MAX_UNPACKED_BYTES = 500_000_000
MAX_CELLS = 25_000_000

_XLSX_COLUMN = re.compile(rb"""\sr=["']([A-Za-z]+)\d+["'][^>]*(?<!/)>""")
_XLSX_ROW = re.compile(rb"""\sr=["'][A-Za-z]+(\d+)["'][^>]*(?<!/)>""")
_ODS_TAG = re.compile(rb"<table:(?:covered-)?table(-row|-cell|)(\s[^>]*)?/?>")
_ODS_REPEATS = re.compile(rb"""-repeated=["'](\d+)""")


def check_size(content: bytes, path: Path) -> None:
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
    columns = (column_place(letters.decode()) for letters in set(_XLSX_COLUMN.findall(xml)))
    return height * (max(columns, default=-1) + 1)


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
