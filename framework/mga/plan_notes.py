"""Notes that warn of what a user may not want in a plan, even if the plan is feasible."""

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from mga.checking.choices import unvaried_choices
from mga.model.needs import MONEY
from mga.model.plan import Plan, Route, Sailing, only_its_calls
from mga.model.problem import HUB, Floats, Problem, exceeds
from mga.trades import check, trade_of

_PLACEHOLDER = re.compile(r"9{3,}|10{4,}|32767|65535|2147483647")


def plan_notes(problem: Problem, plan: Plan) -> list[str]:
    notes = _placeholder_legs, _detours, _cargo_left_aboard, _unvaried
    return [*(note for about in notes for note in about(problem, plan)), *_ignored_costs(plan)]


def on_stated_choices(problem: Problem, routes: Sequence[Route], plan: Plan) -> Iterator[str]:
    """Yield a note if the plan is better without the ships, speeds and quantities it states.

    Those are often left over from an earlier plan that the user has edited.
    """
    yield from trade_of(problem).reservations(problem, routes)
    if any(isinstance(route, Sailing) for route in routes):
        anew = check(problem, list(map(only_its_calls, routes)))
        if anew.feasible and (not plan.feasible or exceeds(plan.loss, anew.loss + 0.01)):
            yield (
                "the plan is checked with the ships, speeds and quantities that it states. Without "
                f"them the best are chosen, which meet every rule at a value of {anew.value:,.10g}"
            )


def _unvaried(problem: Problem, plan: Plan) -> Iterator[str]:
    """Note the choices that the checker did not try, and that might make the plan feasible."""
    if not plan.feasible:
        yield from unvaried_choices(problem, {violation.rule for violation in plan.violations})


def _cargo_left_aboard(problem: Problem, plan: Plan) -> Iterator[str]:
    for number, tour in zip(plan.numbers, plan.tours, strict=True):
        if (
            tour.stops[-1] >= problem.hubs > 0
            and not tour.stranded
            and (load := tour.calls[-1].load)
        ):
            cargo, port = f"{load:.10g} {problem.cargo_unit or 'units'}", tour.calls[-1].port
            yield f"tour {number} ends at {port} with {cargo} on board, which reach no hub"


def _ignored_costs(plan: Plan) -> Iterator[str]:
    """Note the costs that the search ignored, because the objective is a length."""
    charged = [name for name in plan.cost.other if name != "mileage"] if plan.cost else []
    if charged and not {plan.objective, plan.second_objective} & {*MONEY}:
        yield f"the costs under {', '.join(charged)} are minimised only with `objective: cost`"


def _placeholder_legs(problem: Problem, plan: Plan) -> Iterator[str]:
    """Note a leg whose length looks like a placeholder, such as 99999 for "cannot be sailed".

    The search takes such a leg for a very long one, and may use it.
    """
    legs = [pair for tour in plan.tours for pair in pairwise(tour.calls) if pair[1].leg < math.inf]
    if not legs:
        return
    origin, call = max(legs, key=lambda pair: pair[1].leg)
    is_round = call.leg.is_integer() and _PLACEHOLDER.fullmatch(f"{call.leg:.0f}")
    ordinary = 0.0
    for row in problem.distances:
        ordinary = max(ordinary, float(row.max(where=row < 0.9 * call.leg, initial=0)))
        if ordinary * (3 if is_round else 1000) >= call.leg:
            return
    if ordinary:
        yield (
            f"the plan sails a leg of {call.leg:.10g}, from {origin.port} to {call.port}, though "
            f"no shorter one is over {ordinary:.10g}. "
            "If that stands for no leg, write x to forbid it"
        )


def _detours(problem: Problem, plan: Plan) -> Iterator[str]:
    """Point out the tours that take a longer way only to reach their minimum length."""
    is_plain = not problem.rules & {"several-hubs", "open-ends", "tour-rules", "quantities"}
    for number, tour in enumerate(plan.tours if plan.feasible else (), 1):
        minimum = problem.tour_length.within(problem.fleet[tour.route.vessel_class].tour_length).min
        if minimum and not problem.timed and not problem.has_cargo and is_plain:
            shorter = tour.length - _best_reversal(problem.distances, tour.route.calls)
            if exceeds(minimum, shorter):
                yield (
                    f"tour {number} detours only to reach the minimum length of {minimum:g}: "
                    f"the same calls fit in {shorter:.6g}"
                )


def _best_reversal(distances: Floats, calls: tuple[int, ...]) -> float:
    """The greatest saving of any 2-opt move, which reverses one segment of the tour."""
    stops = np.array([HUB, *calls, HUB])
    origins, targets = stops[:-1], stops[1:]
    legs = distances[origins, targets]
    extra = np.cumsum(np.minimum(distances[targets, origins], 1e18) - legs)
    saving = 0.0
    for first in range(len(legs) - 2):
        later = slice(first + 2, None)
        added = (
            distances[origins[first], origins[later]] + distances[targets[first], targets[later]]
        )
        added += extra[first + 1 : -1] - extra[first]
        saving = max(saving, float((legs[first] + legs[later] - added).max()))
    return saving
