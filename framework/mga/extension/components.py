"""A component: a named function that a scenario can choose and set the parameters of."""

import inspect
import math
from collections.abc import Callable, Collection, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from functools import cached_property
from pkgutil import resolve_name
from typing import Any, Literal, get_type_hints

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError, create_model

from mga.errors import InputError, PluginError, suggest
from mga.extension.arguments import GENES, later_arguments
from mga.extension.arrays import array_type, as_lists
from mga.model.problem import Rule

Kind = Literal[
    "algorithm",
    "encoding",
    "operator",
    "selection",
    "penalty",
    "prng",
    "seeding",
    "reruns",
    "instance",
    "reader",
    "rule",
]

_STRICT = ConfigDict(extra="forbid", allow_inf_nan=False, protected_namespaces=())


@dataclass(frozen=True, eq=False)
class Component:
    """A named function. mga supplies some of its arguments, and the rest are its parameters."""

    kind: Kind
    name: str
    function: Callable[..., Any]
    supplied: Collection[str] = ()  # the arguments that mga offers to this kind
    encodings: Collection[str] | None = None  # the encodings that it supports; None for all
    # The features that it supports; None for all, even future ones.
    rules: Collection[Rule] | None = None
    traits: Mapping[str, Any] = field(default_factory=dict)  # the settings peculiar to its kind

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.function(*args, **kwargs)

    def __reduce__(self) -> tuple[Any, ...]:
        return resolve_name, (f"{self.function.__module__}:{self.function.__qualname__}",)

    def __str__(self) -> str:
        return f"the {self.title} {self.name!r}"

    @property
    def title(self) -> str:
        """Its kind, as users know it. An objective is run as a rule."""
        return "objective" if self.traits.get("over") else self.kind

    @property
    def summary(self) -> str:
        return " ".join((inspect.getdoc(self.function) or "").split("\n\n")[0].split())

    @property
    def parents(self) -> int:
        return int(self.traits.get("parents", 2 if self.asks_for({"other", "other_genes"}) else 1))

    @property
    def works_on_genes(self) -> bool:
        """Whether it changes an encoding's own genes, as opposed to the tours."""
        return bool(self.traits.get("on_genes")) or self.asks_for(GENES)

    def asks_for(self, names: Collection[str]) -> bool:
        return any(name in self.arguments and name in self.supplied for name in names)

    @cached_property
    def arguments(self) -> Mapping[str, inspect.Parameter]:
        return inspect.signature(self.function).parameters

    @cached_property
    def hints(self) -> dict[str, Any]:
        """The type of each argument that a scenario sets."""
        stated = get_type_hints(inspect.unwrap(self.function), include_extras=True)
        hints = {}
        for name, argument in self.arguments.items():
            if name in self.supplied:
                continue
            if argument.default is argument.empty and name not in stated:
                raise PluginError(
                    f"{self} takes {name!r}, which is neither a parameter with a type or a default "
                    f"nor one of the arguments that mga supplies: {', '.join(self.supplied)}"
                )
            hints[name] = stated.get(name, type(argument.default))
        return hints

    @cached_property
    def parameters(self) -> type[BaseModel]:
        """The pydantic model of the parameters. Arrays are held as lists, to suit YAML and JSON."""
        fields: dict[str, Any] = {}
        for name, hint in self.hints.items():
            argument = self.arguments[name]
            default = ... if argument.default is argument.empty else argument.default
            if (dtype := array_type(hint)) is not None:
                hint, default = as_lists(dtype), Field(default, validate_default=True)
            fields[name] = hint, default
        return create_model(self.name, __config__=_STRICT, **fields)

    def configure(self, given: Mapping[str, Any]) -> "Configured":
        """Validate a scenario's parameters, and fill in the defaults."""
        own = later_arguments(self.kind) & {*given}  # If a scenario sets one, it is a parameter.
        if self.kind != "rule" and self.asks_for(own):
            return replace(self, supplied={*self.supplied} - own).configure(given)
        known = self.parameters.model_fields
        for key in given:
            if key not in known:
                raise InputError(f"{self} has no parameter {key!r}.{suggest(key, known)}")
        try:
            weight = 0.0 if self.title == "objective" else 1.0  # Only a twin charges for one.
            return Configured(self, dict(self.parameters(**given)), weight)
        except ValidationError as error:
            fault = error.errors()[0]
            cause = fault["msg"].removeprefix("Value error, ")
            raise InputError(f"parameter {fault['loc'][0]!r} of {self}: {cause}") from error


@dataclass(frozen=True, eq=False)
class Configured:
    """A component with a value for each of its parameters."""

    component: Component
    values: Mapping[str, Any]
    weight: float = 1.0  # of what a rule charges, in the cost that a search minimises
    limit: float = math.inf  # on an objective's value for each tour

    def __call__(self, **offered: Any) -> Any:
        """Call the function with those of the offered arguments that it asks for."""
        wanted = {key: value for key, value in offered.items() if key in self.component.arguments}
        return self.component.function(**wanted, **self.own_values())

    def own_values(self) -> dict[str, Any]:
        """The parameters' values, with fresh copies of arrays and lists so that runs share none."""
        values = dict(self.values)
        for name, value in values.items():
            if isinstance(value, list) and (hint := self.component.hints[name]) is not Any:
                dtype = array_type(hint)
                values[name] = deepcopy(value) if dtype is None else np.array(value, dtype)
        return values

    def as_setting(self) -> str | dict[str, Any]:
        """The value that selects this component and its parameters in a scenario file."""
        name = self.component.name
        return {"name": name, **self.values} if self.values else name
