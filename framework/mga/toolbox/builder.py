"""Building a scenario's toolbox, and reading the parts of a run back from one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any

import numpy as np
from deap import base

from mga.components import Component, Configured
from mga.errors import InputError, blaming
from mga.kernel.run import ALIASES
from mga.scenario.scenario import Scenario
from mga.toolbox.engine import FITNESS_KERNEL, Engine, Ground, Part
from mga.toolbox.foreign import Foreign
from mga.toolbox.tools import Tools, population


def build_toolbox(scenario: Scenario) -> base.Toolbox:
    """A DEAP toolbox with the scenario's parts; of its first variant, if it has several.

    It works with `deap.algorithms`, and `mga.run(scenario, toolbox)` uses what is registered in it.
    """
    return _toolbox(scenario, 0)


def _toolbox(scenario: Scenario, variant: int) -> base.Toolbox:
    toolbox, workshop = base.Toolbox(), _Workshop(scenario, variant)
    for alias in (*workshop.parts, "plan"):
        toolbox.register(alias, _Entry(workshop, alias))
    toolbox.register("population", population, toolbox)
    return toolbox


def parts_for(scenario: Scenario, variant: int, given: base.Toolbox | None) -> dict[str, Part]:
    """A variant's parts, from its toolbox, with whatever the user registered in the given one."""
    toolbox = _toolbox(scenario, variant)
    if given is not None:
        vars(toolbox).update(replacements_in(given))
    aliases = dict.fromkeys([*ALIASES, *scenario.designs[variant].parts])
    parts = {a: _part(a, getattr(toolbox, a)) for a in aliases if hasattr(toolbox, a)}
    if _unwrapped(toolbox.population).func is not population:
        parts["individual"] = Foreign(lambda: toolbox.population(n=1)[0], "toolbox.population")
    return parts


def replacements_in(toolbox: base.Toolbox) -> dict[str, Any]:
    """The entries that are not as `build_toolbox` left them."""

    def is_original(alias: str, entry: Any) -> bool:
        function = _unwrapped(entry).func
        return function is population or (isinstance(function, _Entry) and function.alias == alias)

    entries = vars(toolbox).items()
    return {a: e for a, e in entries if a not in ("clone", "map") and not is_original(a, e)}


def _unwrapped(entry: Callable[..., Any]) -> partial[Any]:
    """One partial for the several that registering a registered entry makes."""
    flat = partial(entry)
    while isinstance(inner := flat.func, partial):
        flat = partial(inner.func, *inner.args, *flat.args, **inner.keywords | flat.keywords)
    return flat


def _part(alias: str, entry: Callable[..., Any]) -> Part:
    flat = _unwrapped(entry)
    if isinstance(flat.func, _Entry) and not flat.args and not flat.keywords:
        return flat.func.workshop.parts[flat.func.alias]
    if isinstance(flat.func, Component):
        kind = {"individual": "encoding", "select": "selection", "penalty": "penalty"}
        if flat.func.kind != kind.get(alias, "operator"):
            raise InputError(f"{flat.func} cannot serve as toolbox.{alias}")
        return as_part(flat.func.configure(flat.keywords))
    return Foreign(entry, f"toolbox.{alias}", parents=2 if alias == "mate" else 1)


def as_part(part: Configured) -> Part:
    if not part.component.traits.get("deap"):
        return part
    with blaming(part.component):
        return Foreign(part(), str(part.component), part.component.parents)


class _Workshop:
    """What a toolbox's entries work on when they are called by hand, outside a run."""

    def __init__(self, scenario: Scenario, variant: int) -> None:
        self.scenario, self.variant = scenario, variant

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key not in ("parts", "tools")}

    @cached_property
    def parts(self) -> dict[str, Part]:
        named = self.scenario.designs[self.variant].parts
        return {alias: as_part(part) for alias, part in named.items()} | {
            "evaluate": FITNESS_KERNEL
        }

    @cached_property
    def rng(self) -> np.random.Generator:
        prng = self.scenario.designs[self.variant].prng
        return np.random.Generator(prng(seed=np.random.SeedSequence(self.scenario.seed)))

    @cached_property
    def tools(self) -> Tools:
        return Tools(Engine(Ground(self.scenario.problem), self.parts, (), self.rng))


@dataclass(frozen=True)
class _Entry:
    """A part in a toolbox. Nothing is compiled until it is first called."""

    workshop: _Workshop
    alias: str

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.workshop.tools.function(self.alias)(*args, **kwargs)
