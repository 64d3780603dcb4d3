"""How compiled code counts a plugin's objective: as a rule that charges the tour's value.

The greatest of the tours' values is no sum, and operators can only price sums. They are therefore
shown a charge that rises steeply as a tour nears the best plan's peak. A plan's score is exact.
"""

from typing import Any

from mga.compiling import inlined, kernel
from mga.kernel.fitness import total_excess
from mga.kernel.genome import Genome
from mga.kernel.run import Run
from mga.kernel.steps import apply

_STEEPNESS = 12


@inlined
def as_charge(run: Run, value: float, limit: float, is_a_peak: bool, weight: float) -> Any:
    """A tour's value as a rule's pair of a cost and a breach."""
    status, breach = run.status, max(value - limit, 0.0)
    if not value >= 0:
        raise ValueError("an objective's value is negative or NaN")
    if not (is_a_peak and weight):
        return value, breach
    status.peak, to_beat = max(status.peak, value), status.peak_to_beat
    if status.is_scoring or not to_beat:
        return value * (not status.is_scoring), breach
    below = (min(value, to_beat) / to_beat) ** _STEEPNESS * to_beat / _STEEPNESS
    return below + max(value - to_beat, 0.0), breach


@kernel
def with_peak(genome: Genome, run: Run, state: bool, inner: int) -> None:
    """Wraps the fitness. `state` says whether a lower peak becomes the one to beat."""
    status = run.status
    status.peak, status.is_scoring = 0.0, True
    apply(run, inner, genome, genome)
    status.is_scoring = False
    genome.score.value += status.peak
    is_lower = status.peak < status.peak_to_beat or not status.peak_to_beat
    if state and is_lower and total_excess(genome.score) == 0:
        status.peak_to_beat = status.peak
