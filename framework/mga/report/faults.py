"""Where in a plan its rules are broken, so that tables and maps can mark the place."""

from mga.model.plan import Plan
from mga.model.violations import Violation


def violations_by_tour(plan: Plan) -> list[list[Violation]]:
    by_tour: list[list[Violation]] = [[] for _ in plan.tours]
    for violation in plan.violations:
        if violation.tour is not None:
            by_tour[violation.tour].append(violation)
    return by_tour


def faults_by_stop(plan: Plan) -> list[list[str]]:
    """For each stop of each tour, a short label of what is wrong there, or an empty string."""
    faults = [[list[str]() for _ in tour.stops] for tour in plan.tours]
    of_ports: dict[int, list[str]] = {}  # labels that apply to a port on any tour
    for violation in (violation for violation in plan.violations if violation.brief):
        if violation.tour is not None and violation.stop is not None:
            faults[violation.tour][violation.stop].append(violation.brief)
        else:
            for port in violation.ports:
                of_ports.setdefault(port, []).append(violation.brief)
    return [
        [
            "; ".join((*words, *of_ports.get(port, ())))
            for port, words in zip(tour.stops, own, strict=True)
        ]
        for tour, own in zip(plan.tours, faults, strict=True)
    ]


def faults_by_port(plan: Plan) -> dict[int, str]:
    """A short label for each port with a violation, including required ports that are left out."""
    faults: dict[int, list[str]] = {}
    for violation in (violation for violation in plan.violations if violation.brief):
        for port in violation.ports:
            faults.setdefault(port, []).append(violation.brief)
    return {port: "; ".join(dict.fromkeys(words)) for port, words in faults.items()}
