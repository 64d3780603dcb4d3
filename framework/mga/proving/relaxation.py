"""A problem as a proof sees it: no plan that the checker accepts is barred or costs more here.

Ports are numbered without the hubs. With trips, each trip counts as a tour of its own.
"""

import math
import pickle
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import Any, NamedTuple

import numpy as np

from mga.extension.bound_rule import BoundRule
from mga.foundation.geography import shortest_from_hubs
from mga.model.foundations import foundation_of
from mga.model.locks import Names
from mga.model.lots import ANY_HUB, amounts_of, must_reach_named_hubs, named_hubs
from mga.model.plan import Route
from mga.model.problem import Floats, Limits, Problem, VesselClass, slack
from mga.model.rates import cost_of_an_hour_in_port, hourly_cost, least_pace, length_cost
from mga.proving.subsets import TourGraph
from mga.rules import BUILT_IN_RULES, rules_of

_ROUNDING = 1e-13  # the relative error of a sum that is taken in another order than the checker's
# The built-in rules about whole tours that the relaxation models without asking the checker.
_MODELLED = (
    *("capacities", "together", "apart", "before", "keep-tour", "calls-made", "pin"),
    *("speeds", "canal-fees", "dues", "handling", "cargo-hubs"),
)


def _at_most(limit: float) -> float:
    return (limit + slack(limit)) * (1 + _ROUNDING)


def _at_least(limit: float) -> float:
    return (limit - slack(limit)) * (1 - _ROUNDING)


class Hold(NamedTuple):
    """The ports' cargo and a vessel's capacity, in one unit of measure."""

    delivery: Floats
    pickup: Floats
    capacity: float


class TourKind(NamedTuple):
    """The tours of one class between two given hubs."""

    start: int
    end: int | None
    miles: TourGraph
    clock: TourGraph | None  # the same legs in hours, if the problem has time windows
    barred: int  # the set of ports that it may not call at
    holds: tuple[Hold, ...]
    lengths: Limits  # the limits on its length, as the table of distances measures it
    pace: float  # the fewest hours that a mile takes
    most_hours: float  # the limit on its hours at sea and in ports of call
    # A tour adds at least the sum of the next three parts to the objective.
    by_calls: Floats  # infinite for a number of calls that is not allowed
    by_port: Floats
    by_mile: float
    least_miles: float  # A shorter tour is charged for this many miles.


class Relaxation:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.ports = problem, len(problem.ports) - problem.hubs
        self.has_trips = "trips" in problem.rules
        self.prizes = problem.prizes[problem.hubs :]
        self.hours = np.array([needs.hours for needs in problem.needs[problem.hubs :]], float)
        self.apart = [self._set_of(group) for group in (*problem.apart, *_locked_apart(problem))]
        before = () if self.has_trips else problem.before
        together = (
            () if self.has_trips else (*problem.together, *before, *_locked_together(problem))
        )
        self.together = [self._set_of(group) for group in together]
        self.before = [(*map(self._number, pair),) for group in before for pair in pairwise(group)]
        self.asks_checker = asks_checker(problem)
        self.kinds: list[TourKind] = []
        self.group_of: list[int] = []  # the group of each kind of tour
        self.groups: list[list[int]] = []  # Each lists vessel classes that are interchangeable.
        self._group_classes()
        most = min(problem.max_tours * max(map(self._trips, problem.fleet)), self.ports)
        counts = (sum(self._tours_of(problem.fleet[c]) for c in group) for group in self.groups)
        # These limit the number of tours in each group, and then in the whole fleet.
        self.most = np.minimum([*counts, most], most).astype(int)
        self.fewest = np.array([0] * len(self.groups) + [math.ceil(_at_least(problem.vessels.min))])

    @property
    def depends_on_order(self) -> bool:
        """Whether the shortest order of a set of ports may be barred, or not the best."""
        picks_up = any(hold.pickup.any() for kind in self.kinds for hold in kind.holds)
        limited = any(kind.lengths.min or kind.clock for kind in self.kinds)
        return self.asks_checker or picks_up or limited or bool(self.before)

    def route(self, kind: int, order: Sequence[int], vessel: int | None = None) -> Route:
        problem, (start, end, *_) = self.problem, self.kinds[kind]
        vessel = self.groups[self.group_of[kind]][0] if vessel is None else vessel
        names_end = problem.hubs > 1 or problem.is_open_ended(problem.fleet[vessel])
        first, last = [start] * (problem.hubs > 1), [end] if names_end and end is not None else []
        return Route((*first, *(port + problem.hubs for port in order), *last), vessel)

    def _number(self, name: str) -> int:
        return self.problem.ports.index(name) - self.problem.hubs

    def _set_of(self, names: Sequence[str]) -> int:
        return sum(1 << self._number(name) for name in set(names))

    def _trips(self, vessel: VesselClass) -> int:
        return max(math.ceil(min(self.problem.trips_of(vessel), self.ports)), 1)

    def _tours_of(self, vessel: VesselClass) -> int:
        return int(min(vessel.count, self.ports)) * self._trips(vessel)

    def _group_classes(self) -> None:
        """Group interchangeable classes, so that a plan is not examined once for each swap."""
        problem, seen = self.problem, dict[bytes, int]()
        may_tell_apart = problem.ways is not None or bool(unknown_rules(problem))
        for number, vessel in enumerate(problem.fleet):
            kinds = [self._kind(number, *ends) for ends in self._ends(number) if vessel.count >= 1]
            judged_as = number if may_tell_apart else repr(vessel._replace(name="", count=0))
            traits = pickle.dumps((kinds, self.asks_checker and judged_as))
            group = seen.setdefault(traits, len(seen))
            if group == len(self.groups):
                self.groups.append([])
                self.kinds += kinds
                self.group_of += [group] * len(kinds)
            self.groups[group].append(number)

    def _ends(self, number: int) -> Iterator[tuple[Sequence[int], Sequence[int | None]]]:
        """Yield the possible start hubs and end hubs of each kind of tour that a class can sail."""
        problem, vessel = self.problem, self.problem.fleet[number]
        hubs, is_open = range(problem.hubs), problem.is_open_ended(vessel)
        if self._trips(vessel) > 1 or (self.has_trips and is_open):
            yield hubs, [*hubs, *[None] * is_open]
            return
        # An open tour may still end at a hub. That can help only to reach a minimum length, to
        # satisfy a user's rule, or to land cargo at a named hub.
        goes_home = problem.tour_length.within(vessel.tour_length).min or problem.own_rules
        goes_home = goes_home or must_reach_named_hubs(problem)
        for start in problem.starts_of(vessel):
            for end in (problem.end_of(vessel, start), *(hubs if is_open and goes_home else ())):
                if not any(self._bars(number, hub) for hub in (start, end) if hub is not None):
                    yield [start], [end]

    def _bars(self, number: int, port: int) -> bool:
        rules = (rule for rule in rules_of(self.problem) if rule.judges_a_port)
        return any(rule.judge(number, port=port).breach for rule in rules)

    def _barred(self, number: int, starts: Sequence[int], ends: Sequence[int | None]) -> int:
        """Return the set of ports that a class may not call at between these hubs."""
        problem, barred = self.problem, 0
        for port, (source, target) in enumerate(named_hubs(problem)[problem.hubs :].tolist()):
            has_its_hubs = source in (ANY_HUB, *starts) and target in (ANY_HUB, *ends)
            barred |= (not has_its_hubs or self._bars(number, port + problem.hubs)) << port
        return barred

    def _kind(self, number: int, starts: Sequence[int], ends: Sequence[int | None]) -> TourKind:
        problem, vessel, hubs = self.problem, self.problem.fleet[number], self.problem.hubs
        table, least, most = problem.distances, *problem.tour_length.within(vessel.tour_length)
        least, is_open = 0 if self.has_trips else least, None in ends
        out = table[starts, hubs:].min(axis=0)
        home = np.zeros(self.ports) if is_open else table[hubs:, [*ends]].min(axis=1)  # type: ignore[index]
        way_home = np.zeros(self.ports) if is_open else shortest_from_hubs(table.T, hubs)[hubs:]
        way_home[np.isinf(way_home)] = 0
        legs, loading = table[hubs:, hubs:], min(problem.needs[hub].hours for hub in starts)
        miles = TourGraph(out, legs, home, np.zeros(self.ports), _at_most(most) - way_home)
        miles = _keeping_locked_orders(problem, miles, starts)
        pace, money = least_pace(vessel), problem.counts_money
        by_calls, by_port = self._charges(number, starts, ends, loading)
        at_sea = length_cost(problem, vessel) + hourly_cost(problem, vessel) * pace
        return TourKind(
            starts[0],
            ends[0],
            miles,
            self._clock(miles, starts, ends, pace, way_home) if problem.has_windows else None,
            self._barred(number, starts, ends),
            tuple(self._holds(number)),
            # A way round a canal is longer than the table says, so it may meet the minimum length.
            Limits(_at_least(least) if problem.ways is None else 0, _at_most(most)),
            pace if problem.timed else 0,
            _at_most(problem.longest_time_of(vessel)) - loading,
            by_calls,
            by_port,
            max(at_sea, 0) if money else 1,
            least,
        )

    def _clock(
        self,
        miles: TourGraph,
        starts: Sequence[int],
        ends: Sequence[int | None],
        pace: float,
        way_home: Floats,
    ) -> TourGraph:
        """Return the graph in hours, with one window at each port that spans all of its own."""
        problem, hubs = self.problem, self.problem.hubs
        opens, closes = np.array([openings.span for openings in problem.openings], float).T
        closes = np.array([_at_most(hour) for hour in closes])
        leaves = min(opens[starts]) + min(problem.needs[hub].hours for hub in starts)
        back_by = max(math.inf if hub is None else closes[hub] for hub in ends)
        way_out = np.nan_to_num(shortest_from_hubs(problem.distances, hubs)[hubs:], posinf=0)
        return TourGraph(
            leaves + miles.out * pace,
            self.hours[:, None] + miles.legs * pace,
            self.hours + miles.home * pace,
            np.maximum(opens[hubs:], problem.cargo_ready[hubs:] + way_out * pace),
            np.minimum(closes[hubs:], back_by - self.hours - way_home * pace),
        )

    def _holds(self, number: int) -> Iterator[Hold]:
        capacities = map(_at_most, foundation_of(self.problem).fleet.capacities[number].tolist())
        amounts = amounts_of(self.problem)[:, :, self.problem.hubs :]
        holds = (Hold(own[0], own[1], most) for own, most in zip(amounts, capacities, strict=True))
        return (hold for hold in holds if np.maximum(*hold[:2]).sum() > hold.capacity * (1 - 1e-9))

    def _charges(
        self, number: int, starts: Sequence[int], ends: Sequence[int | None], loading: float
    ) -> tuple[Floats, Floats]:
        """Return a tour's least charges by its number of calls, and for each port.

        Other costs may be left out of a lower bound, because the checker lets none be negative.
        """
        problem, vessel, hubs = self.problem, self.problem.fleet[number], self.problem.hubs
        hourly = cost_of_an_hour_in_port(problem, vessel)
        fixed = vessel.fixed_cost / self._trips(vessel) + hourly * loading
        by_calls, by_port = np.full(self.ports + 1, fixed), hourly * self.hours
        allowed = np.arange(self.ports + 1) <= _at_most(problem.calls_per_tour.max)
        for rule in rules_of(problem):
            tariff: Any = rule.data
            if rule.judges_a_count and not self.has_trips:
                for calls in range(1, self.ports + 1):
                    cost, breach = rule.judge(number, calls=calls)
                    by_calls[calls] += cost
                    allowed[calls] &= not _is_broken(rule, problem, number, calls, breach)
            elif rule.component in BUILT_IN_RULES and rule.name == "dues":
                dues, (start, *_), (end, *others) = tariff[number], starts, ends
                pays_twice = not others and len(starts) == 1 and end not in (None, start)
                by_calls += dues[starts].min() + (dues[end] if pays_twice else 0)
                by_port = by_port + dues[hubs:]
            elif rule.component in BUILT_IN_RULES and rule.name == "handling":
                rates, (delivery, pickup) = tariff, np.array(problem.needs[hubs:], float).T[:2]
                landing = min(0 if hub is None else rates[hub] for hub in ends)
                by_port = by_port + delivery * (rates[starts].min() + rates[hubs:])
                by_port = by_port + pickup * (rates[hubs:] + landing)
        allowed[0], money = False, problem.counts_money
        return np.where(allowed, by_calls * money, math.inf), by_port * money


def asks_checker(problem: Problem) -> bool:
    """Return whether the checker must value each order, because a `TourKind` leaves things out.

    It is not asked where a plan might state a speed that does better than the checker's own choice,
    since the checker's value would then be no bound.
    """
    has_windows, has_rules = problem.has_windows or problem.has_calendar, unknown_rules(problem)
    if "trips" in problem.rules:
        return False
    if problem.chooses_speeds and (has_rules or (has_windows and problem.counts_money)):
        return False
    is_priced_by_speed = problem.chooses_speeds and problem.counts_money
    return bool(is_priced_by_speed or has_windows or has_rules or problem.ways is not None)


def _is_broken(rule: BoundRule, problem: Problem, number: int, calls: int, breach: float) -> bool:
    """As in the checker, a built-in rule counts as broken only if it gives an explanation."""
    if breach and rule.component in BUILT_IN_RULES:
        return bool(rule.words("explain", number, problem=problem, calls=calls))
    return bool(breach)


def unknown_rules(problem: Problem) -> list[BoundRule]:
    """Return the rules about whole tours that the relaxation does not model."""
    return [
        rule
        for rule in rules_of(problem)
        if not (rule.judges_a_port or rule.judges_a_count)
        and not (rule.component in BUILT_IN_RULES and rule.name in _MODELLED)
    ]


def _locked_together(problem: Problem) -> list[Names]:
    return [lock.calls(problem.hub_names) for lock in problem.locks]


def _locked_apart(problem: Problem) -> Iterator[Names]:
    """Yield pairs of ports that must be on different tours, since each lock has its own vessel.

    One port represents each lock, because the lock's other ports must go with it.
    """
    return combinations((calls[0] for calls in _locked_together(problem)), 2)


def _keeping_locked_orders(problem: Problem, miles: TourGraph, starts: Sequence[int]) -> TourGraph:
    """Bar the legs that would change the order of a kept tour or of calls already made."""
    hubs, (out, legs, home) = problem.hubs, (part.copy() for part in miles[:3])
    for lock in problem.locks:
        stops = [problem.ports.index(name) for name in lock.tour or lock.made]
        calls = [stop - hubs if stop >= hubs else None for stop in stops]
        for before, after in pairwise([None, *calls, *[None] * bool(lock.tour)]):
            barred = np.zeros(legs.shape, bool)
            if before is not None:
                barred[before] = True
            if after is not None:
                barred[:, after] = True
            if before is not None and after is not None:
                barred[before, after], home[before], out[after] = False, math.inf, math.inf
            legs[barred] = math.inf
        if stops and stops[0] < hubs and stops[0] not in starts and calls[1] is not None:
            out[calls[1]] = math.inf
    return miles._replace(out=out, legs=legs, home=home)
