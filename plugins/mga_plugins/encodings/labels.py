"""A split's label for a place: the best way found to serve the ports before it."""

import math

import numpy as np

from mga.plugin import Record, Records, clearly_less, inlined, kernel, record_type

Place = int | np.uint64
LABEL = record_type(excess=float, value=float, start=int)  # its last tour starts at `start`


@kernel
def clear(labels: Records) -> None:
    for row in range(len(labels)):
        for place in range(labels.shape[1]):
            labels[row, place].excess = labels[row, place].value = math.inf
    labels[0, 0].excess = labels[0, 0].value = 0.0


@inlined
def beats(excess: float, value: float, label: Record) -> bool:
    if clearly_less(excess, label.excess) or clearly_less(label.excess, excess):
        return bool(excess < label.excess)
    return clearly_less(value, label.value)


@inlined
def offer(label: Record, excess: float, value: float, start: Place) -> None:
    if beats(excess, value, label):
        label.excess, label.value, label.start = excess, value, start
