"""The steps that an algorithm is made of. Each calls its part of the toolbox."""

import math

import numpy as np
from numpy.random import Generator

from mga.compiling import inlined, kernel
from mga.compiling.records import Ints, wide
from mga.kernel.calls import HaltedError, PartFailedError, call_part
from mga.kernel.fitness import clearly_less, excess_of, outranks, penalised, total_excess
from mga.kernel.genome import Genome, copy_genome, genome_in
from mga.kernel.run import (
    ANNEAL,
    BEST,
    CREATE,
    DECODE,
    END_OF_RECIPE,
    EVALUATE,
    GUEST,
    IMPROVE,
    LEADER,
    MATE,
    MUTATE,
    PENALTY,
    SELECT,
    SPARE,
    Run,
)
from mga.kernel.validity import contents, is_whole
from mga.model.problem import Floats

# An adaptive penalty is updated only after this many evaluations, so that its share is reliable.
FEEDBACK_SAMPLES = 50
_SLOT_BITS = 0xFFFFFF  # masking tells the compiler that the index is not negative


@inlined
def random_below(rng: Generator, bound: int) -> int:
    """Draw an integer from 0 to bound - 1, several times faster than compiled `rng.integers`."""
    return int(rng.random() * bound)


@inlined
def member(run: Run, population: Ints, index: int) -> Genome:
    return genome_in(run.instance, population[index])


@inlined
def best_so_far(run: Run) -> Genome:
    """The best feasible genome that the run has evaluated, or else the least infeasible."""
    return member(run, run.kept, BEST)


@inlined
def apply(run: Run, slot: int, genome: Genome, other: Genome) -> None:
    """Change a genome with the operator in a slot, if there is one."""
    if run.parts[slot].address:
        call_part(run, slot, genome.cells.ctypes.data, other.cells.ctypes.data, 0, 0)
        if run.parts[slot].guarded and not is_whole(genome, run.status.contents):
            run.status.active, run.status.damaged = slot, genome.cells.ctypes.data
            raise PartFailedError


@inlined
def create(run: Run, genome: Genome) -> None:
    """Make an initial solution: a copy of the waiting plan if any, or else one by the encoding."""
    if not welcome(run, genome):
        apply(run, CREATE, genome, genome)


@kernel
def welcome(run: Run, genome: Genome) -> bool:
    """Copy a waiting plan (a start or a migrant) into `genome`. Return whether there was one."""
    if not run.status.guest_waiting:
        return False
    copy_genome(member(run, run.kept, GUEST), genome)
    run.status.guest_waiting = False
    apply(run, EVALUATE, genome, genome)  # without decoding, which might cut its tours differently
    if outranks(genome.score, best_so_far(run).score):
        keep_as_best(run, genome)
    return True


@inlined
def breed(run: Run, parent: Genome, child: Genome) -> None:
    """Begin an offspring as a copy of its parent."""
    copy_genome(parent, child)
    run.status.offspring += 1


@inlined
def mate(run: Run, genome: Genome, other: Genome) -> None:
    apply(run, MATE, genome, other)


@inlined
def mutate(run: Run, genome: Genome) -> None:
    apply(run, MUTATE, genome, genome)


@inlined
def improve(run: Run, genome: Genome, parent: Genome) -> None:
    """Local search where the genome differs from `parent`, or everywhere if it is `parent`."""
    apply(run, IMPROVE, genome, parent)


@inlined
def can_anneal(run: Run) -> bool:
    return bool(run.parts[ANNEAL].address)


@inlined
def anneal(run: Run, genome: Genome, cooled: float) -> None:
    """Do one step of an annealing run. `cooled` is its progress, from 0 at the start to 1.

    An annealing operator that has finished early sets `run.status.cooled` to 1.
    """
    run.status.cooled = cooled
    apply(run, ANNEAL, genome, genome)


@inlined
def follow_recipe(run: Run, recipe: int, genome: Genome, other: Genome) -> None:
    steps, taken = run.recipes[np.uint64(recipe)], np.uint64(0)
    while steps[taken] != END_OF_RECIPE:
        apply(run, wide(steps[taken]) & _SLOT_BITS, genome, other)
        taken += np.uint64(1)


@inlined
def cost(run: Run, genome: Genome) -> float:
    """The penalised cost: the genome's last score at the current penalty rates."""
    return penalised(genome.score, run.rates)


@inlined
def evaluate(run: Run, genome: Genome) -> float:
    """Score a genome, keep it if it is the best so far, and return its cost."""
    apply(run, DECODE, genome, genome)
    apply(run, EVALUATE, genome, genome)
    status = run.status
    status.evaluations += 1
    if status.adaptive:
        status.samples += 1
        for kind in range(len(run.rates)):
            status.feasible[kind] += excess_of(genome.score, kind) == 0
    if not clearly_less(status.to_beat, genome.score.value):
        _contend(run, genome)
    if status.halt:
        raise HaltedError
    return cost(run, genome)


@kernel
def _contend(run: Run, genome: Genome) -> None:
    """Let a genome take the place of the leader or of the best, if it is better."""
    status, leader, best = run.status, member(run, run.kept, LEADER), best_so_far(run)
    if clearly_less(cost(run, genome), cost(run, leader)):
        copy_genome(genome, leader)
        if not status.adaptive:  # adaptive rates oscillate, and would keep resetting the stall
            status.improved_at = status.generation
    if outranks(genome.score, best.score):
        keep_as_best(run, genome)
    are_feasible = total_excess(leader.score) + total_excess(best.score) == 0
    status.to_beat = max(leader.score.value, best.score.value) if are_feasible else math.inf


@kernel
def evaluate_row(run: Run, row: Ints) -> None:
    evaluate(run, genome_in(run.instance, row))


@kernel
def keep_as_best(run: Run, genome: Genome) -> None:
    status = run.status
    copy_genome(genome, best_so_far(run))
    if status.adaptive:
        status.improved_at = status.generation
    size = status.history_size
    if size == 0 or (run.history[size - 1].gen != status.generation and size < len(run.history)):
        status.history_size += 1
    row = run.history[status.history_size - 1]
    row.gen, row.offspring = status.generation, status.offspring
    row.evaluations = status.evaluations
    row.best, row.feasible = genome.score.value, total_excess(genome.score) == 0


@inlined
def select(run: Run, population: Ints, costs: Floats, chosen: Ints) -> None:
    """Fill `costs` for the first `len(costs)` members, and `chosen` with the selected indices."""
    lowest = math.inf
    for index in range(len(costs)):
        costs[index] = cost(run, member(run, population, index))
        lowest = min(lowest, costs[index])
    run.status.current = lowest
    run.status.candidates = population.ctypes.data
    run.status.candidate_bytes = population.strides[0]
    call_part(run, SELECT, costs.ctypes.data, chosen.ctypes.data, len(costs), len(chosen))
    for index in range(len(chosen)):
        if not 0 <= chosen[index] < len(costs):
            run.status.active = SELECT
            raise PartFailedError


@kernel
def update_rates(run: Run) -> None:
    status = run.status
    if status.adaptive and status.generation > 0 and status.samples < FEEDBACK_SAMPLES:
        return
    for kind in range(len(run.rates)):
        if status.possible[kind]:
            run.rates[kind] = call_part(run, PENALTY, kind, 0, 0, 0)
            if not 0 <= run.rates[kind] < math.inf:
                status.active = PENALTY
                raise PartFailedError
        status.feasible[kind] = 0
    status.samples = 0


@kernel
def prepare(run: Run) -> None:
    run.status.contents = contents(member(run, run.kept, SPARE))
    update_rates(run)


@inlined
def reached_target(run: Run) -> bool:
    best = best_so_far(run).score
    return bool(best.value <= run.status.target) and total_excess(best) == 0


@inlined
def is_finished(run: Run) -> bool:
    status = run.status
    stalled = status.generation - status.improved_at >= status.max_stall
    spent = status.generation >= status.max_generations or status.rule_work >= status.max_rule_work
    return stalled or spent or status.evaluations >= status.max_evaluations or reached_target(run)


@inlined
def budget_spent(run: Run) -> float:
    """The greatest share used of the run's generations, evaluations, rules' work or time."""
    status = run.status
    spent = max(
        status.generation / status.max_generations,
        status.evaluations / status.max_evaluations,
        status.rule_work / status.max_rule_work,
    )
    return float(min(spent if math.isnan(status.time_used) else max(spent, status.time_used), 1.0))


@kernel
def next_generation(run: Run) -> bool:
    """Begin a generation, unless the run is over or should pause: `while next_generation(run)`."""
    status = run.status
    full = status.history_size == len(run.history)
    if full or status.generation >= status.pause_at or is_finished(run):
        return False
    status.generation += 1
    update_rates(run)
    return True
