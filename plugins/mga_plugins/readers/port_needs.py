"""The columns of a port list that say what a call involves."""

import re
from typing import Any

import numpy as np

from mga.plugin import Columns, Floats, Row, clean_name, rule_value, vocabulary
from mga_plugins.readers.windows import Ports, read_times, time_fields

CARGO = ("delivery", "pickup")

_AMOUNTS = (*CARGO, "draft", "hours")
_TARIFFS = tuple(vocabulary.PORT_TARIFFS)
_ANY_CLASS = ("", "-", "–", "any", "all", "semua")


def need_fields(columns: Columns) -> list[str]:
    known = (
        *_AMOUNTS,
        *_TARIFFS,
        "prize",
        "classes",
        *columns.source.ledger.port_columns,
    )
    fields = [field for field in columns.places if field.partition(" (")[0] in known]
    return fields + time_fields(columns)


def read_needs(columns: Columns, ports: Ports) -> tuple[dict[str, Floats], dict[str, list[Any]]]:
    """What goes into `PortNeeds`, and the other columns."""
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


def _classes_in(cell: str) -> tuple[str, ...] | None:
    if cell.casefold() in _ANY_CLASS:
        return None
    return tuple(filter(None, map(clean_name, re.split(r"[;,|\n]", cell))))
