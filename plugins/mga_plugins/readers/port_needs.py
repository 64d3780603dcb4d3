"""The columns of a port list that say what a call involves: cargo, draft, tariffs and times."""

import math
import re
from collections.abc import Sequence
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from mga.plugin import (
    Columns,
    Floats,
    Openings,
    Row,
    TimeCells,
    Window,
    clean_name,
    read_zone,
    rule_value,
    vocabulary,
)

CARGO = ("delivery", "pickup")

_AMOUNTS = (*CARGO, "draft", "hours")
_TARIFFS = tuple(vocabulary.PORT_TARIFFS)
_ANY_CLASS = ("", "-", "–", "any", "all", "semua")
_YES, _NO = ("yes", "y", "true", "ya"), ("no", "n", "false", "tidak")

DAY, WEEK = 24, 168

Ports = Sequence[tuple[Row, str]]


def need_fields(columns: Columns) -> list[str]:
    known = (
        *_AMOUNTS,
        *_TARIFFS,
        *vocabulary.HANDLING_RATES,
        *vocabulary.TRANSSHIPMENT,
        *vocabulary.LATE_COST,
        *vocabulary.CARBON_ZONE,
        "prize",
        "classes",
        *columns.source.ledger.port_columns,
    )
    fields = [field for field in columns.places if field.partition(" (")[0] in known]
    return fields + time_fields(columns)


def read_needs(columns: Columns, ports: Ports) -> tuple[dict[str, Floats], dict[str, list[Any]]]:
    """Return the fields of `PortNeeds`, and separately the other port columns."""
    amounts = {
        field: [columns.quantity(row, field, name) for row, name in ports]
        for field in columns.places
        if field.partition(" (")[0] in (*_AMOUNTS, "prize")
    }
    needs = {need: np.array(amounts.pop(need)) for need in _AMOUNTS if need in amounts}
    windows, others = read_times(columns, ports)
    others |= amounts
    for field in filter(columns.__contains__, _TARIFFS):
        others[field] = [_tariff(columns, row, field, name) for row, name in ports]
    for field in filter(columns.__contains__, vocabulary.HANDLING_RATES):
        if field not in columns.source.ledger.port_columns:
            others[field] = [columns.rate(row, field, name) for row, name in ports]
    readers = {"transshipment": _transshipment, "late_cost": _tariff, "carbon_zone": _switch}
    for field, read in readers.items():
        if field in columns and field not in columns.source.ledger.port_columns:
            others[field] = [read(columns, row, field, name) for row, name in ports]
    if "classes" in columns:
        others["classes"] = [_classes_in(columns.cell(row, "classes")) for row, _ in ports]
    for field, default in columns.source.ledger.port_columns.items():
        if field in columns and field not in needs | windows | others:
            others[field] = [rule_value(columns, row, field, name, default) for row, name in ports]
    return needs | windows, others


def _tariff(columns: Columns, row: Row, field: str, port: str) -> float:
    """LINER-LIB writes NULL for none, and its fitted dues may have a negative fixed part."""
    cell = columns.cell(row, field)
    if field == "dues" and cell.startswith("-") and columns.is_amount(cell[1:], field):
        return -columns.amount(cell[1:], row, field, port)
    return columns.amount("" if cell == "NULL" else cell, row, field, port)


def _transshipment(columns: Columns, row: Row, field: str, port: str) -> float:
    """A cost, or `no` where cargo may not change ship. `yes` leaves the cost to the scenario."""
    switches = dict.fromkeys(_NO, math.inf) | dict.fromkeys(_YES, math.nan)
    cell = columns.cell(row, field).casefold()
    return switches[cell] if cell in switches else _tariff(columns, row, field, port)


def _switch(columns: Columns, row: Row, field: str, port: str) -> float:
    switches = dict.fromkeys((*_NO, "0"), 0.0) | dict.fromkeys((*_YES, "1", "x"), 1.0)
    if (cell := columns.cell(row, field)) and cell.casefold() not in (*switches, "-"):
        cause = f"the {columns.heading(field)!r} of {port} is {cell[:60]!r}. Write yes or no"
        raise columns.error(cause, row, field)
    return switches.get(cell.casefold(), math.nan)


def _classes_in(cell: str) -> tuple[str, ...] | None:
    if cell.casefold() in _ANY_CLASS:
        return None
    return tuple(filter(None, map(clean_name, re.split(r"[;,|\n]", cell))))


def time_fields(columns: Columns) -> list[str]:
    """The time fields to read. Sure headings for a window's ends win over a column of ranges."""
    fields: list[str] = []
    for *ends, whole in vocabulary.WINDOWS:
        found = [end for end in ends if end in columns]
        if ends[0] != "earliest" and (not fields or len(found) == 1):
            break  # A further window needs a first one, and both of its ends.
        fields += [whole] if whole in columns and all(map(columns.is_doubtful, found)) else found
    fields += ["cargo_ready"] * ("cargo_ready" in columns)
    has_times = bool(fields or columns.source.ledger.calendar.starts)
    return fields + ["time_zone"] * (has_times and "time_zone" in columns)


def read_times(columns: Columns, ports: Ports) -> tuple[dict[str, Floats], dict[str, list[Any]]]:
    """The needs `earliest` and `latest`, and the other columns that concern time."""
    ledger = columns.source.ledger
    zones = [read_zone(columns, row, "time_zone", name) for row, name in ports]
    stated = [
        whole if whole in columns else (first, last)
        for first, last, whole in vocabulary.WINDOWS
        if whole in columns or first in columns or last in columns
    ]
    cells = TimeCells(columns, ports, moments=["cargo_ready"], windows=stated, zones=zones)

    def windows_under(repeat: float) -> list[list[Window]]:
        return [
            [window for fields in stated for window in cells.windows(port, fields, repeat)]
            for port in range(len(ports))
        ]

    windows = windows_under(repeat := ledger.calendar.repeat)
    forms = {window.form for own in windows for window in own}
    if ledger.is_tramp and not repeat and forms - {"date"} and "hours" not in forms:
        # A book spans weeks, so hours that held only on its first day would close the port.
        windows = windows_under(repeat := DAY)
        ledger.calendar.repeat = repeat
        columns.source.note("the ports' opening hours hold every day, or every week on their days")
    _note_overnight(columns, ports, windows)
    ready = [cells.moment(port, "cargo_ready") for port in range(len(ports))]
    plain = (one for port in windows for one in port if one.form == "hours")
    cells.note_day_numbers("windows", [hour for one in plain for hour in one[:2]])
    cells.note_day_numbers("times of readiness", ready)
    openings = [_openings(columns, *port, own) for port, own in zip(ports, windows, strict=True)]
    needs, more = {}, dict[str, list[Any]]()
    if any(openings):
        spans = np.array([one.span if one else (math.nan, math.nan) for one in openings], float)
        needs = {"earliest": spans[:, 0], "latest": spans[:, 1]}
    if any(one and (repeat or len(one.windows) > 1) for one in openings):
        more["openings"] = openings
    if repeat and any(regions := list(map(_region_of, windows))):
        more["window_zone"] = regions
    if "cargo_ready" in columns:
        more["cargo_ready"] = np.maximum(ready, 0).tolist()
    if "time_zone" in columns and "time_zone" not in columns.source.ledger.port_columns:
        more["time_zone"] = [zone and str(zone) for zone in zones]
    return needs, more


def _region_of(windows: list[Window]) -> ZoneInfo | None:
    """The zone whose clocks a port's windows follow, if it is one that may have summer time."""
    return next((one.zone for one in windows if isinstance(one.zone, ZoneInfo)), None)


def _openings(columns: Columns, row: Row, name: str, windows: list[Window]) -> Openings | None:
    if not windows:
        return None
    calendar, forms = columns.source.ledger.calendar, {window.form for window in windows}
    repeat = calendar.repeat
    if repeat == DAY and "date" in forms:
        if len(forms) > 1:
            raise columns.source.error(f"{name} mixes dates with windows that repeat", row.line)
        columns.source.note("windows on a date do not repeat daily")
        repeat = 0
    stated = [(window.opens, window.closes) for window in windows]
    are_daily = [_is_daily(window, repeat) for window in windows]
    if repeat and all(are_daily):
        repeat = DAY
    elif repeat:
        days = [range(7 if is_daily else 1) for is_daily in are_daily]
        pairs = zip(stated, days, strict=True)
        stated = [(a + DAY * day, b + DAY * day) for (a, b), each in pairs for day in each]
        repeat = WEEK
        if any(are_daily):
            columns.source.note(f"the hours of {name} that name no weekday hold on every day")
    openings = Openings.of(stated, repeat)
    if not openings.windows:
        raise columns.source.error(f"{name} closes before the schedule starts", row.line)
    return openings


def _is_daily(window: Window, repeat: float) -> bool:
    """Whether a window holds every day. Under weekly repeats 8:00 does, but 36:30 does not."""
    return window.form != "weekday" if repeat == DAY else window.in_a_day


def _note_overnight(columns: Columns, ports: Ports, windows: list[list[Window]]) -> None:
    pairs = zip(ports, windows, strict=True)
    if names := [name for (_, name), own in pairs if any(window.overnight for window in own)]:
        more = f" and {len(names) - 1} more" if names[1:] else ""
        columns.source.note(f"the window of {names[0]}{more} runs past midnight, into the next day")
