"""The keys of a study."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from mga.scenario.settings.base import Settings
from mga.scenario.settings.problem import Amount, ProblemSettings, Text
from mga.scenario.settings.scenario import DEFAULT_SEED, Seed, Variant

Measure = Literal[
    "value", "penalised", "final", "generations", "offspring", "evaluations", "hypervolume"
]


def _in_a_block(path: str) -> str:
    if not path.startswith(("problem.", "solver.")):
        raise ValueError("a grid's key is a path that starts with `problem.` or `solver.`")
    return path


def _from_files(given: Any) -> Any:
    return {"": {"ports": given}} if isinstance(given, str) else given


Problems = Annotated[dict[str, ProblemSettings], BeforeValidator(_from_files)]
Point = Annotated[list[float], Field(min_length=2, max_length=2)]
Grid = dict[Annotated[str, AfterValidator(_in_a_block)], Annotated[list[Any], Field(min_length=1)]]


class ExperimentSettings(Settings):
    """Variants, to be compared on shared instances."""

    about: str = ""
    """The question that is asked, for the report."""
    problem: ProblemSettings | None = None
    """As in a scenario. A folder or a pattern for `ports` gives a problem for each file."""
    problems: Problems = Field(default_factory=dict)
    """Several problems by name, or a folder or a pattern of files, in place of `problem`."""
    best_known: Text | dict[str, float] | None = None
    """A table of best known values, or the values by problem; else those of `.sol` files."""
    solver: Variant = Variant()
    """What all variants share, as in a scenario."""
    variants: dict[str, Variant] = Field(default_factory=dict)
    """By name, what each variant changes in `solver`."""
    grid: Grid = Field(default_factory=dict)
    """Values to try in every combination, by paths into `problem` or `solver`."""
    trials: Annotated[int, Field(gt=0, le=10**7, strict=True)] = 1
    """For each problem. Each has its own seed and, if the problem is generated, its own ports."""
    seeds: Literal["shared", "separate"] = "shared"
    """Whether the variants of a trial start from the same seed."""
    measure: Measure | None = None
    """The column of runs.csv to compare by: by default value, or hypervolume for two objectives."""
    reference_point: Point | dict[str, Point] | None = None
    """Of the hypervolume, for all problems or by problem; by default beyond all that was found."""
    baseline: str | None = None
    """Compare the others with this variant only; by default, each with each."""
    tolerances: list[Amount] = Field(default_factory=lambda: [0.0, 1.0, 5.0])
    """Count the reruns needed to come within these percentages of a trial's best."""
    thresholds: list[float] = Field(default_factory=list)
    """Count the trials whose result is better than each of these."""

    @model_validator(mode="after")
    def _has_one_kind_of_problem(self) -> Self:
        if self.problem and self.problems:
            raise ValueError("has both `problem` and `problems`: keep one")
        return self

    def under(self, changes: "ExperimentSettings") -> Self:
        """These settings, but for those that `changes` states. `solver` and `grid` are merged."""
        stated = {key: getattr(changes, key) for key in changes.model_fields_set}
        stated |= {"solver": self.solver.under(changes.solver), "grid": self.grid | changes.grid}
        if changes.problem or changes.problems:
            stated |= {"problem": changes.problem, "problems": changes.problems}
        return self.model_copy(update=stated | {"about": changes.about})


class StudySettings(ExperimentSettings):
    """One experiment, or several with what they share."""

    name: str | None = None
    """By default, the file's."""
    seed: Seed = DEFAULT_SEED
    """All instances and all streams of random numbers derive from this."""
    experiments: dict[str, ExperimentSettings] = Field(default_factory=dict)
    """By name, what each experiment changes in the keys above."""
