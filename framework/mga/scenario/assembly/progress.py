"""How far each ship of a starting plan has come by `now`."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

from mga.checking.timetable import next_window
from mga.errors import InputError
from mga.foundation.commitments import CallKey, Commitment, Logged
from mga.foundation.limits import exceeds
from mga.model.plan import Tour
from mga.model.problem import Problem
from mga.scenario.assembly.shown_calls import ROUNDING, ShownVoyage
from mga.trades import trade_of
from mga.tramp.problem import TrampProblem


class Times(NamedTuple):
    """A tour's stops as they went or will go, given the times that a planner has typed."""

    stops: list[Logged]
    # By stop: a feeder's planned arrival, or when a tramp's work was to begin.
    promised: list[float]
    typed: set[int]


def times_of(problem: Problem, tour: Tour, shown: ShownVoyage, now: float) -> Times:
    """A typed time stands, and those after it follow at the plan's speed."""
    visits, calls = trade_of(problem).visits(problem, tour), _keys(problem, tour)
    events, promised, typed, has_moved = list[float](), list[float](), dict[int, str](), False
    for stop, visit in enumerate(visits):
        row, port, work = shown.at(stop), tour.stops[stop], visit.departure - visit.begins
        for event, computed in enumerate((visit.arrival, visit.departure)):
            if event:
                is_reload = port < problem.hubs and visit.begins > visit.arrival
                ready = max(events[-1], visit.begins * is_reload)
                begins = _begins(problem, port, calls[stop], ready) if work or stop else ready
                onward = begins + work if _is_worked(problem, tour, stop) else events[-1]
            else:
                onward = events[-1] + computed - visits[stop - 1].departure if stop else computed
            hour, written = row.times(problem, port, event, computed)
            planned = written if written is not None else hour if hour is not None else computed
            if event == (not problem.hubs):
                promised.append(planned - work * event)
            if written is None:  # A time is then taken as typed, unless an edit has outdated it.
                is_typed = row.is_in_place and hour not in (None, computed)
                is_typed &= not (typed and (hour or 0) < events[-1])
                planned = computed
            else:
                is_typed = hour is not None and abs(hour - written) > ROUNDING
            has_moved |= not row.is_in_place
            if is_typed and hour is not None:
                _make_room(events, typed, hour, row.place)
                typed[len(events)], has_moved = row.place, True
                events.append(hour)
            else:
                follows = has_moved or (planned >= now and onward > planned + ROUNDING)
                events.append(onward if follows else max([planned, *events[-1:]]))
    stops = [
        Logged(
            call,
            arrival,
            max(departure - (visit.departure - visit.begins), arrival),
            departure,
            way,
        )
        for call, visit, arrival, departure, way in zip(
            calls, visits, events[::2], events[1::2], tour.ways or [None] * len(calls), strict=False
        )
    ]
    for stop in (event // 2 for event in typed if event % 2 and not problem.hubs):
        if (own := stops[stop]).call and own.arrival < now:  # The work took longer than planned.
            begins = _begins(problem, tour.stops[stop], own.call, own.arrival)
            stops[stop] = own._replace(begins=min(begins, own.begins))
    return Times(stops, promised, {event // 2 for event in typed})


def _is_worked(problem: Problem, tour: Tour, stop: int) -> bool:
    """Whether a stop takes time. A tramp's start does not, and nor does any tour's end."""
    duty = trade_of(problem).duties(problem, tour)[stop]
    return duty.is_work or bool(problem.hubs and stop < len(tour.stops) - 1)


def _make_room(events: list[float], typed: dict[int, str], hour: float, place: str) -> None:
    """A ship that is ahead of its plan was so before, too."""
    if hour < 0:
        raise InputError(f"a time in {place} is before the schedule starts")
    for event, earlier in enumerate(events):
        if event in typed and exceeds(earlier, hour + ROUNDING):
            raise InputError(
                f"a time in {place} is before the one that precedes it, in {typed[event]}"
            )
        events[event] = min(earlier, hour)


def _keys(problem: Problem, tour: Tour) -> list[CallKey]:
    return [*(tour.ports if problem.hubs else (0, *tour.route.calls, 0))][: len(tour.stops)]


def _begins(problem: Problem, port: int, call: CallKey, hour: float) -> float:
    if isinstance(problem, TrampProblem) and call:
        hour = max(hour, problem.window_of(int(call)).min)
    return next_window(problem.openings[port], hour)[0]


def commitment_of(
    problem: Problem, tour: Tour, times: Times, base: Commitment, has_cargo: Sequence[bool]
) -> Commitment:
    """Add a ship's log to its `base`. `has_cargo` tells which stops of a feeder have a delivery."""
    stops, vessel = times.stops, problem.fleet[tour.route.vessel_class]
    begun = stops[0].arrival < base.now and stops[0].departure <= vessel.available_until  # type: ignore[operator]
    if isinstance(problem, TrampProblem):
        held = begun or problem.aboard_of(vessel)
        return _Tramp(problem, tour, stops, base).commitment() if held else base
    return _Feeder(problem, tour, stops, base).commitment(has_cargo) if begun else base


class _Ship:
    def __init__(self, problem: Any, tour: Tour, stops: list[Logged], base: Commitment) -> None:
        self.problem, self.tour, self.stops, self.base = problem, tour, stops, base
        self.vessel = problem.fleet[tour.route.vessel_class]
        self.until = self.vessel.available_until

    def _leaves(self, stop: int) -> float:
        return self.stops[stop].departure or 0.0

    def _hurried(
        self, last: int, onward: Sequence[int], clock: float
    ) -> tuple[list[Logged], float]:
        """These stops of the old tour at full speed after the `last`, and when it could end."""
        problem, ports, speed = self.problem, self.tour.stops, self.vessel.speeds.max
        logged, port = list[Logged](), ports[last]
        for stop in onward:
            own, there = self.stops[stop], ports[stop]
            arrival = clock + float(problem.distances[port, there]) / speed
            begins = _begins(problem, there, own.call, arrival)
            clock, port = begins + self._leaves(stop) - own.begins, there
            logged.append(Logged(own.call, arrival, begins, clock))
        end = problem.end_of(self.vessel, ports[0])
        return logged, clock + (0 if end is None else problem.distances[port, end] / speed)

    def _cut(self, log: Sequence[Logged], hurried: Sequence[Logged]) -> Commitment:
        """The ship makes the calls that it can finish before it drops out."""
        made = [log[0], *(one for one in (*log[1:], *hurried) if _ends(one) <= self.until)]
        return self.base._replace(log=tuple(made), is_cut_short=True)


def _ends(stop: Logged) -> float:
    return math.inf if stop.departure is None else stop.departure


class _Feeder(_Ship):
    def commitment(self, has_cargo: Sequence[bool]) -> Commitment:
        stops, ports, hubs, now = self.stops, self.tour.stops, self.problem.hubs, self.base.now
        last = max(at for at, stop in enumerate(stops) if stop.arrival < now)
        last += self._leaves(last) < now and last < len(stops) - 1  # It is at sea.
        log = stops[: last + 1]
        if last and ports[last] < hubs and (last == len(stops) - 1 or stops[last].begins >= now):
            log[-1] = log[-1]._replace(departure=None)
            onward, ends = list[int](), log[-1].arrival
            hurried = list[Logged]()
        else:
            onward = self._aboard_after(last, has_cargo)
            hurried, ends = self._hurried(last, onward, self._leaves(last))
        if not exceeds(ends, self.until):
            return self.base._replace(log=tuple(log), aboard=tuple(stops[at].call for at in onward))
        cut = self._cut(log, hurried)
        made = {stop.call for stop in cut.log}
        aboard = (
            stops[at].call for at in self._aboard_after(min(len(cut.log) - 1, last), has_cargo)
        )
        return cut._replace(aboard=tuple(call for call in aboard if call not in made))

    def _aboard_after(self, last: int, has_cargo: Sequence[bool]) -> list[int]:
        ports, later = self.tour.stops, range(last + 1, len(self.stops))
        reload = next((at for at in later if ports[at] < self.problem.hubs), len(ports))
        return [at for at in range(last + 1, reload) if has_cargo[at]]


class _Tramp(_Ship):
    def commitment(self) -> Commitment:
        """A load at the ship's next call stays with it, unless the ship can no longer carry it."""
        for may_load in (True, False):
            past = self._with_next_call(may_load)
            last, owed = len(past.log) - 1, self._owed(past.log)
            place = last + bool(past.bound_for)
            clock = max(
                past.bound_for[1] if past.bound_for else _ends(past.log[-1]), past.now * bool(owed)
            )
            hurried, ends = self._hurried(place, owed, clock)
            if not exceeds(ends, self.until):
                return past._replace(aboard=tuple(self.stops[at].call for at in owed))
        cut = self._cut(past.log, hurried)
        return cut._replace(aboard=tuple(self.stops[at].call for at in self._owed(cut.log)))

    def _with_next_call(self, may_load: bool) -> Commitment:
        problem, stops, ports, now = self.problem, self.stops, self.tour.stops, self.base.now
        work = range(1, len(self.tour.route.calls) + 1)
        last = max((at for at in work if stops[at].begins < now), default=0)
        has_left = self._leaves(last) < now and last + 1 < len(stops)
        port, log = ports[last + has_left], stops[: last + 1]
        for at in range(last + 1, work.stop * (bool(last) or has_left)):
            activity = int(stops[at].call)
            is_late = exceeds(stops[at].begins, problem.hard_window_of(activity).max)
            if ports[at] != port or (activity > 0 and (is_late or not may_load)):
                break
            log.append(stops[at])
        after = len(log)
        if after > 1 and after < work.stop and ports[after] == ports[after - 1]:
            # The hours of the call itself were to come with the work that is now given up.
            log[-1] = log[-1]._replace(departure=_ends(log[-1]) + problem.needs[port].hours)
        is_adrift = after == last + 1 and port != ports[last]
        bound_for = (problem.ports[port], stops[after].arrival) if is_adrift else None
        return self.base._replace(log=tuple(log), bound_for=bound_for)

    def _owed(self, log: Sequence[Logged]) -> list[int]:
        """The old tour's stops at which what is aboard after this log was to be discharged."""
        done = {int(stop.call) for stop in log}
        aboard = done | {cargo.number for cargo in self.problem.aboard_of(self.vessel)}
        calls = enumerate(self.tour.route.calls, 1)
        return [at for at, call in calls if call < 0 and -call in aboard and call not in done]
