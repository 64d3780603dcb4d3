"""Where the ports lie and which way each leg runs."""

from itertools import islice
from typing import NamedTuple

from mga.foundation.geography import Geography, Leg
from mga.model.plan import Plan
from mga.model.problem import Floats
from mga.progress import Progress
from mga.sea import sea_paths


class Tracks(NamedTuple):
    """Each array has rows of x, y or of longitude, latitude."""

    ports: Floats
    tours: list[list[Floats]]  # for each tour, the path of each leg


def tracks_of(geography: Geography, plan: Plan, progress: Progress | None = None) -> Tracks | None:
    """The paths to draw: by sea on the globe, straight on a plane, or None without positions."""
    if (positions := geography.positions) is None:
        return None
    sailed = [pair for tour in plan.tours for pair in tour.legs]
    legs = [leg for leg, _ in sailed]
    if geography.geographic:
        closures = [(*geography.avoid, *geography.gone_round(*pair)) for pair in sailed]
        by_closure = {
            closed: iter(
                sea_paths(positions, _legs_under(closed, closures, legs), closed, progress)
            )
            for closed in set(closures)
        }
        paths = iter([next(by_closure[closed]) for closed in closures])
    else:
        paths = iter([positions[list(leg)] for leg in legs])
    return Tracks(positions, [list(islice(paths, len(tour.calls) - 1)) for tour in plan.tours])


def _legs_under(
    closed: tuple[str, ...], closures: list[tuple[str, ...]], legs: list[Leg]
) -> list[Leg]:
    """The legs that are sailed with exactly these passages closed."""
    return [leg for leg, own in zip(legs, closures, strict=True) if own == closed]
