"""The limits on vessels and their tours."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from mga.easing.lever import FAR, Lever, exactly, step_for
from mga.model.problem import Limits, Problem, VesselClass

Loosen = Callable[[Problem, float], Problem]

_MOST_SPEED = 0.5  # of a vessel's speed, that may be added


class _Limit(NamedTuple):
    key: str  # a field of the problem or of a class, with `.min` or `.max` for an end of its Limits
    title: str
    words: str  # with a place for the amount, and one for a plural's s
    unit: str = ""
    sign: int = 1  # the way in which it loosens
    is_count: bool = False
    floor: float = 0  # where a limit that is lowered stops binding

    def of(self, owner: Problem | VesselClass) -> float:
        field, _, end = self.key.partition(".")
        value = getattr(owner, field)
        return float(getattr(value, end) if end else value or 0)

    def moved(self, owner: Problem | VesselClass, amount: float) -> dict[str, Any]:
        field, _, end = self.key.partition(".")
        value = self.after(self.of(owner), amount)
        return {field: getattr(owner, field)._replace(**{end: value}) if end else value}

    def after(self, value: float, amount: float) -> float:
        return max(float(f"{value + self.sign * amount:.12g}"), 0)

    def binds(self, value: float) -> bool:
        return value < math.inf if self.sign > 0 else value > self.floor

    def lever(self, values: Sequence[float], loosen: Loosen, whose: str = "") -> Lever:
        """For the limit of one owner or, with several values, of each of several."""
        least = min(values)

        def words(amount: float) -> str:
            change = self.words.format(exactly(amount, self.unit), "s" * (amount != 1))
            change = f"{change} for {whose}" if whose else change.rstrip(",")
            outcome = f": {exactly(self.after(least, amount))} in place of {exactly(least)}"
            return change + outcome * (least == max(values))

        step = 1 if self.is_count else step_for(least)
        # A limit that is lowered gets just under one step more, so that it can reach its floor.
        most = FAR * (least or 1) if self.sign > 0 else max(values) - self.floor + 0.999 * step
        title = f"{self.title} {'for' if self.is_count else 'of'} {whose}" if whose else self.title
        return Lever(self.key, title, loosen, words, least or 1, step, most)


def fleet_levers(problem: Problem) -> Iterator[Lever]:
    on_tours = (
        _Limit("tour_length.max", "the range", "{} more range", problem.unit),
        _Limit("max_round_trip", "the longest round trip", "{} longer round trips", "h"),
        _Limit(
            "tour_length.min", "the minimum length", "{} off the minimum length", problem.unit, -1
        ),
    )
    count = partial(_Limit, is_count=True)
    trips = count("trips", "the number of trips", "{} more trip{}")
    general = [
        *on_tours,
        count("calls_per_tour.max", "the most calls a tour", "{} more call{} a tour"),
        count(
            "calls_per_tour.min",
            "the fewest calls a tour",
            "{} off the fewest calls a tour",
            sign=-1,
            floor=1,
        ),
        count("vessels.min", "the fewest vessels", "{} off the fewest vessels", sign=-1, floor=1),
        *[trips] * (problem.trips > 1),
    ]
    yield from _more_vessels(problem)
    yield from (_of_the_problem(problem, one) for one in general if one.binds(one.of(problem)))
    capacity = _Limit("capacity", "the capacity", "{} more capacity", problem.cargo_unit)
    for limit in (*on_tours, *[capacity] * problem.has_cargo):
        yield from _of_classes(problem, limit, limit.of)
    yield from _of_classes(problem, trips, lambda vessel: vessel.trips or math.inf)
    yield from _other_capacities(problem)
    if "draft" in problem.rules:
        shallowest = min(port.draft for port in problem.needs)
        draft = _Limit("draft", "the draft", "{} less draft", sign=-1, floor=shallowest)
        yield from _of_classes(problem, draft, draft.of)
    yield from _more_speed(problem)


def _of_the_problem(problem: Problem, limit: _Limit) -> Lever:
    value = limit.of(problem)
    lever = limit.lever([value], lambda own, amount: replace(own, **limit.moved(own, amount)))
    lever = replace(lever, setting=partial(limit.after, value))
    return _few(problem, lever) if limit.is_count else lever


def _few(problem: Problem, lever: Lever) -> Lever:
    """No plan needs more tours, trips or calls than there are ports."""
    return replace(lever, most=min(lever.most, len(problem.ports)))


def _more_vessels(problem: Problem) -> Iterator[Lever]:
    owned = sum(vessel.count for vessel in problem.fleet)
    limit = _Limit("vessels.max", "the number of vessels", "{} more vessel{}", is_count=True)
    if problem.vessels.max < owned:
        yield _of_the_problem(problem, limit)

    def loosen(number: int, own: Problem, amount: float) -> Problem:
        vessel, (fewest, most) = own.fleet[number], own.vessels
        own = _with_classes(own, {number: vessel._replace(count=vessel.count + amount)})
        # A limit on all vessels that merely repeats the size of the fleet grows with it.
        return replace(own, vessels=Limits(fewest, most + amount * (problem.vessels.max >= owned)))

    for number, vessel in enumerate(problem.fleet):
        if vessel.count < math.inf and not vessel.commitment:  # That ship has no twin.
            lever = limit._replace(key="count").lever(
                [vessel.count], partial(loosen, number), _name(problem, number)
            )
            yield _few(problem, replace(lever, size=min(owned, problem.max_tours) or 1))


def _name(problem: Problem, number: int) -> str:
    """Nothing for the only class, unless it has a name."""
    return problem.fleet[number].name or f"class {number + 1}" * (len(problem.fleet) > 1)


def _of_classes(
    problem: Problem, limit: _Limit, value_of: Callable[[VesselClass], float]
) -> Iterator[Lever]:
    def move(numbers: Sequence[int], own: Problem, amount: float) -> Problem:
        fleet = own.fleet
        return _with_classes(
            own, {at: fleet[at]._replace(**limit.moved(fleet[at], amount)) for at in numbers}
        )

    return _by_class(problem, limit, list(map(value_of, problem.fleet)), move)


def _by_class(
    problem: Problem,
    limit: _Limit,
    values: Sequence[float],
    loosen: Callable[[Sequence[int], Problem, float], Problem],
) -> Iterator[Lever]:
    """A lever for all the classes that have this limit, and then one for each."""
    fleet = problem.fleet
    bound = [at for at, value in enumerate(values) if fleet[at].count and limit.binds(value)]
    # The ships of an earlier plan are classes of their own, under their class's name.
    names = dict.fromkeys(_name(problem, at) for at in bound)
    groups = [(bound, "every class")] * (len(names) > 1)
    groups += (([at for at in bound if _name(problem, at) == name], name) for name in names)
    for numbers, whose in groups:
        lever = limit.lever([values[at] for at in numbers], partial(loosen, numbers), whose)
        lever = replace(lever, combines=whose in names, is_broad=whose not in names)
        yield _few(problem, lever) if limit.is_count else lever


def _with_classes(problem: Problem, changed: dict[int, VesselClass]) -> Problem:
    return replace(problem, fleet=tuple((dict(enumerate(problem.fleet)) | changed).values()))


def _other_capacities(problem: Problem) -> Iterator[Lever]:
    def loosen(column: str, numbers: Sequence[int], own: Problem, amount: float) -> Problem:
        values = own.class_column(column, math.inf)
        values[list(numbers)] += amount
        return replace(own, class_columns={**own.class_columns, column: values.tolist()})

    for measure in problem.other_measures:
        column = f"capacity ({measure})"
        limit = _Limit(column, f"the capacity in {measure}", "{} more capacity", measure)
        values = problem.class_column(column, math.inf).tolist()
        yield from _by_class(problem, limit, values, partial(loosen, column))


def _more_speed(problem: Problem) -> Iterator[Lever]:
    def faster(vessel: VesselClass, amount: float) -> VesselClass:
        if problem.chooses_speeds:
            return vessel._replace(max_speed=vessel.speeds.max + amount)
        # Fuel is stated at `speed`, and goes as the cube of the speed.
        speed = vessel.speeds.max + amount
        burn = vessel.fuel_at_sea * (speed / vessel.speeds.max) ** 3
        return vessel._replace(speed=speed, fuel_at_sea=burn, min_speed=None, max_speed=None)

    def loosen(numbers: Sequence[int], own: Problem, amount: float) -> Problem:
        return _with_classes(own, {at: faster(own.fleet[at], amount) for at in numbers})

    deadlines = (min(problem.longest_time_of(one), one.available_until) for one in problem.fleet)
    if problem.has_windows or problem.service_every or min(deadlines) < math.inf:
        key = "max_speed" if problem.chooses_speeds else "speed"
        burns_more = not problem.chooses_speeds and any(one.fuel_at_sea for one in problem.fleet)
        words = "{} more speed" + ", with fuel by the cube law," * burns_more
        limit = _Limit(key, "the speed", words, "kn" * (problem.unit == "nm"))
        for lever in _by_class(problem, limit, [one.speeds.max for one in problem.fleet], loosen):
            yield replace(lever, most=_MOST_SPEED * (lever.size or 0))
