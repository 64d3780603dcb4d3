"""Making workbooks, and editing them as a planner would."""

import shutil
import subprocess
from contextlib import contextmanager

import openpyxl
import pytest


def book_of(sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def workbook(path, **sheets):
    path.parent.mkdir(exist_ok=True)
    book_of(sheets).save(path)
    return path


def table(path, name):
    """A sheet's rows, by its headings."""
    headings, *rows = openpyxl.load_workbook(path)[name].values
    return [dict(zip(headings, row, strict=True)) for row in rows]


@contextmanager
def editing(path, name="Calls"):
    """A sheet's rows, which are saved as they then stand."""
    book, rows = openpyxl.load_workbook(path), table(path, name)
    yield rows
    sheet = book[name]
    headings = [cell.value for cell in sheet[1]]
    sheet.delete_rows(2, sheet.max_row)
    for line, row in enumerate(rows, 2):
        for column, heading in enumerate(headings, 1):
            sheet.cell(line, column, row.get(heading))
    book.save(path)


def row_of(rows, value, heading="Port"):
    return next(row for row in rows if row.get(heading) == value)


def move(rows, port, below):
    rows.remove(row := row_of(rows, port))
    rows.insert(rows.index(row_of(rows, below)) + 1, row)


def saved_by_libreoffice(paths, kind):
    """Copies in a folder named after their kind, beside the first."""
    if not (program := shutil.which("soffice") or shutil.which("libreoffice")):
        pytest.skip("needs LibreOffice")
    folder = paths[0].parent / kind
    profile = f"-env:UserInstallation={(folder.parent / 'profile').as_uri()}"
    options = profile, "--headless", "--convert-to", kind, "--outdir", folder
    subprocess.run([program, *options, *paths], check=True, capture_output=True)
    return [folder / f"{path.stem}.{kind}" for path in paths]
