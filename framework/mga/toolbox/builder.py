"""Building a scenario's toolbox, and reading the parts of a run back from one."""

from collections.abc import Callable
from functools import partial
from typing import Any, cast

from deap import base

from mga.errors import InputError
from mga.extension.components import Component, Configured
from mga.kernel.run import ALIASES
from mga.scenario.configuration import PART_KEYS
from mga.scenario.scenario import Scenario, expect_scenario
from mga.toolbox.deap_parts import DeapPart
from mga.toolbox.entries import Entry, ToolboxState, as_part
from mga.toolbox.tools import population, unchanged
from mga.toolbox.wiring import Part

_KINDS = dict(PART_KEYS.values())


class _Toolbox(base.Toolbox):  # type: ignore[misc]
    """Gives a registered component DEAP's calling convention."""

    __slots__ = ("_state",)  # out of `vars`, which holds the entries

    def __init__(self, state: ToolboxState) -> None:
        super().__init__()
        self._state = state
        for key in state.scenario.configurations[state.variant].switched_off:
            if key in ("crossover", "mutation"):
                self.register(PART_KEYS[key][0], unchanged)
        for alias in (*state.parts, "plan"):
            self.register(alias, Entry(state, alias))
        self.register("population", population, self)

    def register(self, alias: str, function: Any, /, *args: Any, **keywords: Any) -> None:
        if isinstance(function, Component):
            replacement = _configured(alias, partial(function, *args, **keywords))
            super().register(alias, Entry(self._state, alias, replacement))
        else:
            super().register(alias, function, *args, **keywords)


def build_toolbox(scenario: Scenario) -> base.Toolbox:
    """A DEAP toolbox with the scenario's parts; of its first variant, if it has several.

    It works with `deap.algorithms`, and `mga.run(scenario, toolbox)` uses what is registered in it.
    """
    expect_scenario(scenario)
    if (config := scenario.configurations[0]).is_planner:
        raise InputError(f"{config.algorithm.component} breeds no genomes, so it has no toolbox")
    return _Toolbox(ToolboxState(scenario, 0))


def parts_for(scenario: Scenario, variant: int, given: base.Toolbox | None) -> dict[str, Part]:
    """A variant's parts, from its toolbox, with whatever the user registered in the given one."""
    if (config := scenario.configurations[variant]).is_planner:
        return dict(config.parts)
    toolbox: base.Toolbox = _Toolbox(ToolboxState(scenario, variant))
    if given is not None:
        vars(toolbox).update(replacements_in(given))
    aliases = dict.fromkeys([*ALIASES, *config.parts])
    entries = {alias: getattr(toolbox, alias) for alias in aliases if hasattr(toolbox, alias)}
    parts = {a: _part(a, e) for a, e in entries.items() if _unwrapped(e).func is not unchanged}
    if _unwrapped(toolbox.population).func is not population:
        parts["individual"] = DeapPart(lambda: toolbox.population(n=1)[0], "toolbox.population")
    return parts


def replacements_in(toolbox: base.Toolbox) -> dict[str, Any]:
    """The entries that are not as `build_toolbox` left them."""

    def is_original(alias: str, entry: Any) -> bool:
        function = _unwrapped(entry).func
        if isinstance(function, Entry):
            return function.alias == alias and not function.replacement
        return function is population or function is unchanged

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
    if isinstance(flat.func, Entry) and not flat.args and not flat.keywords:
        return flat.func.part
    if isinstance(flat.func, Component):
        return as_part(_configured(alias, flat))
    return DeapPart(entry, f"toolbox.{alias}", parents=2 if alias == "mate" else 1)


def _configured(alias: str, entry: partial[Any]) -> Configured:
    component = cast(Component, entry.func)
    if component.kind != _KINDS.get(alias, "operator"):
        raise InputError(f"{component} cannot serve as toolbox.{alias}")
    if entry.args:
        names = ", ".join(component.parameters.model_fields) or "it has none"
        raise InputError(f"{component} takes its parameters by name: {names}")
    return component.configure(entry.keywords)
