"""Remembers what the cargo gained by a change, since annealing often proposes the same one."""

import numpy as np

from mga.compiling import inlined, kernel
from mga.compiling.records import Ints, Record, wide
from mga.kernel.run import Run
from mga.liner.search.evaluator import Evaluator

_LIFETIME = 40  # For each port, the kept changes after which a memory may be wrong by its own size.


@kernel
def promises_too_little(run: Run, evaluator: Evaluator, change: np.uint64, needed: float) -> bool:
    """Whether the change is known to gain less than is `needed`, by more than the doubt."""
    known = evaluator.memory[change >> np.uint64(48)]
    if known.change != change:
        return False
    age = (evaluator.state.kept - known.kept) / (_LIFETIME * len(evaluator.marks))
    doubt = (abs(known.gain) + abs(needed)) * (0.1 + age) * run.rng.random()
    return bool(known.gain + doubt < needed)


@inlined
def remember(evaluator: Evaluator, change: np.uint64, gain: float) -> None:
    known = evaluator.memory[change >> np.uint64(48)]
    known.change, known.gain, known.kept = change, gain, evaluator.state.kept


@inlined
def age_memories(evaluator: Evaluator) -> None:
    """Call this when another network has taken the place of the present one."""
    evaluator.state.kept += _LIFETIME // 4 * len(evaluator.marks)


@kernel
def hash_of_change(evaluator: Evaluator) -> np.uint64:
    """The legs that are gained and lost, so that the hash outlasts other changes to a service."""
    network, total = evaluator.network, np.uint64(0)
    for place in range(evaluator.state.changed):
        number = wide(evaluator.changed[place])
        service, old = network.services[number], evaluator.old_services[number]
        total += _hash_of_legs(network.stops[number], service, number)
        total -= _hash_of_legs(evaluator.old_stops[number], old, number)
        total += _mixed((service.ships - old.ships) * evaluator.terms.keeps_pace * 1024 + number)
    return total


@inlined
def _hash_of_legs(stops: Ints, service: Record, number: int) -> np.uint64:
    total, kind = np.uint64(0), (number * 256 + service.vessel) * 8 + service.frequency
    for place in range(service.calls):
        total += _mixed((kind << 14 | stops[place]) << 14 ^ stops[place + 1])
    return total


@inlined
def _mixed(value: int) -> np.uint64:
    """Two rounds of a multiplicative hash."""
    mixed = np.uint64(value) * np.uint64(0x9E3779B97F4A7C15)
    return (mixed ^ mixed >> np.uint64(29)) * np.uint64(0x9E3779B97F4A7C15)
