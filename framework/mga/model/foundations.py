"""Converts a `Problem` to its `Foundation`.

`Problem` takes much of its data as columns under string keys. This module and `lots.py` turn those
into typed parts, so that other code need not know the keys.
"""

import math
from functools import singledispatch

import numpy as np

from mga.foundation import Foundation
from mga.foundation.cargo import Cargo
from mga.foundation.fleet import Fleet
from mga.foundation.geography import Geography
from mga.foundation.tariffs import Tariffs
from mga.model.lots import lots_of, unweighed_cargo
from mga.model.problem import TARIFF_KEYS, Problem, once_for_each_problem
from mga.model.validation import is_stated


@once_for_each_problem
def foundation_of(problem: Problem) -> Foundation:
    parts = _geography(problem), _fleet(problem), cargo_of(problem), _tariffs(problem)
    return Foundation(*parts, problem.notes, problem.conversions)


@singledispatch
def cargo_of(problem: Problem) -> tuple[Cargo, ...]:
    """A trade whose problem lists its cargoes itself registers its own version of this."""
    rows = {*unweighed_cargo(problem), *(lot.cargo for lot in lots_of(problem))}
    return tuple(sorted(rows, key=lambda row: (row.number, row.origin, row.destination)))


def _geography(problem: Problem) -> Geography:
    zones = problem.port_columns.get("time_zone", [""] * len(problem.ports))
    return Geography(
        ports=problem.ports,
        aliases=problem.aliases,
        positions=problem.positions,
        geographic=problem.geographic,
        time_zones=tuple(str(zone) if is_stated(zone) else "" for zone in zones),
        distances=problem.distances,
        unit=problem.unit,
        ways=problem.ways,
        passages=problem.passages,
        passage_names=problem.passage_names,
        avoid=problem.avoid,
    )


def _fleet(problem: Problem) -> Fleet:
    others = (problem.class_column(f"capacity ({m})", math.inf) for m in problem.other_measures)
    capacities = np.column_stack([[vessel.capacity for vessel in problem.fleet], *others])
    return Fleet(problem.fleet, problem.other_measures, capacities.astype(float))


def _tariffs(problem: Problem) -> Tariffs:
    choices = () if problem.ways is None else problem.ways[problem.ways.nonzero()]
    canals = {name for ways in choices for way in ways for name in way.passages}
    dues, dues_per_capacity, handling = (problem.port_column(key, 0) for key in TARIFF_KEYS)
    return Tariffs(
        dues=dues,
        dues_per_capacity=dues_per_capacity,
        handling=handling,
        canal_fees={name: problem.class_column(f"{name}_fee", 0) for name in canals},
        currency=problem.currency,
    )


def classes_taken_at(problem: Problem) -> dict[int, list[str]]:
    """Map each port that accepts only some vessel classes to the names of those classes."""
    stated = enumerate(problem.port_columns.get("classes", ()))
    return {at: [own] if isinstance(own, str) else [*own] for at, own in stated if is_stated(own)}
