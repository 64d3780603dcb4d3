"""What all runs on one problem share."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from mga.compiling.records import Ints, Record, Records, new_record
from mga.extension.arguments import GENOME_ARGUMENTS
from mga.extension.bound_rule import BoundRule
from mga.extension.components import Component, Configured
from mga.kernel import run as layout
from mga.kernel.fitness import fitness
from mga.kernel.genome import Genome, genome_in, new_population, routes_of, write_routes
from mga.kernel.instance import EXCESSES, Instance, build_instance, excesses_in
from mga.kernel.judging import full_fitness
from mga.kernel.rulebook import Rulebook, RuleState, judge_plainly
from mga.liner import measuring as liner_measuring
from mga.liner.problem import LinerProblem
from mga.liner.search import steaming
from mga.liner.search.network import new_network
from mga.model.plan import Plan, Route, Sailing
from mga.model.problem import Problem
from mga.model.weighing import priced
from mga.trades import check, restated
from mga.tramp import fitness as tramp_fitness
from mga.tramp import instance as tramp
from mga.tramp.book import activity_of, book_of, with_own_buffers
from mga.tramp.measuring import measure_and_judge
from mga.tramp.problem import TrampProblem


def _as_fitness(function: Any, *more: str, **traits: Any) -> Configured:
    arguments = (*GENOME_ARGUMENTS, *more)
    return Configured(Component("operator", "fitness", function, arguments, traits=traits), {})


FITNESS_KERNEL, _FULL_FITNESS = _as_fitness(fitness), _as_fitness(full_fitness)
_TRAMP_FITNESS = _as_fitness(tramp_fitness.fitness, "state", state=lambda _, book: book)
_FOR_EVER = 2**62


def _parts_of(value: Any) -> Iterator[Any]:
    """A named tuple, and all within it. Records are left out, since a run may change its own."""
    yield value
    for field in value if isinstance(value, tuple) else ():
        yield from _parts_of(field) if isinstance(field, tuple | np.ndarray) else ()


@dataclass(frozen=True, eq=False)
class PreparedProblem:
    """Each part is made when it is first needed."""

    problem: Problem
    twin: Problem | None = None  # to solve in its place, in one stage of the search for a front

    @cached_property
    def priced(self) -> Any:
        """What a search solves: the problem, or a twin whose cost is the objective."""
        return self.twin or priced(self.problem)

    def checked(self, routes: Iterable[Route]) -> Plan:
        return restated(self.problem, self.priced, check(self.priced, routes))

    @cached_property
    def rulebook(self) -> Rulebook:
        return Rulebook(self.priced)

    @cached_property
    def instance(self) -> Instance:
        return self._for_its_objectives(build_instance(self.priced, self.rulebook))

    def _for_its_objectives(self, instance: Instance) -> Instance:
        """A twin has one objective, but a toolbox must still give both of the problem's."""
        if self.problem.second_objective and not self.twin:
            instance = instance._replace(rules=instance.rules.copy())
            instance.rules.two_objectives = True
        return instance

    @property
    def judged(self) -> list[BoundRule]:
        """The rules that get a slot, since they judge whole tours."""
        return self.rulebook.judged

    @property
    def fitness(self) -> Configured:
        return _FULL_FITNESS if self.judged or self.instance.rules.extended else FITNESS_KERNEL

    @cached_property
    def constants(self) -> list[Any]:
        """What no run changes, and so a checkpoint need not hold."""
        problems, cargoes = (self.problem, self.priced), getattr(self.priced, "cargoes", ())
        return [*problems, self.priced.distances, *cargoes, *_parts_of(self.instance)]

    def tables_of_a_run(self, start: Sequence[Route]) -> dict[str, Any]:
        """What all parts of one run share, and what the makers of their states may ask for."""
        shares_ports = "quantities" in self.priced.rules
        return {"network": new_network(self.priced, start)} if shares_ports else {}

    def state_of(self, rule: BoundRule, run: layout.Run, tables: dict[str, Any]) -> Any:
        return self.rulebook.state_of(rule, len(run.stops))

    def judge_again(self, rule: BoundRule, run: layout.Run, tables: dict[str, Any]) -> None:
        """Judge the last tour in Python, which unlike compiled code says where a rule fails."""
        stops, status = run.stops[: run.status.judged_stops], run.status
        voyage = self.state_of(rule, run, tables).voyage
        vessel, ships = int(status.judged_class), int(status.judged_ships)
        judge_plainly(rule, voyage, stops, vessel, ships, run.cargo)

    def routes_of(self, genome: Genome) -> list[Route]:
        return routes_of(self.instance, genome)

    def write_routes(self, genome: Genome, routes: Iterable[Route]) -> None:
        write_routes(self.instance, genome, routes)

    @cached_property
    def blank_rows(self) -> Ints:
        rows = new_population(self.instance, layout.KEPT_ROWS)
        for row in (layout.BEST, layout.LEADER):
            genome_in(self.instance, rows[row]).score.value = math.inf
        genome_in(self.instance, rows[layout.BEST]).score.excess = math.inf
        return rows

    @cached_property
    def blank_status(self) -> Record:
        stops = "max_generations", "max_evaluations", "max_stall", "max_rule_work", "pause_at"
        limits = dict.fromkeys(stops, _FOR_EVER)
        status = new_record(layout.STATUS, **limits, target=-math.inf, time_used=math.nan)
        status.active, status.current, status.to_beat = -1, math.inf, math.inf
        status.possible[excesses_in(self.priced)] = status.possible[EXCESSES:] = True
        return status

    def varied(self, classes: Records | None = None, **rules: Any) -> "PreparedProblem":
        """For a search under other rules or classes. It shares the tables and the rulebook."""
        instance = self.instance._replace(rules=self.instance.rules.copy())
        for field, value in rules.items():
            instance.rules[field] = value
        if classes is not None:
            instance = instance._replace(classes=classes)
        other = type(self)(self.problem, self.twin)
        shared = {key: value for key, value in vars(self).items() if key == "rulebook"}
        vars(other).update(shared, instance=instance)
        return other


@dataclass(frozen=True, eq=False)
class PreparedTramp(PreparedProblem):
    problem: TrampProblem

    @cached_property
    def instance(self) -> Instance:
        return self._for_its_objectives(tramp.build_instance(self.priced))

    @property
    def judged(self) -> list[BoundRule]:
        return tramp.judged_rules(self.priced)

    @property
    def fitness(self) -> Configured:
        return _TRAMP_FITNESS

    @cached_property
    def constants(self) -> list[Any]:
        return [*super().constants, *_parts_of(book_of(self.priced))]

    def tables_of_a_run(self, start: Sequence[Route]) -> dict[str, Any]:
        return {"book": with_own_buffers(book_of(self.priced))}

    def state_of(self, rule: BoundRule, run: layout.Run, tables: dict[str, Any]) -> Any:
        log = tables["book"].log
        return tramp.LoggedState(
            rule.ports, rule.classes, rule.distances, rule.data, log, rule.cargo, *rule.terms
        )

    def judge_again(self, rule: BoundRule, run: layout.Run, tables: dict[str, Any]) -> None:
        vessel = int(run.status.judged_class)
        count = (
            run.status.judged_stops
            - 1
            - (self.priced.end_of(self.priced.fleet[vessel]) is not None)
        )
        genes = tables["book"].log.genes[1 : count + 1].tolist()
        measure_and_judge(self.priced, Route(tuple(map(activity_of, genes)), vessel))

    def routes_of(self, genome: Genome) -> list[Route]:
        return tramp.routes_of(self.priced, self.instance, genome)

    def write_routes(self, genome: Genome, routes: Iterable[Route]) -> None:
        tramp.write_routes(self.priced, genome, routes)


@dataclass(frozen=True, eq=False)
class PreparedLiner(PreparedProblem):
    problem: LinerProblem

    @cached_property
    def instance(self) -> Instance:
        return steaming.instance_of(self.priced)

    @cached_property
    def _steaming(self) -> steaming.Steaming:
        return steaming.steaming_of(self.priced)

    @property
    def judged(self) -> list[BoundRule]:
        return steaming.judged_rules(self.priced)

    @property
    def fitness(self) -> Configured:
        return FITNESS_KERNEL

    def tables_of_a_run(self, start: Sequence[Route]) -> dict[str, Any]:
        own = self._steaming._replace(log=steaming.new_log())
        return super().tables_of_a_run(start) | {"steaming": own}

    def state_of(self, rule: BoundRule, run: layout.Run, tables: dict[str, Any]) -> Any:
        log = tables["steaming"].log
        return RuleState(rule.ports, rule.classes, rule.distances, rule.data, log, *rule.terms)

    def judge_again(self, rule: BoundRule, run: layout.Run, tables: dict[str, Any]) -> None:
        status = run.status
        calls = tuple(run.stops[: status.judged_stops - 1].tolist())
        route = Sailing(calls, int(status.judged_class), int(status.judged_ships))
        liner_measuring.measure_and_judge(self.priced, route)


def prepare(problem: Problem, twin: Problem | None = None) -> PreparedProblem:
    if isinstance(problem, LinerProblem):
        return PreparedLiner(problem, twin)
    if isinstance(problem, TrampProblem):
        return PreparedTramp(problem, twin)
    return PreparedProblem(problem, twin)
