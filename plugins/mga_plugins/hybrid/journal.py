"""Changes to a plan that can be taken back."""

from typing import NamedTuple

import numpy as np

from mga.plugin import Ints, Record, inlined, kernel, new_record, record_type, wide
from mga_plugins.hybrid.insertion import put_after, take_out
from mga_plugins.hybrid.linked_plan import LinkedPlan, provide_blanks, reprice
from mga_plugins.hybrid.vessels import trade_vessels

# What an entry has in place of the node that a port was taken from behind.
PUT_IN, TRADED = -1, -2
_ROOM = 1024
_COUNTS = record_type(entries=int, touched=int)


class Journal(NamedTuple):
    entries: Ints  # rows of a port and where it stood; or of a tour, TRADED and another tour
    touched: Ints  # the tours that wait to be priced anew
    counts: Record


def new_journal() -> Journal:
    return Journal(np.zeros((_ROOM, 3), np.int32), np.zeros(_ROOM, np.int32), new_record(_COUNTS))


@inlined
def _enter(journal: Journal, subject: int, change: int, other: int) -> None:
    entries, row = journal.entries, journal.counts.entries
    entries[row, 0], entries[row, 1], entries[row, 2] = subject, change, other
    journal.counts.entries += 1


@inlined
def touch(plan: LinkedPlan, journal: Journal, number: int) -> None:
    if not plan.tours[number].mark:
        plan.tours[number].mark, journal.touched[journal.counts.touched] = 1, number
        journal.counts.touched += 1


@kernel
def reprice_touched(plan: LinkedPlan, journal: Journal) -> None:
    for index in range(journal.counts.touched):
        tour = plan.tours[journal.touched[index]]
        tour.mark = 0
        reprice(plan, tour, tour.start, tour.home)
    journal.counts.touched = 0


@inlined
def remove(plan: LinkedPlan, journal: Journal, port: int) -> None:
    """The caller must `reprice_touched`."""
    _enter(journal, port, plan.nodes[port].prev, 0)
    touch(plan, journal, plan.nodes[port].tour)
    take_out(plan, port)


@kernel
def insert(plan: LinkedPlan, journal: Journal, port: int, after: int) -> None:
    _enter(journal, port, PUT_IN, 0)
    put_after(plan, port, after)
    tour = plan.tours[plan.nodes[port].tour]
    reprice(plan, tour, port, port)
    if tour.calls == 1:
        provide_blanks(plan)


@inlined
def trade(plan: LinkedPlan, journal: Journal, one: int, two: int) -> None:
    _enter(journal, one, TRADED, two)
    trade_vessels(plan, one, two)


@kernel
def undo(plan: LinkedPlan, journal: Journal) -> None:
    for row in range(journal.counts.entries - 1, -1, -1):
        subject, change = wide(journal.entries[row, 0]), wide(journal.entries[row, 1])
        if change == TRADED:
            trade_vessels(plan, subject, wide(journal.entries[row, 2]))
        elif change == PUT_IN:
            touch(plan, journal, plan.nodes[subject].tour)
            take_out(plan, subject)
        else:
            put_after(plan, subject, change)
            touch(plan, journal, plan.nodes[subject].tour)
    reprice_touched(plan, journal)
    provide_blanks(plan)
