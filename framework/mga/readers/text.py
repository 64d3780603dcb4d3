"""From a path to bytes, and from bytes to text."""

import codecs
import re
from pathlib import Path

from mga.errors import InputError, suggest
from mga.staging import refuse_incomplete
from mga.storage import record_input

MAX_FILE_BYTES = 1_000_000_000

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# What other code pages look like when read as cp1252: runs of accents, or signs within words.
_SIGN = "[ƒ†‡ˆ‰‹›˜¡¢¤¥¦¨ª«¬¯±µ¶¸¹»¼½¾¿÷‚„]"
_NOT_WESTERN = re.compile(
    rf"[À-ÿ]{{4}}|{_SIGN}[^\W\d]|[^\W\d]{_SIGN}|[^\W\d][“”…•™£§©®³][^\W\d]|[a-z][ŠŒŽŸ]"
)


def read_bytes(path: Path, limit: int = MAX_FILE_BYTES) -> bytes:
    record_input(path)
    refuse_incomplete(path)
    try:
        if path.is_dir() or path.is_char_device():
            raise InputError("is a folder or a device, not a file", path)
        if path.stat().st_size <= limit:
            with path.open("rb") as file:
                content = file.read() if path.is_file() else file.read(limit + 1)
            if len(content) <= limit:
                return content
    except FileNotFoundError as error:
        beside = (other.name for other in path.parent.glob("*.*"))
        raise InputError(f"there is no such file.{suggest(path.name, beside)}", path) from error
    except (OSError, ValueError) as error:
        raise InputError(f"cannot be read: {getattr(error, 'strerror', error)}", path) from error
    raise InputError(f"is over the limit of {limit / 1e6:,g} MB", path)


def decode(content: bytes, path: Path, encoding: str | None = None) -> tuple[str, str | None]:
    """The text, with plain line ends, and the code page if that had to be assumed."""
    shown, assumed = _shown_encoding(content), None
    try:
        text = content.decode(shown or "utf-8")
    except UnicodeDecodeError as error:
        if shown:
            raise InputError(f"is not text, or is damaged {shown}", path) from error
        text = _in_code_page(content, path, encoding, error.start)
        assumed = None if encoding else "cp1252"
    if "\0" in text:
        raise InputError("is neither text nor a workbook", path)
    return text.replace("\r\n", "\n").replace("\r", "\n").strip("\ufeff\x1a"), assumed


def _shown_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    even, odd = content[:400:2].count(0), content[1:400:2].count(0)
    if abs(even - odd) > len(content[:400]) / 8:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _in_code_page(content: bytes, path: Path, encoding: str | None, first_odd_byte: int) -> str:
    line = content.count(b"\n", 0, first_odd_byte) + 1
    try:
        text = content.decode(encoding or "cp1252")
        if encoding or not _NOT_WESTERN.search(text):
            return text
    except UnicodeError as error:
        if encoding:
            raise InputError(f"is not in the encoding {encoding}", path, line) from error
    from charset_normalizer import from_bytes

    # On short files detection is too often wrong to act on, so it only advises.
    guess = from_bytes(content[:100_000]).best()
    raise InputError(
        "is neither UTF-8 nor Western European text. Save it as UTF-8 or, for a table, "
        f"set `encoding`{f' (perhaps to {guess.encoding})' if guess else ''}",
        path,
        line,
    )
