"""A rule bound to one problem's columns, for use from both Python and compiled code."""

import inspect
import math
from collections import namedtuple
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from numbers import Real
from typing import Any, NamedTuple

import numpy as np

from mga.errors import InputError, PluginError, blaming
from mga.extension.arguments import CARGO, TIMES
from mga.extension.components import Component, Configured
from mga.extension.voyage import new_voyage, with_room
from mga.model.problem import Floats, PortNeeds, Problem
from mga.model.validation import as_rule, is_stated
from mga.model.violations import Violation, as_violation

# The columns that every rule is given, whether it declares them or not.
OWN_PORT_COLUMNS = (*PortNeeds._fields, "is_hub")
_COSTS = ("fixed_cost", "daily_cost", "cost_per_mile", "fuel_at_sea", "fuel_in_port")
_CLASS_FIELDS = ("capacity", "speed", "draft", *_COSTS)
OWN_CLASS_COLUMNS = (*_CLASS_FIELDS, "trips", "number")
OWN_CARGO_COLUMNS = ("origin", "destination", "quantity", "freight")


class Verdict(NamedTuple):
    cost: float
    breach: float


class BoundRule:
    """A rule with its arrays for one problem.

    It keeps no reference to the problem, so that caching it does not keep the problem alive.
    """

    def __init__(self, given: Component | Configured, problem: Problem) -> None:
        self.configured: Configured = as_rule(given)
        component = self.configured.component
        self.component, self.name, self.traits = component, component.name, component.traits
        self.weight = float(self.configured.weight)
        self.terms = self.weight, float(self.configured.limit)  # as compiled code takes them
        self.asked = component.arguments.keys() & {*component.supplied}
        if "port" in self.asked and self.asked - {"port", "ports", "vessel", "distances", "data"}:
            raise PluginError(f"{component} judges one `port`, so it cannot ask for the tour too")
        if "port" in self.asked and self.traits["over"]:
            raise PluginError(f"{component} values a whole `tour`, so it cannot ask for a `port`")
        if self.asked & TIMES and not all(vessel.speed for vessel in problem.fleet):
            raise InputError(f"{component} goes by the clock, so every vessel class needs a speed")
        codes = {"": 0}  # shared, so that a text has the same number in port and class columns
        self.ports = _port_arrays(problem, self.traits["ports"], codes)
        self.classes = _class_records(problem, self.traits["classes"], codes)
        self.cargo = None
        if "cargo-pairs" in problem.rules:
            self.cargo = _cargo_arrays(problem, self.traits["cargo"], codes)
        elif "activities" in self.asked or self.traits["cargo"]:
            raise InputError(f"{component} judges a tramp's activities, so it needs `trade: tramp`")
        self.distances, self.data = problem.distances, None
        self._voyage = new_voyage(problem) if "voyage" in self.asked else None
        if self.traits["data"]:
            self.data = self.call(self.traits["data"], problem=problem)

    @property
    def judges_a_port(self) -> bool:
        return "port" in self.asked

    @property
    def judges_a_count(self) -> bool:
        is_a_count = "calls" in self.asked and self.asked <= {"calls", "vessel", "data"}
        return is_a_count and not self.traits["over"]

    @property
    def reads_cargo(self) -> bool:
        return bool(self.asked & CARGO)

    def call(self, function: Callable[..., Any], vessel: int | None = None, **offered: Any) -> Any:
        """Call the rule, or one of its helpers, with the arguments that it asks for."""
        offered |= {"ports": self.ports, "distances": self.distances, "data": self.data}
        offered |= {} if self.cargo is None else {"cargo": self.cargo}
        offered |= {"classes": self.classes} if vessel is None else {"vessel": self.classes[vessel]}
        offered |= self.configured.own_values()
        if self._voyage and "stops" in offered:
            offered["voyage"] = with_room(self._voyage, len(offered["stops"]))
        with blaming(self.component):
            result = function(
                **{key: offered[key] for key in _arguments(function) if key in offered}
            )
            return list(result) if inspect.isgenerator(result) else result

    def judge(self, vessel: int, **tour: Any) -> Verdict:
        if self.traits["over"]:
            value = self.value(vessel, **tour)
            return Verdict(self.weight * value, max(value - self.configured.limit, 0.0))
        verdict = _verdict_of(self.call(self.component.function, vessel, **tour), self.component)
        return verdict._replace(cost=self.weight * verdict.cost)

    def value(self, vessel: int, **tour: Any) -> float:
        """Of an objective."""
        value = self.call(self.component.function, vessel, **tour)
        if not (isinstance(value, Real | np.bool_) and 0 <= float(value) < math.inf):
            raise PluginError(f"{self.component} must return a number from 0, not {value!r:.60}")
        return float(value)

    def words(self, helper: str, vessel: int | None = None, **offered: Any) -> list[Violation]:
        """Call the helper `refuse`, `explain` or `obstacle`, if any, and return its violations."""
        said = self.traits[helper] and self.call(self.traits[helper], vessel, **offered)
        sentences = [said] if isinstance(said, str) else said or ()
        return [as_violation(one).changed(rule=self.name) for one in sentences]


def _verdict_of(returned: Any, rule: Component) -> Verdict:
    """Validate a rule's result. A rule that chooses ways adds a detour, which is dropped."""
    is_charge = isinstance(returned, tuple) and len(returned) == 2
    pair = returned[:2] if is_charge or rule.traits["decides"] else (0, returned)
    if not all(isinstance(value, int | float | Real | np.bool_) for value in pair):
        raise PluginError(f"{rule} must return a number or a `charge`, not {returned!r:.60}")
    for name, value in zip(Verdict._fields, pair, strict=True):
        if not 0 <= value < math.inf:
            raise PluginError(f"{rule} gave a {name} of {value}, which must be finite and from 0")
    return Verdict(*map(float, pair))


@cache
def _arguments(function: Callable[..., Any]) -> tuple[str, ...]:
    return tuple(inspect.signature(function).parameters)


@cache
def _columns_type(name: str, fields: tuple[str, ...]) -> Any:
    return namedtuple(name, fields)


def _port_arrays(problem: Problem, declared: Mapping[str, Any], codes: dict[str, int]) -> Any:
    needs = np.array(problem.needs, float)
    needs[: problem.hubs, :2] = 0  # a hub has no delivery or pickup of its own
    arrays: dict[str, Any] = dict(zip(PortNeeds._fields, needs.T.copy(), strict=True))
    arrays["is_hub"] = np.arange(len(problem.ports)) < problem.hubs
    for name, default in declared.items():
        if name not in OWN_PORT_COLUMNS:
            values = problem.port_columns.get(name, [default] * len(problem.ports))
            arrays[name] = _as_numbers(name, values, default, codes)
    return _columns_type("Ports", tuple(arrays))(**arrays)


def _cargo_arrays(problem: Any, declared: Mapping[str, Any], codes: dict[str, int]) -> Any:
    """The `problem` is a tramp's."""
    cargoes, (origins, destinations) = problem.cargoes, problem.cargo_ports.T.copy()
    amounts = np.array([(one.quantity, one.freight) for one in cargoes], float).T.copy()
    arrays = dict(zip(OWN_CARGO_COLUMNS, (origins, destinations, *amounts), strict=True))
    for name, default in declared.items():
        if name not in OWN_CARGO_COLUMNS:
            values = problem.cargo_columns.get(name, [default] * len(cargoes))
            arrays[name] = _as_numbers(name, values, default, codes)
    return _columns_type("Cargo", tuple(arrays))(**arrays)


def _class_records(problem: Problem, declared: Mapping[str, Any], codes: dict[str, int]) -> Any:
    fleet = problem.fleet
    columns: dict[str, Any] = {
        name: np.array([getattr(vessel, name) or 0 for vessel in fleet], float)
        for name in _CLASS_FIELDS
    }
    columns["trips"] = np.array([problem.trips_of(vessel) for vessel in fleet], float)
    columns["number"] = np.arange(len(fleet))
    for name, default in declared.items():
        if name not in OWN_CLASS_COLUMNS:
            values = problem.class_columns.get(name, [default] * len(fleet))
            columns[name] = _as_numbers(name, values, default, codes)
    fields = np.dtype([(name, values.dtype) for name, values in columns.items()], align=True)
    records = np.rec.fromarrays(list(columns.values()), dtype=fields)
    return records.view(np.ndarray)


def _as_numbers(name: str, values: Iterable[Any], default: Any, codes: dict[str, int]) -> Floats:
    """Convert a column to numbers. Texts get codes, regardless of case; an empty text gets 0."""
    filled: Sequence[Any] = [value if is_stated(value) else default for value in values]
    if isinstance(default, str):
        return np.array([codes.setdefault(str(text).casefold(), len(codes)) for text in filled])
    try:
        return np.array(filled, float)
    except (TypeError, ValueError) as error:
        raise InputError(f"the column {name!r} must hold numbers: {error}") from error
