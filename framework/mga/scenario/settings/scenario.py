"""The keys of a scenario, and of its `solver` block."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field

from mga.scenario.settings.base import Choice, Settings
from mga.scenario.settings.problem import ProblemSettings

DEFAULT_SEED = 1

Count = Annotated[int, Field(gt=0, lt=2**62, strict=True)]
Seed = Annotated[int, Field(ge=0, strict=True)]


def _fixed_count(given: Any) -> Any:
    return {"name": "fixed", "count": given} if isinstance(given, int) else given


FromCount = BeforeValidator(_fixed_count, json_schema_input_type=Choice | Count)


class Stop(Settings):
    """A run ends at the first of these. Without any but a target, the algorithm's own apply."""

    generations: Count | None = None
    """After this many generations."""
    evaluations: Count | None = None
    """At the end of the generation in which the run has evaluated this many plans."""
    stall: Count | None = None
    """After this many generations without an improvement."""
    rule_work: Count | None = None
    """Once rules have done this much work. A unit is one stop of a tour that is judged or timed."""
    seconds: Annotated[float, Field(gt=0)] | None = None
    """The time for the whole search, which variants and reruns share."""
    target: float | Literal["optimum"] | None = None
    """On a feasible plan this good; `optimum` is that of a generated problem."""

    @property
    def has_limit(self) -> bool:
        """Whether any stop but a target is stated, so that the algorithm's own do not apply."""
        return any((self.generations, self.evaluations, self.stall, self.rule_work, self.seconds))


class Variant(Settings):
    """A way to search. The algorithm supplies whatever is left out, and `none` drops a part."""

    algorithm: Choice | None = None
    """The loop that breeds and selects; by default `hybrid`."""
    encoding: Choice | None = None
    """How initial solutions are made, and how a genome is cut into tours."""
    selection: Choice | None = None
    """The toolbox's `select`."""
    crossover: Choice | None = None
    """The toolbox's `mate`."""
    mutation: Choice | None = None
    """The toolbox's `mutate`."""
    local_search: Choice | None = None
    """The toolbox's `improve`, applied to every offspring."""
    annealing: Choice | None = None
    """The toolbox's `anneal`, which anneals each initial solution before breeding begins."""
    recipes: Annotated[list[list[Choice]], Field(min_length=1)] | None = None
    """For each offspring of a parent, its steps: `mutate`, `mate`, or any operator."""
    penalty: Choice | None = None
    """The rate at which an excess over a limit is charged."""
    prng: Choice | None = None
    """The generator of random numbers; by default `pcg64`."""
    seeding: Choice | None = None
    """How reruns are seeded; by default `independent`."""
    reruns: Annotated[Choice, FromCount] | None = None
    """A number of runs, or a schedule of them. The best wins."""
    stop: Stop = Stop()
    """When a run ends."""
    check_offspring: bool = False
    """Check every offspring of `@kernel` operators too, to find one that breaks genomes."""
    count_operators: bool = False
    """Count each operator's uses, improvements and time. The run is slower, but the same."""
    record_diversity: bool = False
    """Record the population's mean broken-pairs distance as the run goes on."""

    def under(self, changes: "Variant") -> Self:
        """These settings, but for those that `changes` states."""
        stated = {key: getattr(changes, key) for key in changes.model_fields_set}
        stated["stop"] = self.stop.model_copy(update=changes.stop.model_dump(exclude_unset=True))
        return self.model_copy(update=stated)


class Solver(Variant):
    """How to search."""

    variants: dict[str, Variant] = Field(default_factory=dict)
    """A portfolio: each variant changes some of the settings above. All run, and the best wins."""
    start: str | None = None
    """A plan to start from: plan.json, plan.csv, a TSPLIB tour or a VRPLIB solution."""
    prove: bool | None = None
    """Whether to prove a small problem's plan optimal; by default, only with the default solver."""


class ScenarioSettings(Settings):
    """A problem, and optionally how to solve it."""

    name: str | None = None
    """By default, the file's."""
    about: str = ""
    """What the run shows. It is printed with the result, unless `--set` changes the run."""
    references: dict[str, float] = Field(default_factory=dict)
    """Values of the objective to set the result beside, by what they are."""
    problem: ProblemSettings
    """The ports, the distances, the fleet and the rules."""
    solver: Solver = Solver()
    """How to search."""
    seed: Seed = DEFAULT_SEED
    """One seed gives one result, unless a time limit ends the search."""
