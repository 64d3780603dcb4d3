"""The optimum of a small problem with one hub, by the checker and brute force."""

import math
from functools import cache
from itertools import combinations, permutations

import mga
from mga import Route


def optimum(problem):
    """Try every order of every set of ports in every class, and then every way to combine sets."""
    combine = max if problem.objective == "longest" else math.fsum

    @cache
    def best_tour(ports, vessel):
        plans = (mga.check(problem, [Route(order, vessel)]) for order in permutations(ports))
        legal = (p.value for p in plans if not any(v.startswith("tour") for v in p.violations))
        return min(legal, default=math.inf)

    @cache
    def best_plan(ports, idle, sailing):
        if not ports:
            return 0 if problem.vessels.min <= sailing <= problem.vessels.max else math.inf
        values = [math.inf]
        for vessel in (vessel for vessel, count in enumerate(idle) if count):
            left = tuple(count - (other == vessel) for other, count in enumerate(idle))
            for size in range(len(ports)):
                for company in combinations(ports[1:], size):
                    rest = best_plan(
                        tuple(p for p in ports[1:] if p not in company), left, sailing + 1
                    )
                    if rest < math.inf:
                        values.append(combine([best_tour((ports[0], *company), vessel), rest]))
        return min(values)

    idle = tuple(min(vessel.count, problem.max_tours) for vessel in problem.fleet)
    return best_plan(tuple(range(1, len(problem.ports))), idle, 0)
