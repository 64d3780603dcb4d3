"""Tells a workbook that is as mga wrote it from one that a user has saved since."""

import io
import zipfile
from contextlib import suppress
from itertools import count
from pathlib import Path

from mga.readers.workbook_marks import SEALED_PART, is_as_written, seal_of

BLANK_SEAL = "0" * 64  # a placeholder in the document's properties, which `sealed` replaces

_WHILE_OPEN = ("~${}", ".~lock.{}#")  # the files that Excel and LibreOffice put beside it


def sealed(content: bytes) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        for part in old.infolist():
            data = old.read(part)
            if part.filename == SEALED_PART:
                data = data.replace(BLANK_SEAL.encode(), seal_of(old))
            new.writestr(part, data)
    return file.getvalue()


def replaceable(path: Path) -> Path:
    """The first of this path, plan-2.xlsx and so on that no user has saved or has open."""
    others = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return path if _is_free(path) else next(filter(_is_free, others))


def _is_free(path: Path) -> bool:
    if any(path.with_name(form.format(path.name)).exists() for form in _WHILE_OPEN):
        return False
    if not path.is_file():
        return not path.exists()
    with suppress(OSError):
        return is_as_written(path.read_bytes())
    return False
