"""Timelines of sailing, waiting and port time, as bars placed in percent of the time axis."""

import math
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import count
from typing import Literal, NamedTuple

from mga.checking.timetable import Visit
from mga.model.clock import dated
from mga.model.delays import commitments_of
from mga.model.plan import Duty, Plan, Tour
from mga.model.problem import Problem, exceeds
from mga.model.wording import kind_of_tour, number, tour_name
from mga.report.legs import DAY_AND_TIME, moment_of, visits
from mga.trades import trade_of

Kind = Literal["open", "sea", "wait", "stay", "hub", "late"]

_MOST_TICKS = 8
_LAST_LABEL = 7  # the percent of the axis that is kept for a name at its end
_CLOCK_STEPS = (1, 2, 3, 6, 12, 24, 48, 96, 168, 336, 672)  # hours
_REPEATS_EACH_WAY = 30  # a window's repeats drawn before and after the call; more are too fine


class Bar(NamedTuple):
    kind: Kind
    left: float
    width: float
    words: str


class Lane(NamedTuple):
    name: str
    tour: int  # from 0, for its colour
    bars: list[Bar]
    ports: Sequence[tuple[float, float, str]] = ()  # the left, the width and the name of each label


class Timeline(NamedTuple):
    ticks: list[tuple[float, str]]
    lanes: list[Lane]
    now: float | None = None

    @property
    def kinds(self) -> set[Kind]:
        return {bar.kind for lane in self.lanes for bar in lane.bars}


def fleet_timeline(problem: Problem, plan: Plan) -> Timeline | None:
    """A lane for each vessel."""
    timed = [
        (at, tour, own) for at, tour in enumerate(plan.tours) if (own := visits(problem, tour))
    ]
    if not (axis := _axis_of(problem, [own for _, _, own in timed])):
        return None
    lanes = []
    for index, tour, own in timed:
        bars = [bar for stop in _stops(problem, tour) for bar in _call(axis, tour, own, *stop)]
        name = tour_name(index + 1, tour, kind_of_tour(problem))
        lanes.append(Lane(name, index, bars, _labels(axis, tour, own)))
    now = next((one.now for _, one in commitments_of(problem) if one.now), None)
    return Timeline(list(axis.ticks()), lanes, now and axis.percent(now))


def _labels(axis: "_Axis", tour: Tour, own: Sequence[Visit]) -> list[tuple[float, float, str]]:
    """Names stand above and below the bars by turns, so each has room up to the next but one."""
    ports = tour.ports
    firsts = [at for at, port in enumerate(ports) if not at or port != ports[at - 1]]
    lefts = [min(axis.percent(own[at].arrival), 100 - _LAST_LABEL) for at in firsts]
    rights = [*lefts[2:], 100, 100]
    return [
        (left, round(right - left, 2), ports[at])
        for at, left, right in zip(firsts, lefts, rights, strict=False)
    ]


def tour_timeline(problem: Problem, tour: Tour, index: int) -> Timeline | None:
    """A lane for each stop, with the port's windows behind it."""
    own = visits(problem, tour)
    if not (own and (axis := _axis_of(problem, [own]))):
        return None
    lanes = [
        Lane(
            _name(tour, *stop),
            index,
            [*_windows(axis, tour, own, *stop), *_call(axis, tour, own, *stop)],
        )
        for stop in _stops(problem, tour)
    ]
    return Timeline(list(axis.ticks()), lanes)


def _stops(problem: Problem, tour: Tour) -> Iterator[tuple[int, Duty]]:
    return enumerate(trade_of(problem).duties(problem, tour))


def _name(tour: Tour, place: int, duty: Duty) -> str:
    return tour.ports[place] + f", {duty.kind} {duty.cargo}" * bool(duty.cargo)


class _Axis(NamedTuple):
    problem: Problem
    first: float
    last: float

    def percent(self, hour: float) -> float:
        return round(100 * min(max((hour - self.first) / (self.last - self.first), 0), 1), 2)

    def bar(self, kind: Kind, begins: float, ends: float, what: str) -> Bar:
        left, words = self.percent(begins), f"{what}: {self.when(begins)}"
        words += f" to {self.when(ends)}" * (begins < ends < math.inf)
        return Bar(kind, left, round(self.percent(ends) - left, 2), words)

    def when(self, hour: float) -> str:
        return dated(self.problem, hour, DAY_AND_TIME) or f"hour {number(hour)}"

    def ticks(self) -> Iterator[tuple[float, str]]:
        """Yield (percent, label). With dates, ticks fall on round hours, midnights or Mondays."""
        least, start = (self.last - self.first) / _MOST_TICKS, self.problem.schedule_starts
        decade = 10.0 ** math.floor(math.log10(least))
        is_clock = least <= _CLOCK_STEPS[-1] and (least > 0.5 or start)
        steps = _CLOCK_STEPS if is_clock else [factor * decade for factor in (1, 2, 5, 10)]
        step = next(step for step in steps if step >= least)
        offset = 24 * start.weekday() + start.hour + start.minute / 60 if start else 0
        for index in count(math.ceil((self.first + offset) / step)):
            hour = index * step - offset
            hour -= self._clocks_moved(hour - self._clocks_moved(hour))
            if hour > self.last:
                return
            form = "%a %H:%M" if index * step % 24 else "%a %d %b"
            yield self.percent(hour), dated(self.problem, hour, form) or f"{number(hour)} h"

    def _clocks_moved(self, hour: float) -> float:
        """The hours by which clocks have gone forward for summer time since the start."""
        start, now = moment_of(self.problem, 0), moment_of(self.problem, hour)
        return round((now - start) / timedelta(hours=1) - hour, 1) if start and now else 0


def _axis_of(problem: Problem, tours: Sequence[Sequence[Visit]]) -> _Axis | None:
    first = min((own[0].arrival for own in tours), default=0)
    last = max((own[-1].departure for own in tours), default=0)
    margin = 0.02 * (last - first)
    return _Axis(problem, first - margin, last + margin) if exceeds(last, first) else None


def _call(axis: _Axis, tour: Tour, own: Sequence[Visit], place: int, duty: Duty) -> Iterator[Bar]:
    visit, port = own[place], tour.ports[place]
    if place:
        yield axis.bar("sea", own[place - 1].departure, visit.arrival, f"To {port}")
    if exceeds(visit.begins, visit.arrival):
        yield axis.bar("wait", visit.arrival, visit.begins, f"Waiting at {port}")
    if exceeds(visit.begins, visit.latest):
        yield axis.bar("late", visit.begins, visit.departure, f"Late at {port}")
    else:
        kind: Kind = "hub" if tour.stops[place] < axis.problem.hubs else "stay"
        yield axis.bar(kind, visit.begins, visit.departure, _name(tour, place, duty))


def _windows(
    axis: _Axis, tour: Tour, own: Sequence[Visit], place: int, duty: Duty
) -> Iterator[Bar]:
    windows, period, only_at_the_start = duty.openings
    if windows == ((0, math.inf),) or (place and only_at_the_start):
        return
    now = int(own[place].begins // period) if period else 0
    reach = _REPEATS_EACH_WAY if period else 0
    for shift in (period * repeat for repeat in range(now - reach, now + reach + 1)):
        for opens, closes in windows:
            if opens + shift <= axis.last and closes + shift >= axis.first:
                what = (
                    f"Window to {duty.kind} {duty.cargo}"
                    if duty.cargo
                    else f"{tour.ports[place]} is open"
                )
                yield axis.bar("open", opens + shift, closes + shift, what)
