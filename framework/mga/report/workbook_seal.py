"""Telling a workbook as it was written from one that somebody has saved since."""

import hashlib
import io
import zipfile
from contextlib import suppress
from itertools import count
from pathlib import Path

BLANK_SEAL = "0" * 64  # as a property of the document, until `sealed` fills it in

_PROPERTIES = "docProps/custom.xml"
_WHILE_OPEN = ("~${}", ".~lock.{}#")  # the files that Excel and LibreOffice put beside it


def sealed(content: bytes) -> bytes:
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(file, "w") as new:
        for part in old.infolist():
            data = old.read(part)
            if part.filename == _PROPERTIES:
                data = data.replace(BLANK_SEAL.encode(), _digest(old))
            new.writestr(part, data)
    return file.getvalue()


def replaceable(path: Path) -> Path:
    """This path, or else plan-2.xlsx and so on: the first that nobody has saved or has open."""
    others = (path.with_stem(f"{path.stem}-{number}") for number in count(2))
    return path if _is_free(path) else next(filter(_is_free, others))


def _is_free(path: Path) -> bool:
    if any(path.with_name(form.format(path.name)).exists() for form in _WHILE_OPEN):
        return False
    if not path.is_file():
        return not path.exists()
    with suppress(OSError, KeyError, zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
        return _digest(archive) in archive.read(_PROPERTIES)
    return False


def _digest(archive: zipfile.ZipFile) -> bytes:
    parts = [(one.filename, one.CRC) for one in archive.infolist() if one.filename != _PROPERTIES]
    return hashlib.sha256(repr(parts).encode()).hexdigest().encode()
