"""Names in cells: matching them in any spelling, and keeping spreadsheets from changing them."""

import re
import unicodedata
from collections.abc import Sequence

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))

_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_FORMULA = re.compile(r"\s*[=+\-@#＝＋－＠]|[\t\r\n]")
_VALUE = re.compile(
    rf"true|false|(?=.*\d)(?:[\d\s.,:/%$€£()+\-]|{_MONTH}|(?<=\d)e|[ap]m)+", re.IGNORECASE
)
_SAVED_UNCHANGED = re.compile(r"0|[1-9][0-9]{0,10}")


def clean_name(cell: str) -> str:
    """The name that a cell holds."""
    return _tidy(from_text(cell))


def name_key(name: str) -> str:
    """A key under which spellings of one name are equal, such as `ID SUB` and `idsub`."""
    key = _tidy(name).casefold()
    return key.replace(" ", "") if len(key) == 6 and key[2] == " " and key.isascii() else key


def _tidy(name: str) -> str:
    if name.isascii():
        return " ".join(name.split())
    return unicodedata.normalize("NFC", " ".join(name.translate(_INVISIBLE).split()))


def places_by_key(names: Sequence[str]) -> dict[str, int]:
    return {name_key(name): place for place, name in enumerate(names)}


def as_text(cell: str) -> str:
    """Put an apostrophe before what a spreadsheet would run, or change into a number or a date."""
    return f"'{cell}" if _at_risk(cell) else cell


def from_text(cell: str) -> str:
    """Undo `as_text`. The apostrophe of 's-Hertogenbosch stays."""
    return cell[1:] if cell.startswith("'") and _at_risk(cell[1:]) else cell


def _at_risk(cell: str) -> bool:
    if _SAVED_UNCHANGED.fullmatch(cell):
        return False
    bare = cell.lstrip("'")
    return bool(_FORMULA.match(bare) or _VALUE.fullmatch(bare))
