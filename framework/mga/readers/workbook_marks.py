"""What calamine does not report about a sheet, and the notes on the parts that are hidden.

The marks are cells with an error or no saved value, hidden rows and columns, and merges in ods.
"""

import hashlib
import io
import posixpath
import re
import zipfile
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import dropwhile, groupby
from typing import NamedTuple
from xml.etree import ElementTree

from mga.readers.numbers import is_number
from mga.readers.rows import Row, column_letters, column_place

Place = tuple[int, int]  # A place is a row and a column, each from 0.

NO_VALUE = "#NO-VALUE"
SEALED_PART = "docProps/custom.xml"  # plan.xlsx keeps a digest of its other parts here.

# Parsing a large sheet is slow, so it is skipped if its text shows that there is nothing to find.
_XLSX_SUSPECT = re.compile(
    rb"""t=["']e["']|<(?:\w+:)?f[\s>/]|hidden=["'][1t]|\s(?:ht|width)=["']0[.0]*["']"""
)
_ODS_SUSPECT = re.compile(rb"""formula=|-spanned=|["']error["']|visibility=""")
_ADDRESS = re.compile(r"([A-Z]+)(\d+)")
_MOST_REPEATS = 100

_MOST_LABELLED = 12  # More rows than this are named by their numbers alone.


@dataclass
class Marks:
    # Each value is an error's text, or NO_VALUE.
    broken: dict[Place, str] = field(default_factory=dict)
    # Each has its first and last cell.
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    # Both count from 0. A row that a filter leaves out is hidden too.
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)


def find_marks(content: bytes, sheet: str) -> Marks | None:
    """The marks of a sheet in xlsx, ods or xls, or None for a format that does not tell them."""
    if not content.startswith(b"PK"):
        return _xls_marks(content, sheet)
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if "content.xml" in archive.namelist():
            return _ods_marks(archive.read("content.xml"), sheet)
        return _xlsx_marks(archive, sheet) if "xl/workbook.xml" in archive.namelist() else None


def seal_of(archive: zipfile.ZipFile) -> bytes:
    parts = [(one.filename, one.CRC) for one in archive.infolist() if one.filename != SEALED_PART]
    return hashlib.sha256(repr(parts).encode()).hexdigest().encode()


def is_as_written(content: bytes) -> bool:
    """Whether this is a workbook that mga wrote, and that nobody has saved since."""
    with suppress(KeyError, zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(content)) as archive:
        return seal_of(archive) in archive.read(SEALED_PART)
    return False


def _name(tag: str) -> str:
    return tag.rpartition("}")[2]


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {_name(key): value for key, value in element.items()}


def _xlsx_marks(archive: zipfile.ZipFile, sheet: str) -> Marks:
    book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    link = next(
        _attributes(e)["id"] for e in book.iterfind(".//{*}sheet") if e.get("name") == sheet
    )
    target = next(e.attrib["Target"] for e in links if e.get("Id") == link)
    xml = archive.read(posixpath.join("/xl", target).lstrip("/"))
    # A program that cannot calculate saves 0 for each formula, and asks for that to be done later.
    uncalculated = book.find("{*}calcPr[@fullCalcOnLoad='1']") is not None
    marks, row = Marks(), -1
    for _, element in ElementTree.iterparse(io.BytesIO(xml)) if _XLSX_SUSPECT.search(xml) else ():
        if _name(element.tag) == "col" and _is_hidden(element, "width"):
            first, last = (int(element.get(end, 0)) for end in ("min", "max"))
            marks.hidden_columns.append(range(first - 1, last))
        if _name(element.tag) != "row":
            continue
        row, column = int(element.get("r", row + 2)) - 1, -1
        if _is_hidden(element, "ht"):
            marks.hidden_rows.append(range(row, row + 1))
        for cell in element:
            address = _ADDRESS.fullmatch(cell.get("r", "").upper())
            column = column_place(address[1]) if address else column + 1
            kind, value = cell.get("t"), cell.findtext("{*}v")
            is_saved = value or (value is not None and kind == "str") or kind == "inlineStr"
            if kind == "e":
                marks.broken[row, column] = value or "#N/A"
            elif cell.find("{*}f") is not None and (
                not is_saved or (uncalculated and value == "0")
            ):
                marks.broken[row, column] = NO_VALUE
        element.clear()
    return marks


def _is_hidden(element: ElementTree.Element, size: str) -> bool:
    return element.get("hidden") in ("1", "true") or float(element.get(size) or 1) == 0


def _xls_marks(content: bytes, name: str) -> Marks | None:
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=content, formatting_info=True, on_demand=True, logfile=io.StringIO()
        )
        sheet = book.sheet_by_name(name)
    except Exception:  # calamine has read the values, so the sheet is of use without its marks.
        return None
    broken = {
        (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
        for row in range(sheet.nrows)
        for column, kind in enumerate(sheet.row_types(row))
        if kind == xlrd.XL_CELL_ERROR
    }
    rows, columns = (
        [range(place, place + 1) for place, line in lines.items() if line.hidden]
        for lines in (sheet.rowinfo_map, sheet.colinfo_map)
    )
    return Marks(broken, hidden_rows=rows, hidden_columns=columns)


def _ods_hidden(table: ElementTree.Element, kind: str) -> list[range]:
    """The hidden ones among a table's rows or columns."""
    hidden, place = [], 0
    for stated in map(_attributes, table.iterfind(f".//{{*}}table-{kind}")):
        first, place = place, place + int(stated.get(f"number-{kind}s-repeated", 1))
        if stated.get("visibility") in ("collapse", "filter"):
            hidden.append(range(first, place))
    return hidden


def _ods_marks(xml: bytes, sheet: str) -> Marks:
    marks, row = Marks(), 0
    if not _ODS_SUSPECT.search(xml):
        return marks
    tables = ElementTree.fromstring(xml).iterfind(".//{*}table")
    table = next(table for table in tables if _attributes(table).get("name") == sheet)
    marks.hidden_rows = _ods_hidden(table, "row")
    marks.hidden_columns = _ods_hidden(table, "column")
    for element in table.iterfind(".//{*}table-row"):
        height, column = int(_attributes(element).get("number-rows-repeated", 1)), 0
        for cell in element:
            stated = _attributes(cell)
            width = int(stated.get("number-columns-repeated", 1))
            down, across = (int(stated.get(f"number-{w}-spanned", 1)) for w in ("rows", "columns"))
            if down * across > 1:
                marks.merged.append(((row, column), (row + down - 1, column + across - 1)))
            if fault := _ods_fault(cell, stated):
                rows, columns = (range(min(size, _MOST_REPEATS)) for size in (height, width))
                marks.broken |= {(row + r, column + c): fault for r in rows for c in columns}
            column += width
        row += height
    return marks


def _ods_fault(cell: ElementTree.Element, stated: dict[str, str]) -> str | None:
    shown = "".join(cell.itertext()).strip()
    if stated.get("value-type") == "error" or ("formula" in stated and shown.startswith("#")):
        return shown or "#N/A"
    has_value = any(key.endswith("value") for key in stated) or cell.find("{*}p") is not None
    return NO_VALUE if "formula" in stated and not has_value else None


class Hidden(NamedTuple):
    """What is hidden in one sheet. Only rows and columns that hold something are listed."""

    sheet: bool
    rows: list[Row]
    columns: dict[int, str]  # Each column has its first text, which is usually its heading.

    def notes(
        self, name: str, idle_lines: Collection[int], idle_columns: Collection[int]
    ) -> Iterator[str]:
        """Name what is hidden in the sheet `name`, except the unused lines and columns."""
        if self.sheet:
            yield f"the sheet {name!r} is hidden, but it is read"
        if rows := [row for row in self.rows if row.line not in idle_lines]:
            labelled = len(rows) <= _MOST_LABELLED
            listed = ", ".join(map(_with_label, rows) if labelled else _spans(rows))
            yield (
                f"hidden or filtered rows of {name!r} are read like the others: "
                f"row{'s' * (len(rows) > 1)} {listed}. To leave a row out, delete it"
            )
        if places := [place for place in self.columns if place not in idle_columns]:
            listed = ", ".join(f"{column_letters(at)} ({self.columns[at]!r})" for at in places)
            yield (
                f"hidden columns of {name!r} are read like the others: {listed}. "
                "To leave a column out, delete it"
            )


def hidden_parts(rows: list[Row], marks: Marks, *, is_sheet_hidden: bool) -> Hidden:
    if not (marks.hidden_rows or marks.hidden_columns) or not rows:
        return Hidden(is_sheet_hidden, [], {})
    table = list(dropwhile(_is_a_title, rows)) or rows
    lines = _below(marks.hidden_rows, rows[-1].line)
    places = sorted(_below(marks.hidden_columns, max(len(row.cells) for row in table)))
    texts = {at: next((row.cell(at)[:60] for row in table if row.cell(at)), "") for at in places}
    return Hidden(
        is_sheet_hidden,
        [row for row in table if row.line - 1 in lines],
        {place: text for place, text in texts.items() if text},
    )


def _is_a_title(row: Row) -> bool:
    return sum(map(bool, row.cells)) == 1


def _below(spans: list[range], limit: int) -> set[int]:
    """A span may reach to the sheet's millionth row, so it is cut at the table's end."""
    return {place for span in spans for place in range(span.start, min(span.stop, limit))}


def _with_label(row: Row) -> str:
    label = next((cell for cell in row.cells if cell and not is_number(cell)), "")
    return f"{row.line} ({label[:40]!r})" if label else str(row.line)


def _spans(rows: list[Row]) -> Iterator[str]:
    for _, run in groupby(enumerate(rows), lambda pair: pair[1].line - pair[0]):
        first, *others = (row.line for _, row in run)
        yield f"{first} to {others[-1]}" if others else str(first)
