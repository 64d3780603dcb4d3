"""What can be proved about a problem's limits without searching."""

import math
from collections.abc import Iterator

import numpy as np

from mga.checking.lock_conflicts import lock_conflicts
from mga.errors import ImpossibleError, some_of
from mga.foundation.geography import shortest_from_hubs
from mga.foundation.openings import DAY, WEEK
from mga.model.problem import HUB, Floats, Limits, Problem, exceeds
from mga.model.rates import least_pace
from mga.rules import rules_of

_NO_WAY = "has no way to it"


def refuse_the_impossible(problem: Problem) -> None:
    """Raise an ImpossibleError with the reason if no plan can exist. Silence proves nothing."""
    one_call_each = lock_conflicts, _counting, _reaching, _summing, _by_rules
    shared_calls = lock_conflicts, _reaching, _by_rules
    for proofs in shared_calls if problem.decides_quantities else one_call_each:
        for reason in proofs(problem):
            raise ImpossibleError(f"no plan can meet these limits: {reason}")


def _required(problem: Problem) -> list[int]:
    return np.flatnonzero(problem.required).tolist()


def _by_rules(problem: Problem) -> Iterator[str]:
    for rule in rules_of(problem):
        yield from rule.words("refuse", problem=problem)


def _counting(problem: Problem) -> Iterator[str]:
    ports, required = len(problem.ports) - problem.hubs, len(_required(problem))
    calls, most = problem.calls_per_tour, problem.max_tours
    fewest = max(int(problem.vessels.min), int(required > 0))
    if fewest > ports:
        yield f"{fewest} vessels must sail, but there are only {ports} ports to call at"
    if max(fewest, 1) > most:
        yield f"{max(fewest, 1)} vessels must sail, but there are only {most}"
    shared = (n * calls.min <= ports and required <= n * calls.max for n in range(fewest, most + 1))
    if fewest and not any(shared):
        yield (
            f"{ports} ports cannot be shared among {_span(Limits(fewest, most))} vessels "
            f"with {_span(calls)} calls each"
        )


def _span(limits: Limits) -> str:
    if limits.max == math.inf:
        return f"at least {limits.min:g}"
    return f"{limits.min:g}" if limits.min == limits.max else f"{limits.min:g} to {limits.max:g}"


def _reaching(problem: Problem) -> Iterator[str]:
    """Each port needs a class of vessel that could serve it if there were no other port."""
    table, hubs = problem.distances, problem.hubs
    # Direct legs nearly always do. Only if not is it worth looking for shorter ways round.
    if next(_unserved(problem, table[:hubs].min(axis=0), table[:, :hubs].min(axis=1)), None):
        outward, homeward = shortest_from_hubs(table, hubs), shortest_from_hubs(table.T, hubs)
        if unserved := list(_unserved(problem, outward, homeward)):
            others = some_of([name for name, _ in unserved[1:]])
            yield unserved[0][1] + (f". No vessel can serve {others} either" if others else "")


def _unserved(problem: Problem, outward: Floats, homeward: Floats) -> Iterator[tuple[str, str]]:
    """The name of each such port, and the reason."""
    fleet = [number for number, vessel in enumerate(problem.fleet) if vessel.count]
    for port in _required(problem):
        name, obstacles = problem.ports[port], {}
        for number in fleet:
            obstacle = _obstacle(problem, number, port, float(outward[port]), float(homeward[port]))
            if not obstacle:
                break
            obstacles[problem.fleet[number].name] = obstacle
        else:
            reasons = [
                f"{why} ({who})" if len(fleet) > 1 else why for who, why in obstacles.items()
            ]
            if not fleet:
                yield name, f"{name} must be called at, but the fleet has no vessel"
            elif all(why == _NO_WAY for why in obstacles.values()):
                yield name, f"no allowed legs lead from the hub to {name} and back"
            else:
                yield name, f"{name} " + "; and ".join(reasons[:6])


def _obstacle(problem: Problem, number: int, port: int, out: float, home: float) -> str:
    """Why the class with this number cannot serve the port even alone, or nothing."""
    vessel, needs = problem.fleet[number], problem.needs[port]
    is_open = problem.is_open_ended(vessel)
    home = 0 if is_open else home
    if math.isinf(max(out, home)):
        return _NO_WAY
    shortest, longest = problem.tour_length.within(vessel.tour_length)
    if exceeds(least := max(out + home, shortest), longest):
        return f"needs a tour of {least:.10g}, over the maximum length of {longest:.10g}"
    cargo = max(needs.delivery, needs.pickup)
    if exceeds(cargo, vessel.capacity) and not problem.decides_quantities:
        return (
            f"has a cargo of {cargo:g}, over the capacity of {vessel.capacity:g} "
            "(split_cargo would share it among several calls)"
        )
    at_hubs = [_barred(problem, number, hub) for hub in problem.starts_of(vessel)]
    if barred := _barred(problem, number, port) or (all(at_hubs) and at_hubs[0]):
        return barred
    return _too_late(problem, number, port, out, None if is_open else home) if vessel.speed else ""


def _barred(problem: Problem, vessel: int, port: int) -> str:
    for rule in rules_of(problem):
        if rule.judges_a_port and rule.judge(vessel, port=port).breach:
            words = rule.words("obstacle", vessel, problem=problem, port=port)
            return words[0] if words else f"cannot be called at under the rule {rule.name!r}"
    return ""


def _too_late(problem: Problem, number: int, port: int, out: float, home: float | None) -> str:
    vessel, needs, hubs = problem.fleet[number], problem.needs[port], problem.needs[: problem.hubs]
    pace, loading = least_pace(vessel), min(hub.hours for hub in hubs)
    opens, closes = min(hub.earliest for hub in hubs), max(hub.latest for hub in hubs)
    arrival = max(opens, float(problem.cargo_ready[port])) + loading + out * pace
    if exceeds(arrival, needs.latest):
        return (
            f"cannot be reached before hour {arrival:.6g}, but closes at hour {needs.latest:g}"
            + _calendar_advice(problem, needs.latest)
        )
    back = max(arrival, needs.earliest) + needs.hours + (home or 0) * pace
    if home is not None and exceeds(back, closes):
        return (
            f"keeps a vessel out until hour {back:.6g}, but the hub closes at hour {closes:g}"
            + _calendar_advice(problem, closes)
        )
    hours = loading + needs.hours + (out + (home or 0)) * pace
    if exceeds(hours, most := problem.longest_time_of(vessel)):
        return f"needs a round trip of {hours:.6g} hours, over the {most:g} allowed"
    return ""


def _calendar_advice(problem: Problem, closes: float) -> str:
    if problem.schedule_starts:
        return f" (hour 0 is {problem.schedule_starts:%Y-%m-%d %H:%M}: see `schedule_starts`)"
    # Windows that were meant to repeat close within a day or a week, or overnight just after it.
    each, word = ("day", "daily") if closes <= DAY + 6 else ("week", "weekly")
    return f" (if windows hold every {each}, set `windows_repeat: {word}`)" * (closes <= WEEK + DAY)


def _summing(problem: Problem) -> Iterator[str]:
    """The whole fleet must be able to do the whole job."""
    tours, required = problem.max_tours, _required(problem)
    vessels = [vessel for vessel in problem.fleet for _ in range(int(min(vessel.count, tours)))]
    rooms = (vessel.capacity and vessel.capacity * problem.trips_of(vessel) for vessel in vessels)
    room = sum(sorted(rooms, reverse=True)[:tours])
    for cargo in ("delivery", "pickup"):
        total = sum(getattr(problem.needs[port], cargo) for port in required)
        if exceeds(total, room):
            yield f"the total {cargo} is {total:g}, but the whole fleet carries {room:g}"
    limits = [problem.tour_length.within(vessel.tour_length) for vessel in vessels]
    reach = sum(sorted((limit.max for limit in limits), reverse=True)[:tours])
    if reach < math.inf and exceeds(least := _least_total(problem, required), reach):
        yield (
            f"the tours add up to at least {least:.10g}, "
            f"but at most {tours} of them may sail, for {reach:.10g} together"
        )
    sailing = max(int(problem.vessels.min), int(bool(required)))
    needed = sum(sorted(limit.min for limit in limits)[:sailing])
    if (
        needed
        and "trips" not in problem.rules
        and problem.ways is None
        and exceeds(needed, most := _greatest_total(problem))
    ):
        yield f"the minimum length asks for {needed:.10g} in all, but no plan is over {most:.10g}"


def _least_total(problem: Problem, required: list[int]) -> float:
    """Every port is left once, by its shortest leg at best. On open tours, it is entered once."""
    is_open = "open-ends" in problem.rules
    table = problem.distances.T if is_open else problem.distances
    ports = required if is_open or problem.hubs > 1 or not required else [HUB, *required]
    return sum(
        float(
            min(table[port, :port].min(initial=np.inf), table[port, port + 1 :].min(initial=np.inf))
        )
        for port in ports
    )


def _greatest_total(problem: Problem) -> float:
    longest = [float(row.max(where=np.isfinite(row), initial=0)) for row in problem.distances]
    return sum(longest[problem.hubs :]) + problem.max_tours * max(longest[: problem.hubs])
