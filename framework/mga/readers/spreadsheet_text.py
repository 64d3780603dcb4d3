"""Names that survive being opened and saved by a spreadsheet."""

import re

_MONTH = (
    r"(?:jan(?:uary)?|feb(?:ruary)?|mar(?:ch)?|apr(?:il)?|may|june?|july?|aug(?:ust)?"
    r"|sep(?:t|tember)?|oct(?:ober)?|nov(?:ember)?|dec(?:ember)?)"
)
_FORMULA = re.compile(r"\s*[=+\-@#＝＋－＠]|[\t\r\n]")
_VALUE = re.compile(
    rf"true|false|(?=.*\d)(?:[\d\s.,:/%$€£()+\-]|{_MONTH}|(?<=\d)e|[ap]m)+", re.IGNORECASE
)
_SAVED_UNCHANGED = re.compile(r"0|[1-9][0-9]{0,10}")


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
