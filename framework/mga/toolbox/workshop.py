"""A toolbox's entries, and what they work on when Python code calls them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from mga.components import Configured
from mga.errors import blaming
from mga.scenario.scenario import Scenario
from mga.toolbox.engine import FITNESS_KERNEL, Engine, Ground, Part, running_engine
from mga.toolbox.foreign import Foreign
from mga.toolbox.tools import Tools


def as_part(part: Configured) -> Part:
    if not part.component.traits.get("deap"):
        return part
    with blaming(part.component):
        return Foreign(part(), str(part.component), part.component.parents)


@dataclass(frozen=True)
class Entry:
    """A part in a toolbox. Nothing is compiled until it is first called."""

    workshop: "Workshop"
    alias: str
    replacement: Configured | None = None  # of the scenario's own part

    @property
    def part(self) -> Part:
        return as_part(self.replacement) if self.replacement else self.workshop.parts[self.alias]

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.workshop.tools_for(self).function(self.alias)(*args, **kwargs)


class Workshop:
    """Outside a run, entries draw from a generator of their own.

    Within one, where a decorator or a user's function calls them, they take the run's generator
    and rates, so that its seed still repeats it.
    """

    def __init__(self, scenario: Scenario, variant: int) -> None:
        self.scenario, self.variant = scenario, variant

    def __getstate__(self) -> dict[str, Any]:
        return {key: vars(self)[key] for key in vars(self).keys() & {"scenario", "variant", "rng"}}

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
    def _ground(self) -> Ground:
        return Ground(self.scenario.problem)

    @cached_property
    def _tools(self) -> WeakKeyDictionary[object, dict[Configured | None, Tools]]:
        return WeakKeyDictionary()

    def tools_for(self, entry: Entry) -> Tools:
        host = running_engine.get()
        made = self._tools.setdefault(host or self, {})
        if entry.replacement not in made:
            parts = self.parts | ({entry.alias: entry.part} if entry.replacement else {})
            engine = Engine(self._ground, parts, (), host.run.rng if host else self.rng)
            made[entry.replacement] = Tools(engine, host.run if host else None)
        return made[entry.replacement]
