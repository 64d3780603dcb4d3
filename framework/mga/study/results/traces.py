"""What a run leaves beside its figures, packed for the store: its curve and its front."""

import struct
from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np

from mga.model.problem import Floats
from mga.search.base import Improvement

AXES = ("evaluations", "seconds")
# Curves are read at these: ten to each power of ten.
MARKS = np.unique(np.round(10 ** (np.arange(121) / 10))), 10 ** (np.arange(-50, 71) / 10)
_KEPT_WHOLE = 32


def packed(rows: Iterable[Sequence[float]]) -> bytes:
    numbers = list(chain.from_iterable(rows))
    return struct.pack(f"<{len(numbers)}d", *numbers)


def unpacked(content: bytes, columns: int) -> Floats:
    return np.frombuffer(content, "<f8").reshape(-1, columns)


def packed_curve(history: Iterable[Improvement], sign: int) -> bytes:
    """Evaluations, seconds and loss at each feasible improvement. `sign` makes a value a loss.

    Of many, only the last before each mark is kept, which is all that is read.
    """
    rows = [(row.evaluations, row.seconds, sign * row.best) for row in history if row.feasible]
    if len(rows) <= _KEPT_WHOLE:
        return packed(rows)
    points = np.array(rows, "<f8")
    passed = sum(marks.searchsorted(points[:, axis]) for axis, marks in enumerate(MARKS))
    return bytes(points[np.append(np.diff(passed) > 0, True)])
