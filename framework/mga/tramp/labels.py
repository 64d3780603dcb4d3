"""Extends many partial tours of one ship at once, by the optimistic tables of the book.

A tour that is dropped here cannot be sailed, and no tour costs less than it does here.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from mga.compiling.records import Record
from mga.foundation.limits import Floats
from mga.tramp.book import Book


class Labels(NamedTuple):
    """The ends of some partial tours. A `tag` is the caller's own number for each."""

    tags: Any
    ports: Any
    clocks: Floats  # when the last activity ended
    loads: Floats
    costs: Floats  # without the hours, which are charged at the end

    def taking(self, chosen: Any) -> "Labels":
        return Labels(*(values[chosen] for values in self))


def setting_out(book: Book, ship: Record) -> Labels:
    values = 0, ship.start, ship.free_from, book.aboard[ship.number, 0], ship.fixed_cost
    return Labels(*(np.array([value]) for value in values))


def extended(book: Book, ship: Record, labels: Labels, genes: Any) -> Labels:
    """Add one gene to all tours, or one to each, and keep those that remain possible."""
    activities = book.activities[np.broadcast_to(genes, len(labels.tags))]
    handling, legs = book.handling[genes, ship.number], book.legs[ship.table]
    legs = legs[labels.ports, activities["port"]]
    begins = np.maximum(labels.clocks + legs["hours"], activities["opens"])
    loads = labels.loads + activities["change"]
    costs = labels.costs + legs["cost"] + handling["cost"]
    longer = Labels(labels.tags, activities["port"], begins + handling["hours"], loads, costs)
    fits = _within(loads, book.capacities[ship.number, 0]) & (costs < math.inf)
    return longer.taking(fits & _within(begins, activities["closes"]))


def finished(book: Book, ship: Record, labels: Labels) -> Labels:
    """Bring the tours to their end, and charge for their hours."""
    legs = book.legs[ship.table][labels.ports, ship.end]
    ended = labels._replace(clocks=labels.clocks + legs["hours"], costs=labels.costs + legs["cost"])
    ended = ended.taking(_within(ended.clocks, ship.free_until))
    return ended._replace(costs=ended.costs + ship.hourly_cost * (ended.clocks - ship.free_from))


def _within(values: Floats, limits: Any) -> Any:
    """The book's limits have half the checker's tolerance, and this adds more than the rest."""
    return values <= limits + np.minimum(1e-6, 1e-9 * limits)
