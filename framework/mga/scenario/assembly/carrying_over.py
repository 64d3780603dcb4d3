"""Carries a plan over to a changed problem, by the names of its ports, cargoes and ships."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from mga.errors import InputError
from mga.model.delays import commitments_of
from mga.model.plan import Plan, Route, Sailing, Tour
from mga.model.problem import Problem
from mga.scenario.assembly.from_now import on_their_ships
from mga.scenario.assembly.plans import names_in
from mga.scenario.assembly.tramp_plans import CargoNames
from mga.tramp.problem import TrampProblem


def carried_over(plan: Plan, old: Problem, new: Problem) -> tuple[Route, ...]:
    """Calls and classes that the new problem lacks are left out, and so are all choices."""
    if type(old) is not type(new):
        return ()
    names, classes = names_in(new), [vessel.name for vessel in new.fleet]
    renamed = renames(old, new)
    routes, numbers, intervals = list[Route](), list[int](), getattr(new, "intervals", ())
    for number, tour in zip(plan.numbers, plan.tours, strict=True):
        vessel = renamed.get(tour.vessel_class, tour.vessel_class)
        if vessel in classes and (calls := list(_calls(tour, old, new, renamed))):
            if new.hubs:
                calls = list(names.route(calls, vessel).calls)
            route = Route(tuple(calls), classes.index(vessel))
            routes.append(Sailing(*route, every=tour.every) if tour.every in intervals else route)
            numbers.append(number)
    return tuple(on_their_ships(new, routes, numbers) if any(commitments_of(new)) else routes)


def renames(old: Problem, new: Problem) -> dict[str, str]:
    """A port or a class has a new name if it alone has changed in its list."""

    def lists(problem: Problem) -> tuple[Sequence[str], ...]:
        return problem.ports, [vessel.name for vessel in problem.fleet]

    renamed = dict(_cargoes_renamed(old, new))
    for before, after in zip(lists(old), lists(new), strict=True):
        changed = [pair for pair in zip(before, after, strict=False) if pair[0] != pair[1]]
        if len(before) == len(after) and len(changed) == 1:
            renamed |= dict(changed)
    return renamed


def _cargoes_renamed(old: Problem, new: Problem) -> Iterator[tuple[str, str]]:
    """A cargo that goes by its number gets another when rows move. One that is gone gets none."""
    if isinstance(old, TrampProblem) and isinstance(new, TrampProblem):
        names = CargoNames(new)
        names.read_book([one._asdict() | {"cargo": one.number} for one in old.cargoes])
        for cargo in old.cargoes:
            name = f"{cargo.name} (removed)"
            with suppress(InputError):
                name = new.cargo_in(names.present(cargo.number)).name
            yield from [(cargo.name, name)] * (name != cargo.name)


def _calls(tour: Tour, old: Problem, new: Problem, renamed: dict[str, str]) -> Iterator[int]:
    def today(name: str) -> str:
        return renamed.get(name, name)

    if isinstance(old, TrampProblem) and isinstance(new, TrampProblem):
        numbers = {cargo.name: cargo.number for cargo in new.cargoes}
        named = ((today(old.cargo_in(one).name), one) for one in tour.route.calls)
        return (numbers[name] * (1 if one > 0 else -1) for name, one in named if name in numbers)
    hubs = {*map(today, old.hub_names)}
    ports = {name: at for at, name in enumerate(new.ports) if (at < new.hubs) == (name in hubs)}
    called = map(today, tour.ports[: -1 if tour.every else None])
    return (ports[name] for name in called if name in ports)
