"""What a search hands back: the best plan, and how it was found."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from mga.model.advice import Advice
from mga.model.plan import Plan, ShownInNotebook
from mga.model.problem import Problem

if TYPE_CHECKING:
    from deap.tools import Logbook


NAMED = "the scenario names it"  # the reason for an engine that was not left to mga
THE_REST = "everything else"  # such as selecting, evaluating and counting


class Engine(NamedTuple):
    """One of the methods that had a part in a result, and why it was chosen."""

    role: str  # algorithm, annealing, front, proof or advice
    name: str
    reason: str
    seconds: float = 0.0  # of wall time, without compiling
    share: float = 0.0  # of the seconds of all the result's engines


@dataclass(frozen=True)
class OperatorRecord:
    """What one operator did in one run."""

    name: str
    uses: int
    improvements: int  # the uses that lowered the genome's penalised cost
    seconds: float


@dataclass(frozen=True)
class RunRecord:
    """One run of one variant."""

    variant: str
    rerun: int
    value: float  # the objective of its best plan, without penalties
    feasible: bool
    vessels: int
    penalised: float  # the lowest penalised objective, which the papers' tables use
    final: float  # the lowest penalised objective of the last generation
    generations: int
    offspring: int
    evaluations: int
    seconds: float
    stopped_by: str  # a key of `stop`, or else time, proof, callback or interrupt
    settings: Mapping[str, Any] = field(default_factory=dict)  # what differed in this rerun
    operators: tuple[OperatorRecord, ...] = ()  # empty unless `count_operators` is set
    front: tuple[tuple[float, float], ...] = ()  # with two objectives: each plan's two losses
    # If it was recorded: generations and evaluations, each pair with the population's diversity.
    diversity: tuple[tuple[int, int, float], ...] = ()

    @property
    def operators_and_the_rest(self) -> tuple[OperatorRecord, ...]:
        """The `operators`, if they were counted, and a record of the run's other seconds."""
        rest = max(self.seconds - sum(one.seconds for one in self.operators), 0.0)
        return (*self.operators, OperatorRecord(THE_REST, 0, 0, rest)) if self.operators else ()


@dataclass(frozen=True)
class Result(ShownInNotebook):
    """The best checked plan of all runs.

    `logbook` has a row for each improvement in the winning run: gen, offspring, best, feasible.
    Its chapter `effort` has the evaluations and the seconds up to each of them.
    `scenario` is the plain data that repeats the run, and `figures` are numbers that an algorithm
    reports beside the objective.
    """

    problem: Problem
    plan: Plan
    seed: int
    seconds: float
    runs: tuple[RunRecord, ...]
    logbook: "Logbook"
    scenario: Mapping[str, Any] = field(default_factory=dict)
    figures: Mapping[str, float] = field(default_factory=dict)
    start: Plan | None = None
    notes: tuple[str, ...] = ()
    interrupted: bool = False
    lower_bound: float | None = None  # no plan has a lower value; infinite if there is no plan
    optimal: bool = False  # the plan is proved to be the best
    front: tuple[Plan, ...] = ()  # with two objectives: the plans that no other beats in both
    advice: Advice | None = None  # if the plan is not feasible and advice was asked for
    not_varied: tuple[str, ...] = ()  # what `optimal` and `lower_bound` take as given, in words
    solver: tuple[Engine, ...] = ()  # the engines that ran
    about: str = ""  # what the scenario says of its run
    references: Mapping[str, float] = field(default_factory=dict)  # its values to compare with

    @property
    def offspring(self) -> int:
        return sum(run.offspring for run in self.runs)
