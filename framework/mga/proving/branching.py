"""Branching rules. Each splits a node in two, so that neither half has its fractional solution."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from mga.foundation.limits import Flags, Floats
from mga.proving.columns import Columns
from mga.proving.master import count_coefficients
from mga.proving.relaxation import Relaxation
from mga.proving.subsets import Sets, bits_of

_FRACTIONAL = 1e-4


class Branch(NamedTuple):
    """The restrictions of a node in the search tree."""

    fewest: Sets  # the least number of tours in each group of vessels, and then in the whole fleet
    most: Sets
    keeps: Callable[[Columns], Flags] | None = None  # tells which of the parent's columns remain


def branches(relaxation: Relaxation, parent: Branch, keys: Sets, values: Floats) -> list[Branch]:
    """Return two branches, the likelier first, or none if the master's solution is integral.

    `keys` are the columns in that solution, and `values` are their values.
    """
    ports, kinds = relaxation.ports, keys >> relaxation.ports
    counts = values @ count_coefficients(relaxation)[kinds]
    calls = bits_of(keys, ports)
    by_kind = (calls.T * values) @ np.eye(len(relaxation.kinds) + 1)[kinds]
    # The total number of tours comes first. The number in each group comes next only if the
    # objective is money, since the choice of vessels decides much of a cost but little of a length.
    first_count = 0 if relaxation.problem.counts_money else len(counts) - 1
    for start in (len(counts) - 1, first_count):
        if found := _most_fractional(counts[start:]):
            return _on_count(parent, start + found[0], counts[start + found[0]])
    if found := _most_fractional(by_kind[:, -1]):
        return _on_kind(parent, ports, found[0], len(relaxation.kinds), by_kind[found[0], -1])
    if found := _most_fractional(pairs := np.triu((calls.T * values) @ calls, 1)):
        return _on_pair(parent, 1 << found[0] | 1 << found[1], pairs[found])
    if found := _most_fractional(by_kind):
        return _on_kind(parent, ports, found[0], found[1], by_kind[found])
    return []


def _most_fractional(amounts: Floats) -> tuple[int, ...]:
    """Return the index of the amount furthest from an integer, or () if all are integers."""
    off = np.abs(amounts - amounts.round())
    place = np.unravel_index(off.argmax(), off.shape)
    return tuple(map(int, place)) if off[place] > _FRACTIONAL else ()


def _likelier_first(value: float, down: Branch, up: Branch) -> list[Branch]:
    return [up, down] if value % 1 >= 0.5 - _FRACTIONAL else [down, up]


def _on_count(parent: Branch, group: int, count: float) -> list[Branch]:
    """Branch on the number of tours in a group of vessels, or in the whole fleet."""
    fewest, most = parent.fewest.copy(), parent.most.copy()
    most[group], fewest[group] = int(count), int(count) + 1
    return _likelier_first(count, Branch(parent.fewest, most), Branch(fewest, parent.most))


def _on_pair(parent: Branch, pair: int, value: float) -> list[Branch]:
    """Branch on whether two ports are on the same tour, which is Ryan and Foster's rule."""
    apart = parent._replace(keeps=lambda columns: columns.keys & pair != pair)
    together = parent._replace(keeps=lambda columns: np.bitwise_count(columns.keys & pair) != 1)
    return _likelier_first(value, apart, together)


def _on_kind(parent: Branch, ports: int, port: int, kind: int, value: float) -> list[Branch]:
    """Branch on whether a port is served by this kind of tour."""

    def keeping(is_by_kind: bool) -> Callable[[Columns], Flags]:
        return lambda c: (c.keys >> port & 1 == 0) | ((c.keys >> ports == kind) == is_by_kind)

    return _likelier_first(
        value, parent._replace(keeps=keeping(False)), parent._replace(keeps=keeping(True))
    )


def on_column(parent: Branch, ports: int, key: int) -> list[Branch]:
    """Branch on whether one column is used. This is the last resort, when no other rule applies."""
    subset = key % (1 << ports)
    taken = parent._replace(
        keeps=lambda columns: (columns.keys == key) | (columns.keys & subset == 0)
    )
    return [taken, parent._replace(keeps=lambda columns: columns.keys != key)]
