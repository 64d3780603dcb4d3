"""From a variant's settings to the components that they name, refusing mixes that cannot work."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from mga.errors import InputError, blaming
from mga.extension.components import Component, Configured, Kind
from mga.extension.genes import ACTIVITIES, SERVICES, check_encodes, check_suits, parts_of
from mga.extension.registry import Registry
from mga.model.plan import turned
from mga.model.problem import Problem, Rule, objectives_in
from mga.model.result import Engine
from mga.scenario.settings.base import Choice
from mga.scenario.settings.scenario import Stop, Variant

# The solver keys that name a part of the toolbox: the part's alias there, and its kind.
PART_KEYS: dict[str, tuple[str, Kind]] = {
    "encoding": ("individual", "encoding"),
    "selection": ("select", "selection"),
    "crossover": ("mate", "operator"),
    "mutation": ("mutate", "operator"),
    "local_search": ("improve", "operator"),
    "annealing": ("anneal", "operator"),
    "penalty": ("penalty", "penalty"),
}
_DEFAULTS = {"penalty": "constant", "prng": "pcg64", "seeding": "independent"}
NONE = "none"
_DISPENSABLE = "crossover", "mutation", "local_search", "annealing"
_FRONT_RULES: frozenset[Rule] = frozenset(("longest", "max-length"))


class SettingError(InputError):
    """A fault in one key of a variant. The key lets the file's reader name the line."""

    key = ""
    variant = ""


@dataclass(frozen=True, eq=False)
class Configuration:
    """A variant with every default filled in, and every name looked up."""

    name: str
    algorithm: Configured
    parts: Mapping[str, Configured]  # by alias in the toolbox
    recipes: tuple[tuple[str, ...], ...]  # each a sequence of aliases
    prng: Configured
    seeding: Configured
    reruns: Configured | None
    penalties: tuple[Configured | None, ...]  # each rerun's own penalty, or None for the usual
    patience: int | None
    stop: Stop
    target: float  # a loss that ends the search, or minus infinity
    check_offspring: bool
    count_operators: bool = False
    engines: Mapping[str, Engine] = field(default_factory=dict)  # what was chosen and why, by role
    record_diversity: bool = False
    switched_off: tuple[str, ...] = ()  # the keys that are `none`
    notes: tuple[str, ...] = ()

    @property
    def components(self) -> list[Component]:
        parts = self.algorithm, self.prng, self.seeding, self.reruns, *self.penalties
        return [part.component for part in (*parts, *self.parts.values()) if part]

    def has_plugins(self, registry: Registry) -> bool:
        return any(registry.origins.get(one, "built-in") != "built-in" for one in self.components)

    @property
    def is_planner(self) -> bool:
        return _is_planner(self.algorithm.component)

    def as_settings(self) -> dict[str, Any]:
        """The `solver:` block that gives this configuration."""
        chosen = {"algorithm": self.algorithm}
        aliases = self.parts.keys() - ({"penalty"} if self.is_planner else set())
        chosen |= {key: self.parts[a] for key, (a, _) in PART_KEYS.items() if a in aliases}
        chosen |= {"prng": self.prng, "seeding": self.seeding}
        chosen |= {"reruns": self.reruns} if self.reruns else {}
        settings: dict[str, Any] = {key: part.as_setting() for key, part in chosen.items()}
        settings |= dict.fromkeys(self.switched_off, NONE)
        if self.recipes:
            settings["recipes"] = [
                [a if a in ("mutate", "mate") else self.parts[a].as_setting() for a in recipe]
                for recipe in self.recipes
            ]
        settings |= {"count_operators": True} if self.count_operators else {}
        settings |= {"record_diversity": True} if self.record_diversity else {}
        return settings | {"stop": self.stop.model_dump(exclude_none=True)}


def resolve(name: str, given: Variant, problem: Problem, registry: Registry) -> Configuration:
    """Look up the components of a variant whose engines `solver_choice` has already chosen."""
    return _Resolver(given, problem, registry).configuration(name)


def _is_planner(algorithm: Component) -> bool:
    return "planner" in algorithm.traits


def unused_keys(algorithm: Component, given: Variant) -> list[str]:
    """The keys that a variant states, but that the algorithm has no use for."""
    used = (*algorithm.traits["parts"], *(() if _is_planner(algorithm) else ("penalty",)))
    stated = (key for key in (*PART_KEYS, "recipes") if getattr(given, key) is not None)
    return [key for key in stated if key not in used]


def unhonoured(component: Component, problem: Problem) -> str:
    """The refusal of a component that does not support all the rules in force, or else nothing."""
    if component.rules is None:
        return ""
    unmet, why = problem.rules - {*component.rules}, ""
    if problem.second_objective and "longest" in objectives_in(problem) and not unmet:
        unmet, why = _FRONT_RULES - {*component.rules}, ", which a search with two objectives needs"
    return f"{component} cannot honour the rule {', '.join(sorted(unmet))}{why}" if unmet else ""


@contextmanager
def reading(key: str) -> Iterator[None]:
    """Mark the errors of this block as faults in this key of the variant."""
    try:
        yield
    except InputError as error:
        fault = SettingError(error.cause, error.file, error.line)
        fault.key = key
        raise fault from error


class _Resolver:
    def __init__(self, given: Variant, problem: Problem, registry: Registry) -> None:
        self.problem, self.registry = problem, registry
        self.encoding: Component | None = None
        self.settings = given
        self.algorithm = self._named("algorithm", "algorithm")
        component = self.algorithm.component
        for key in unused_keys(component, given):
            with reading(key):
                raise InputError(f"{component} has no use for {key!r}")
        if given.count_operators and _is_planner(component) and not component.traits["parts"]:
            with reading("count_operators"):
                raise InputError(f"{component} has no operators to count")
        defaults = {
            key: default(problem) if callable(default) else default
            for key, default in component.traits["parts"].items()
            if not (key in PART_KEYS and isinstance(default, tuple))  # a tuple lists candidates
        }
        if given.record_diversity and _is_planner(component):
            with reading("record_diversity"):
                raise InputError(f"{component} has no population of genomes to measure")
        self.switched_off = tuple(filter(self._is_none, _DISPENSABLE))
        changes: dict[str, Any] = dict.fromkeys(self.switched_off)
        if self._is_none("penalty"):
            changes["penalty"] = Choice.model_validate({"name": "constant", "rate": 0})
        self.settings = _filled(given, _DEFAULTS | defaults).model_copy(update=changes)

    def _is_none(self, key: str) -> bool:
        """A plugin that has a component of that name keeps it."""
        choice = getattr(self.settings, key)
        return bool(choice) and self._means_none(choice, PART_KEYS[key][1])

    def _means_none(self, choice: Choice, kind: Kind) -> bool:
        is_taken = any(one.name == choice.name for one in self.registry.of_kind(kind))
        return choice.name.casefold() == NONE and not (is_taken or choice.parameters)

    def configuration(self, name: str) -> Configuration:
        parts = self._parts()
        recipes = tuple(
            tuple(self._step(one, parts) for one in recipe if not self._means_none(one, "operator"))
            for recipe in self.settings.recipes or ()
        )
        reruns = self._named("reruns", "reruns") if self.settings.reruns else None
        penalties, patience = self._schedule(reruns) if reruns else ((None,), None)
        prng, seeding = self._named("prng", "prng"), self._named("seeding", "seeding")
        stop = self._stop()
        return Configuration(
            name,
            self.algorithm,
            parts,
            recipes,
            prng,
            seeding,
            reruns,
            penalties,
            patience,
            stop,
            self._target(stop),
            self.settings.check_offspring,
            self.settings.count_operators,
            record_diversity=self.settings.record_diversity,
            switched_off=self.switched_off,
        )

    def _named(self, key: str, kind: Kind) -> Configured:
        with reading(key):
            return self._configure(kind, getattr(self.settings, key))

    def _configure(self, kind: Kind, choice: Choice) -> Configured:
        if self._means_none(choice, kind):
            raise InputError(f"a search cannot do without its {kind}, so that cannot be `none`")
        part = self.registry.configure(kind, choice.name, choice.parameters)
        self._check_fit(part.component)
        return part

    def _check_fit(self, component: Component) -> None:
        if component.kind == "encoding":
            self._check_trade(component)
        if refusal := unhonoured(component, self.problem):
            raise InputError(refusal)
        if self.encoding is None:
            if component.kind == "operator" and SERVICES not in (component.encodings or ()):
                raise InputError(f"{component} changes genomes, but services need a `@move`")
            return
        made_for, family = component.encodings, self.encoding.traits["family"]
        if made_for is not None and family not in made_for:
            raise InputError(
                f"{component} works only with the encoding {' or '.join(made_for)}, "
                f"not with {family}"
            )
        if component.kind == "operator":
            check_suits(component, self.encoding)

    def _check_trade(self, encoding: Component) -> None:
        """A tramp's genes are activities, and those of the other trades are ports."""
        is_tramp = "cargo-pairs" in self.problem.rules
        if is_tramp and encoding.traits["family"] != ACTIVITIES:
            raise InputError(f"{encoding} cannot plan tramp ships: use `encoding: {ACTIVITIES}`")
        if not is_tramp and encoding.traits["family"] == ACTIVITIES:
            raise InputError(f"{encoding} is for `trade: tramp`")

    def _parts(self) -> dict[str, Configured]:
        if _is_planner(self.algorithm.component):
            # A planner uses no penalty, but every run has a slot for one.
            keys = (
                key for key in ("penalty", "mutation", "crossover") if getattr(self.settings, key)
            )
            return {PART_KEYS[key][0]: self._named(key, PART_KEYS[key][1]) for key in keys}
        encoding = self._named("encoding", "encoding")
        self.encoding = encoding.component
        with reading("encoding"):
            self._check_fit(self.algorithm.component)
            if getattr(self.settings, "start", None):
                check_encodes(self.encoding, "the search has a `start`")
        parts = {
            alias: self._named(key, kind)
            for key, (alias, kind) in PART_KEYS.items()
            if getattr(self.settings, key)
        }
        parts |= parts_of(encoding)
        for key in ("mutation", "local_search", "annealing"):
            if (part := parts.get(PART_KEYS[key][0])) and part.component.parents > 1:
                with reading(key):
                    raise InputError(f"{part.component} needs two parents: make it the crossover")
        return parts

    def _step(self, step: Choice, parts: dict[str, Configured]) -> str:
        """The alias of a recipe's step. An operator that it names is added to the parts."""
        if step.name in ("mutate", "mate") and not step.parameters:
            return step.name
        with reading("recipes"):
            part = self._configure("operator", step)
        alias = step.name.replace("-", "_")
        while alias in parts and parts[alias].as_setting() != part.as_setting():
            alias += "_"
        parts[alias] = part
        return alias

    def _schedule(self, reruns: Configured) -> tuple[tuple[Configured | None, ...], int | None]:
        with reading("reruns"), blaming(reruns.component):
            penalties, patience = reruns(problem=self.problem)
            if not penalties:
                raise InputError(f"{reruns.component} schedules no run")
            configured = (
                self._configure("penalty", Choice.model_validate(penalty)) if penalty else None
                for penalty in penalties
            )
            return tuple(configured), patience

    def _stop(self) -> Stop:
        stop = self.settings.stop
        if stop.has_limit:
            return stop
        return stop.model_copy(update=self.algorithm.component.traits["stop"](self.problem))

    def _target(self, stop: Stop) -> float:
        if stop.target is not None and self.problem.second_objective:
            with reading("stop"):
                raise InputError("a `target` is one number, but there are two objectives")
        target = self.problem.optimum if stop.target == "optimum" else stop.target
        if target is None and stop.target:
            with reading("stop"):
                raise InputError("this problem's optimum is not known: give the target as a number")
        if target is None:
            return -math.inf
        return turned(target, self.problem.objective) + 1e-9 * abs(target)


def _filled(given: Variant, defaults: Mapping[str, Any]) -> Variant:
    missing = {key: value for key, value in defaults.items() if getattr(given, key) is None}
    return given.under(Variant.model_validate(missing))
