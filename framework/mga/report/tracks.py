"""Where the ports lie and which way each leg runs."""

from itertools import islice, pairwise
from typing import NamedTuple

from mga.model.plan import Plan
from mga.model.problem import Floats, Problem
from mga.progress import Progress
from mga.report.legs import gone_round
from mga.sea import sea_paths


class Tracks(NamedTuple):
    """Rows of x, y or of longitude, latitude."""

    ports: Floats
    tours: list[list[Floats]]  # for each tour, the path of each leg


def tracks_of(problem: Problem, plan: Plan, progress: Progress | None = None) -> Tracks | None:
    """By sea on the globe and straight on a plane; nothing for a bare table of distances."""
    if problem.positions is None:
        return None
    legs = [leg for tour in plan.tours for leg in pairwise(tour.stops)]
    if problem.geographic:
        closures = [
            (*problem.avoid, *gone_round(problem, tour, place))
            for tour in plan.tours
            for place in range(1, len(tour.stops))
        ]
        by_closure = {
            closed: iter(
                sea_paths(problem.positions, _legs_under(closed, closures, legs), closed, progress)
            )
            for closed in set(closures)
        }
        paths = iter([next(by_closure[closed]) for closed in closures])
    else:
        paths = iter([problem.positions[list(leg)] for leg in legs])
    tours = [list(islice(paths, len(tour.calls) - 1)) for tour in plan.tours]
    return Tracks(problem.positions, tours)


def _legs_under(
    closed: tuple[str, ...], closures: list[tuple[str, ...]], legs: list[tuple[int, int]]
) -> list[tuple[int, int]]:
    """Those that are sailed with just these passages closed."""
    return [leg for leg, own in zip(legs, closures, strict=True) if own == closed]
