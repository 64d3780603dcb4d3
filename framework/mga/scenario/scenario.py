"""A scenario, ready to run."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from mga.errors import InputError
from mga.extension.registry import Registry
from mga.model.plan import Route
from mga.model.problem import Problem
from mga.scenario.configuration import Configuration
from mga.scenario.settings.problem import ProblemSettings
from mga.scenario.settings.scenario import DEFAULT_SEED, Solver, Variant
from mga.scenario.solver_choice import ProofChoice, choose_proof, configure


@dataclass(frozen=True, eq=False)
class Scenario:
    """A problem, how to solve it, and the plugins that its names refer to."""

    problem: Problem
    solver: Solver
    registry: Registry
    seed: int = DEFAULT_SEED
    start: tuple[Route, ...] = ()
    source: ProblemSettings | None = None  # where the problem was read from, with absolute paths
    booked: Problem | None = None  # the problem as it was read, before `now` and the starting plan
    about: str = ""
    references: Mapping[str, float] = field(default_factory=dict)

    def __reduce__(self) -> tuple[Any, ...]:
        # The registry comes first, since it imports the plugin files that hold the problem's rules.
        fields = (self.problem, self.solver, self.registry, self.seed, self.start, self.source)
        return _restored, (self.registry, (*fields, self.booked, self.about, self.references))

    @cached_property
    def configurations(self) -> tuple[Configuration, ...]:
        """The configuration of each variant."""
        variants = self.solver.variants or {"": Variant()}
        return tuple(
            configure(name, self.solver.under(changes), self.problem, self.registry)
            for name, changes in variants.items()
        )

    @property
    def designs(self) -> tuple[Configuration, ...]:
        """The first release's name for `configurations`."""
        return self.configurations

    def as_data(self) -> dict[str, Any]:
        """The scenario file that repeats the run, with every default written out."""
        variants = {config.name: config.as_settings() for config in self.configurations}
        solver: dict[str, Any] = {"variants": variants} if self.solver.variants else variants[""]
        if self.solver.start:
            solver["start"] = self.solver.start
        if self.solver.prove is not None:
            solver["prove"] = self.solver.prove
        data: dict[str, Any] = {"name": self.problem.name}
        if self.source:
            data["problem"] = self.source.model_dump(mode="json", exclude_defaults=True)
        return data | {"solver": solver, "seed": self.seed}


def proof_for(scenario: Scenario, has_own_parts: bool = False) -> ProofChoice:
    """Whether and when a run of the scenario makes a proof."""
    problem, config = scenario.problem, scenario.configurations[0]
    return choose_proof(
        problem, scenario.solver, config, scenario.registry, scenario.start, has_own_parts
    )


def _restored(_: Registry, fields: tuple[Any, ...]) -> Scenario:
    return Scenario(*fields)


def expect_scenario(given: object) -> None:
    if not isinstance(given, Scenario):
        raise InputError(
            f"this takes a Scenario, not a {type(given).__name__}: "
            "`load_scenario` reads one, and `solve` takes a Problem"
        )
