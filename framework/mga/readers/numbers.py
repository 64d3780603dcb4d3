"""Numbers with either decimal mark, and with or without marks between thousands."""

import math
import re
from collections.abc import Iterable, Sequence

_OTHER_MARK = {".": ",", ",": "."}
_SIGNS = str.maketrans("−\u00a0\u202f\u2009’'", "-     ")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(?:(?:[1-9]\d{{0,2}}(?:[ {other}]\d{{3}})+|\d+)(?:[{mark}]\d*)?|[{mark}]\d+)"
        r"(?:[eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, other in _OTHER_MARK.items()
}
_ENOUGH_EVIDENCE = 1000


class Exact(str):
    """A workbook's cell that holds a number, so that its point is surely a decimal one."""

    __slots__ = ()


def readings(cell: str) -> dict[str, float]:
    """The cell's value under each decimal mark that makes it a number."""
    if isinstance(cell, Exact) or (len(cell) < 16 and cell.isascii() and cell.isdigit()):
        return dict.fromkeys(_FORMS, float(cell))
    cell = cell.removeprefix("'").translate(_SIGNS)
    values = {
        mark: float(cell.replace(_OTHER_MARK[mark], "").replace(" ", "").replace(mark, "."))
        for mark, form in _FORMS.items()
        if form.fullmatch(cell)
    }
    return {mark: value for mark, value in values.items() if math.isfinite(value)}


def is_number(cell: str) -> bool:
    """Whether the cell is a number under some convention."""
    return bool(readings(cell))


def shown_decimal_mark(rows: Iterable[Sequence[str]], separator: str | None) -> str | None:
    """The decimal mark, if the file shows it."""
    shown: list[str] = []
    doubtful: set[str] = set()
    has_whole_numbers = False
    seen = {"0"}
    for cells in rows:
        fresh = set(cells) - seen
        seen |= fresh
        for cell in fresh:
            values = readings(cell)
            if len(values) == 1:
                shown += values
            elif len(set(values.values())) == 2:
                doubtful.add("." if "." in cell else ",")
            elif values:
                has_whole_numbers = True
        if len(shown) > _ENOUGH_EVIDENCE:
            break
    if shown:
        return shown[0] if len(set(shown)) == 1 else None
    # Programs that separate cells by commas write decimal points: the cells only have to agree.
    if separator == "," and doubtful == ({","} if has_whole_numbers else {"."}):
        return "."
    return None
