"""Ways to split the plans that are left into two sets, neither of which holds a fractional one."""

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
    fewest: Sets  # tours in each group of vessels, and in all
    most: Sets
    keeps: Callable[[Columns], Flags] | None = None


def branches(relaxation: Relaxation, of: Branch, keys: Sets, shares: Floats) -> list[Branch]:
    """The likelier one first. There are none if the shares are whole."""
    ports, kinds = relaxation.ports, keys >> relaxation.ports
    counts = shares @ count_coefficients(relaxation)[kinds]
    calls = bits_of(keys, ports)
    by_kind = (calls.T * shares) @ np.eye(len(relaxation.kinds) + 1)[kinds]
    # Which vessels sail settles most of a cost, but little of a length.
    first_count = 0 if relaxation.problem.counts_money else len(counts) - 1
    for start in (len(counts) - 1, first_count):
        if found := _most_fractional(counts[start:]):
            return _on_count(of, start + found[0], counts[start + found[0]])
    if found := _most_fractional(by_kind[:, -1]):
        return _on_kind(of, ports, found[0], len(relaxation.kinds), by_kind[found[0], -1])
    if found := _most_fractional(pairs := np.triu((calls.T * shares) @ calls, 1)):
        return _on_pair(of, 1 << found[0] | 1 << found[1], pairs[found])
    if found := _most_fractional(by_kind):
        return _on_kind(of, ports, found[0], found[1], by_kind[found])
    return []


def _most_fractional(amounts: Floats) -> tuple[int, ...]:
    off = np.abs(amounts - amounts.round())
    place = np.unravel_index(off.argmax(), off.shape)
    return tuple(map(int, place)) if off[place] > _FRACTIONAL else ()


def _likelier_first(share: float, down: Branch, up: Branch) -> list[Branch]:
    return [up, down] if share % 1 >= 0.5 - _FRACTIONAL else [down, up]


def _on_count(of: Branch, group: int, count: float) -> list[Branch]:
    fewest, most = of.fewest.copy(), of.most.copy()
    most[group], fewest[group] = int(count), int(count) + 1
    return _likelier_first(count, Branch(of.fewest, most), Branch(fewest, of.most))


def _on_pair(of: Branch, pair: int, share: float) -> list[Branch]:
    """Ryan and Foster's rule: two ports are on different tours, or on the same."""
    apart = of._replace(keeps=lambda columns: columns.keys & pair != pair)
    together = of._replace(keeps=lambda columns: np.bitwise_count(columns.keys & pair) != 1)
    return _likelier_first(share, apart, together)


def _on_kind(of: Branch, ports: int, port: int, kind: int, share: float) -> list[Branch]:
    def keeping(by_it: bool) -> Callable[[Columns], Flags]:
        return lambda c: (c.keys >> port & 1 == 0) | ((c.keys >> ports == kind) == by_it)

    return _likelier_first(
        share, of._replace(keeps=keeping(False)), of._replace(keeps=keeping(True))
    )


def on_column(of: Branch, ports: int, key: int) -> list[Branch]:
    """The last resort, where rounding leaves a whole solution unproved."""
    subset = key % (1 << ports)
    taken = of._replace(keeps=lambda columns: (columns.keys == key) | (columns.keys & subset == 0))
    return [taken, of._replace(keeps=lambda columns: columns.keys != key)]
