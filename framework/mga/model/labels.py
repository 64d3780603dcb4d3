"""Reads labelled distance tables, such as a pandas DataFrame, without importing pandas."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from mga.errors import InputError


def is_labelled(table: object) -> bool:
    return hasattr(table, "columns") and hasattr(table, "to_numpy")


def is_square(table: Any) -> bool:
    """Whether a labelled table is a distance matrix, as opposed to a list of ports or of legs."""
    rows, columns = _labels(table)
    if {*rows} & {*columns} - {*map(str, range(len(rows)))}:
        return True
    values = table.to_numpy()
    if values.shape != (len(rows),) * 2 or values.dtype.kind not in "fiu":
        return False
    return {*rows} == {*columns} or not np.nan_to_num(values.diagonal()).any()


def by_labels(table: Any, ports: Sequence[str]) -> tuple[Any, tuple[str, ...]]:
    """Return the matrix, with rows and columns in the same order, and the ports' names.

    If `ports` lists the table's labels, it sets their order. Any other `ports` rename the rows.
    """
    rows, columns = _labels(table)
    counted = list(map(str, range(len(rows))))
    if rows == counted and {*rows} != {*columns}:
        rows = columns
    elif columns == counted and {*rows} != {*columns}:
        columns = rows
    for side, labels, others in (("row", rows, columns), ("column", columns, rows)):
        label, count = max(Counter(labels).items(), key=lambda pair: pair[1], default=("", 0))
        if count > 1:
            raise InputError(f"{count} {side}s of the table are labelled {label!r}")
        if strays := sorted({*labels} - {*others}):
            raise InputError(
                f"the {side} {strays[0]!r} has no {'column' if side == 'row' else 'row'} of that "
                "label. Label both alike, or pass `table.to_numpy()` to read it by position"
            )
    values, names = table.to_numpy(), [*map(str, ports)]
    if values.shape != (len(rows), len(columns)):
        return values, tuple(names or rows)
    order = names if sorted(names) == sorted(rows) else rows
    places = ({label: place for place, label in enumerate(labels)} for labels in (rows, columns))
    return values[np.ix_(*([place[name] for name in order] for place in places))], (
        *(names or rows),
    )


def _labels(table: Any) -> tuple[list[str], list[str]]:
    rows = getattr(table, "index", range(len(table)))
    return [str(label).strip() for label in rows], [str(label).strip() for label in table.columns]
