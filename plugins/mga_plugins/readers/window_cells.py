"""The windows that a row of a port list states, each as the two texts of its ends."""

import math
import re
from collections.abc import Iterator
from typing import NamedTuple

from mga.plugin import Calendar, Columns, Row, clock_hours, is_number, vocabulary, weekday_of

_DASH = re.compile(r" ?(?:[-–—]|\bto\b|\bs[/.]d\b\.?|\bsampai\b) ?")
_PAIR = re.compile(r"[\[(]?(.+?) ?(?:;|, ) ?(.+?)[\])]?")
_LIST = re.compile(r" ?(?:[;|&\n]|(?<=\d)(?:,|/) |(?<=:\d\d)[,/]|\band\b|\bdan\b) ?")
_DAYS_THEN_HOURS = re.compile(r"(\D+?):? (\d.*)")
_ALWAYS = re.compile(r"24 ?(?:h|hours|jam|/7)|any|always", re.IGNORECASE)
_ANY_CALENDAR = Calendar(day_first=True)  # only to tell a date from other text
_DAY_NAMES = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
# Clock times without a colon, each beside the form that no number of hours would have.
_BARE_CLOCKS = [
    (re.compile(r"'?([01]?\d|2[0-4])([0-5]\d)"), re.compile(r"'?0\d{3}")),
    (re.compile(r"'?([01]?\d|2[0-4])[.,]([0-5]\d)"), re.compile(r"'?0\d[.,]\d\d")),
]

Ends = tuple[str, str]


class WindowCells(NamedTuple):
    ends: Ends
    fields: Ends


def window_fields(columns: Columns) -> list[str]:
    """A column headed `window` counts if it holds ranges, and no others hold their ends."""
    fields: list[str] = []
    for *ends, whole in vocabulary.WINDOWS:
        found = [end for end in ends if end in columns]
        if ends[0] != "earliest" and (not fields or len(found) == 1):
            break  # a further window needs a first one, and both of its ends
        if whole in columns and not found:
            cells = columns.sample(columns.places[whole])
            if 2 * sum(_ranges(cell) is not None for cell in cells) >= len(cells):
                found = [whole]
        fields += found
    return fields


def window_cells(columns: Columns, row: Row, name: str) -> Iterator[WindowCells]:
    for first, last, whole in vocabulary.WINDOWS:
        if whole in columns:
            cell = columns.cell(row, whole)
            if (ranges := _ranges(cell)) is None:
                cause = f"the window of {name} is {cell[:60]!r}. Write it as 8:00-17:00"
                raise columns.error(cause, row, whole)
            yield from (WindowCells(ends, (whole, whole)) for ends in ranges)
            continue
        opens, closes = (columns.cell(row, end).split(";") for end in (first, last))
        if len(opens) != len(closes):
            cause = f"{name} has {len(opens)} opening and {len(closes)} closing times, parted by ;"
            raise columns.error(cause, row, last if last in columns else first)
        for one, two in zip(opens, closes, strict=True):
            if one.strip(" -–") or two.strip(" -–"):
                yield WindowCells((one.strip(), two.strip()), (first, last))


def _ranges(cell: str) -> list[Ends] | None:
    """Those of `8:00-12:00; 13:00-17:00`, `Mon-Fri 8:00-17:00` or `[8, 17]`."""
    if cell in ("", "-", "–") or _ALWAYS.fullmatch(cell):
        return []
    parts = [_range(part.strip("[]() ")[:80]) for part in _LIST.split(cell[:2000])]
    if all(parts):
        return [ends for part in parts for ends in part]
    pair = _PAIR.fullmatch(cell[:80])
    return [(pair[1], pair[2])] if pair and pair[1][0].isdigit() and pair[2][0].isdigit() else None


def _range(text: str) -> list[Ends]:
    if (parts := _DAYS_THEN_HOURS.fullmatch(text)) and (days := _weekdays(parts[1])):
        hours = _range(parts[2])
        if len(hours) == 1 and all(clock_hours(end) is not None for end in hours[0]):
            return [(f"{_DAY_NAMES[day]} {hours[0][0]}", hours[0][1]) for day in days]
    for dash in _DASH.finditer(text):
        ends = text[: dash.start()], text[dash.end() :]
        if all(_is_time(end) for end in ends):
            return [ends]
    if days := _weekdays(text):
        return [(_DAY_NAMES[day],) * 2 for day in days]
    day = _ANY_CALENDAR.moment_in(text)
    return [(text, text)] if day and day.hours is None else []


def _is_time(text: str) -> bool:
    is_plain = text[:1].isdigit() and not _DASH.search(text)
    return is_plain or is_number(text) or bool(_ANY_CALENDAR.moment_in(text))


def _weekdays(text: str) -> list[int]:
    """Those of `Mon-Fri` or `Mon, Thu`."""
    days: list[int] = []
    for part in re.split("[,/]", text):
        ends = [weekday_of(word) for word in _DASH.split(part)]
        if ends[0] is None or ends[-1] is None or len(ends) > 2:
            return []
        days += ((ends[0] + step) % 7 for step in range((ends[-1] - ends[0]) % 7 + 1))
    return days


def with_colons(columns: Columns, ports: list[list[WindowCells]]) -> list[list[WindowCells]]:
    """Turn 0830 and 08.30 into 08:30, and with them the 1700 or 17.00 of the same list."""
    windows, calendar = [one for port in ports for one in port], columns.source.ledger.calendar
    filled = [end for one in windows for end in one.ends if end[-1:].isdigit() and ":" not in end]
    filled = [cell for cell in filled if cell.isdigit() or not calendar.moment_in(cell)]
    fields = dict.fromkeys(field for one in windows for field in one.fields if field in columns)
    headings = " and ".join(repr(columns.heading(field)) for field in fields)
    subject = f"{headings} of {columns.source.path.name}"
    says_so = "hhmm" in subject.casefold()
    for form, proof in _BARE_CLOCKS:
        if not any(proof.fullmatch(cell) or (says_so and form.fullmatch(cell)) for cell in filled):
            continue
        if odd := [cell for cell in filled if not form.fullmatch(cell) and cell != "0"]:
            raise columns.source.error(
                f"the windows are ambiguous: some look like clock times, but {odd[0]} does not. "
                "Write clock times as 8:30, and hours as 8.5"
            )
        columns.source.ledger.converted(subject, "clock times", "hours")
        return [[_as_clocks(window, form) for window in port] for port in ports]
    hours = [
        float(cell) for cell in filled if _BARE_CLOCKS[0][0].fullmatch(cell) and cell.isdigit()
    ]
    is_round = len(hours) == len(filled) and not any(math.fmod(hour, 100) % 15 for hour in hours)
    if hours and is_round and not columns.unit(list(fields)[-1]):
        columns.source.note(
            f"windows such as {filled[0]} are read as hours. If they are clock times, write a colon"
        )
    return ports


def _as_clocks(window: WindowCells, form: re.Pattern[str]) -> WindowCells:
    one, two = (form.sub(r"\1:\2", end) if form.fullmatch(end) else end for end in window.ends)
    return window._replace(ends=(one, two))
