"""A study, laid out as cells and units of work. Plain data, which can travel to workers."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from numpy.random import SeedSequence

from mga.extension.registry import Registry
from mga.model.problem import Problem
from mga.scenario.configuration import Configuration
from mga.scenario.loading import make_problem
from mga.scenario.scenario import Scenario
from mga.scenario.settings.problem import ProblemSettings
from mga.scenario.settings.scenario import Solver, Variant
from mga.search.chain import Chain, chains_of
from mga.study.definition.plugin_files import PluginFile
from mga.study.definition.settings import ExperimentSettings, Measure
from mga.toolbox.builder import parts_for
from mga.toolbox.wiring import Part

# The most of each that `--quick` keeps.
QUICK_PROBLEMS, QUICK_TRIALS, QUICK_RERUNS = 3, 4, 12
QUICK_GENERATIONS, QUICK_EVALUATIONS, QUICK_SECONDS = 300, 30_000, 0.2

# Stands for the trial, where all trials of a problem have one instance.
EVERY_TRIAL = -1
# Stand for the problem, in figures over all trials and in those over all instances.
ALL, INSTANCES = "(all)", "(instances)"


@dataclass(frozen=True, eq=False)
class Source:
    """Where a problem's instances come from."""

    name: str
    settings: ProblemSettings  # with absolute paths
    contents: Mapping[str, object]  # the settings, with a digest for each file
    first: Problem  # the instance of the first trial
    varies: bool  # whether each trial has an instance of its own

    def instance(self, trial: int) -> int:
        return trial if self.varies else EVERY_TRIAL

    def generate(self, registry: Registry, seed: int, trial: int) -> Problem:
        entropy = instance_seed(seed, self.name, trial)
        return make_problem(self.settings, self.name, Path(), registry, entropy)


class Equipment(NamedTuple):
    """A variant, made ready for one instance."""

    config: Configuration
    parts: Mapping[str, Part]


@dataclass(frozen=True, eq=False)
class Cell:
    """One variant on one problem."""

    number: int
    experiment: str
    source: Source
    variant: str
    solver: Variant
    trials: int
    shares_seeds: bool
    quick: bool
    lanes: int = 1  # the units that a trial is split into: one for each chain of the first trial
    # A digest of each thing that its runs depend on, by what a message calls that.
    identity: Mapping[str, str] = field(default_factory=dict)

    @property
    def names(self) -> tuple[str, str, str]:
        return self.experiment, self.source.name, self.variant

    @property
    def units(self) -> int:
        return self.trials * self.lanes

    def equip(self, problem: Problem, registry: Registry) -> Equipment:
        scenario = Scenario(problem, Solver().under(self.solver), registry)
        (config,) = scenario.configurations
        return Equipment(_shortened(config) if self.quick else config, parts_for(scenario, 0, None))

    def can_keep(self, equipment: Equipment, problem: Problem) -> bool:
        """Whether what was made for the first instance is what `equip` would make for this one."""
        stop, reruns = self.solver.stop, equipment.config.reruns
        return (
            problem.rules == self.source.first.rules
            and stop.has_limit
            and stop.target != "optimum"
            and not (reruns and "problem" in reruns.component.arguments)
        )

    def chains(self, equipment: Equipment, seed: int, trial: int) -> list[Chain]:
        own = 0 if self.shares_seeds else _number(self.variant)
        stream = SeedSequence(seed, spawn_key=(_number(self.source.name), trial, own))
        return chains_of(*equipment, stream, len(equipment.config.penalties))


class Unit(NamedTuple):
    """What is run and stored as a whole."""

    cell: int
    trial: int
    lane: int


@dataclass(frozen=True, eq=False)
class Experiment:
    name: str
    settings: ExperimentSettings
    cells: tuple[Cell, ...]  # by problem, then by variant
    measure: Measure
    best_known: Mapping[str, float]  # by problem
    reference_points: Mapping[str, Sequence[float]]  # by problem, where they are stated

    @cached_property
    def sources(self) -> dict[str, Source]:
        return {cell.source.name: cell.source for cell in self.cells}

    @cached_property
    def seeks_profit(self) -> bool:
        return self.cells[0].source.first.objective == "profit"

    @cached_property
    def sign(self) -> int:
        """What turns the measure into a loss, which is better the lower it is, and back."""
        is_gain = self.measure == "hypervolume" or (self.measure == "value" and self.seeks_profit)
        return -1 if is_gain else 1

    @cached_property
    def problems(self) -> list[str]:
        return list(self.sources)

    @cached_property
    def variants(self) -> list[str]:
        return list(dict.fromkeys(cell.variant for cell in self.cells))


@dataclass(frozen=True, eq=False)
class Study:
    name: str
    about: str
    seed: int
    quick: bool
    experiments: tuple[Experiment, ...]
    plugins: tuple[PluginFile, ...]
    notes: tuple[str, ...]  # on what its files state and the study does not use

    @cached_property
    def cells(self) -> list[Cell]:
        return [cell for experiment in self.experiments for cell in experiment.cells]


def instance_seed(seed: int, problem: str, trial: int) -> list[int]:
    return [seed, _number(problem), trial]


def as_one_seed(entropy: Sequence[int]) -> int:
    """The number that gives NumPy the same stream as a list: it reads both as 32-bit words."""
    seed = 0
    for number in reversed(entropy):
        seed = seed << 32 * max(math.ceil(number.bit_length() / 32), 1) | number
    return seed


def _number(name: str) -> int:
    """Seeds derive from names, so that adding a problem or a variant changes no other's runs."""
    return int.from_bytes(hashlib.sha256(name.encode(errors="replace")).digest()[:4])


def _shortened(config: Configuration) -> Configuration:
    stop = config.stop
    limits = {
        "generations": min(stop.generations or QUICK_GENERATIONS, QUICK_GENERATIONS),
        "evaluations": stop.evaluations and min(stop.evaluations, QUICK_EVALUATIONS),
        "seconds": stop.seconds and min(stop.seconds, QUICK_SECONDS),
    }
    penalties = config.penalties[:QUICK_RERUNS]
    return replace(config, penalties=penalties, stop=stop.model_copy(update=limits))
