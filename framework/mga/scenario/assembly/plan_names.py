"""The ports and the classes that a plan or a lock names, in any spelling."""

from collections.abc import Sequence

from mga.errors import InputError, suggest
from mga.model.foundations import foundation_of
from mga.model.plan import Route
from mga.model.problem import HUB, Problem
from mga.readers.names import clean_name, name_key, places_by_key


class PlanNames:
    """Its errors name no file, so that the reader of one can place them."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        exact = {name: port for port, name in enumerate(problem.ports)}
        aliases = {
            name_key(a): exact[name]
            for a, name in foundation_of(problem).geography.aliases.items()
            if name in exact
        }
        self.ports = aliases | places_by_key(problem.ports) | exact
        self.classes = places_by_key([one.kind or one.name for one in problem.fleet])
        self.classes |= places_by_key([one.name for one in problem.fleet])

    def port(self, name: str, remedy: str = "") -> int:
        for key in (name, clean_name(name), name_key(clean_name(name))):
            if key in self.ports:
                return self.ports[key]
        cause = f"{name!r} is not one of the ports.{suggest(name, self.problem.ports)}"
        raise InputError(f"{cause} {remedy}".rstrip())

    def vessel_class(self, vessel: str) -> int:
        names = [vessel_class.name for vessel_class in self.problem.fleet]
        if len(names) == 1 and not (vessel and names[0]):
            return 0
        if (number := self.classes.get(name_key(vessel))) is None:
            fault = f"{vessel!r} is not a vessel class" if vessel else "a tour has no vessel_class"
            raise InputError(f"{fault}.{suggest(vessel, names)}")
        return number

    def route(self, stops: Sequence[int], vessel: str = "") -> Route:
        """With one hub, a route leaves out the hub at its ends. An open tour keeps a last one."""
        problem = self.problem
        # A tour with no calls sails only if it goes from one hub to another.
        if all(stop < problem.hubs for stop in stops) and len({*stops}) < 2:
            return Route(())
        number = self.vessel_class(vessel)
        if problem.hubs == 1:
            is_open = problem.is_open_ended(problem.fleet[number])
            stops = stops[stops[0] == HUB : -1 if stops[-1] == HUB and not is_open else None]
        return Route(tuple(stops), number)
