"""A toolbox's entries, and what they work on when Python code calls them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from mga.errors import blaming
from mga.extension.components import Configured
from mga.extension.generators import new_generator
from mga.scenario.scenario import Scenario
from mga.toolbox.deap_parts import DeapPart
from mga.toolbox.prepared import FITNESS_KERNEL, PreparedProblem, prepare
from mga.toolbox.tools import Tools
from mga.toolbox.wiring import Part, WiredRun, current_run


def as_part(part: Configured) -> Part:
    if not part.component.traits.get("deap"):
        return part
    with blaming(part.component):
        return DeapPart(part(), str(part.component), part.component.parents, part.component)


@dataclass(frozen=True)
class Entry:
    """A part in a toolbox. Nothing is compiled until it is first called."""

    state: "ToolboxState"
    alias: str
    replacement: Configured | None = None  # of the scenario's own part

    @property
    def part(self) -> Part:
        return as_part(self.replacement) if self.replacement else self.state.parts[self.alias]

    def __call__(self, *args: Any, **kwargs: Any) -> Any:
        return self.state.tools_for(self).function(self.alias)(*args, **kwargs)


class ToolboxState:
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
        named = self.scenario.configurations[self.variant].parts
        return {alias: as_part(part) for alias, part in named.items()} | {
            "evaluate": FITNESS_KERNEL
        }

    @cached_property
    def rng(self) -> np.random.Generator:
        prng = self.scenario.configurations[self.variant].prng
        return new_generator(prng, np.random.SeedSequence(self.scenario.seed))

    @cached_property
    def _prepared(self) -> PreparedProblem:
        return prepare(self.scenario.problem)

    @cached_property
    def _tools(self) -> WeakKeyDictionary[object, dict[Configured | None, Tools]]:
        return WeakKeyDictionary()

    def tools_for(self, entry: Entry) -> Tools:
        host = current_run.get()
        made = self._tools.setdefault(host or self, {})
        if entry.replacement not in made:
            parts = self.parts | ({entry.alias: entry.part} if entry.replacement else {})
            wired = WiredRun(self._prepared, parts, (), host.run.rng if host else self.rng)
            made[entry.replacement] = Tools(wired, host.run if host else None)
        return made[entry.replacement]
