"""The hybrid genetic algorithm.

It alternates between founding a population and breeding it until it stops improving. In breeding,
a member is replaced only by its own best child, as in Nagata's GA, which keeps the population
diverse without measuring distances between plans. A generation is one founder or one family.
"""

import math
from collections.abc import Callable
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from mga.plugin import (
    Floats,
    Genome,
    Ints,
    Problem,
    Record,
    Run,
    algorithm,
    best_so_far,
    breed,
    clearly_less,
    copy_genome,
    cost,
    create,
    evaluate,
    improve,
    inlined,
    kernel,
    loop,
    mate,
    member,
    mutate,
    new_population,
    new_record,
    next_generation,
    part_of,
    record_type,
    same_plan,
    select,
    total_excess,
    welcome,
    wide,
)
from mga_plugins.draws import Probability

_STATE = record_type(
    limit=int,  # the size to found
    children=int,
    mutation_rate=float,
    founding=bool,
    size=int,
    founded=int,
    since=float,  # the share of the budget that was spent when this phase began
    turn=int,
    fruitless=int,  # families in a row without a better child
    reunited=bool,  # the best plan of earlier populations has joined this one
    share=float,
    balance=float,
    shrink=float,
    patience=float,
    spread=float,
)


class Pool(NamedTuple):
    members: Ints
    nursery: Ints  # a child, and the best of its family so far
    costs: Floats
    chosen: Ints
    state: Record


def _own_stop(problem: Problem) -> dict[str, int]:
    """A generation takes longer with more ports, and with cargo or times."""
    effort = len(problem.ports) * (4 if problem.rules & {"cargo", "time"} else 1)
    return {
        "stall": min(60 * len(problem.ports), 3000),
        "generations": max(8_000_000 // effort, 300),
    }


@algorithm(
    "hybrid",
    parts={
        "encoding": "constructed",
        "selection": {"name": "tournament", "size": 1},
        "crossover": "edge-assembly",
        "mutation": "ruin-recreate",
        "local_search": "local-search",
        "penalty": "adaptive",
    },
    stop=_own_stop,
    islands=True,
)
def hybrid(
    run: Run,
    population: Annotated[int, Field(ge=2, le=1000)] = 30,
    children: Annotated[int, Field(ge=1, le=1000)] = 10,
    mutation_rate: Probability = 0.1,
    share: float = 0.3,
    balance: float = 0.5,
    shrink: float = 1.0,
    patience: float = 5.0,
    spread: float = 1.0,
) -> Callable[[], None]:
    """The default solver: edge assembly, ruin and recreate, and local search on every child.

    Each later population is half as large again, up to four times the first.
    """
    state = new_record(
        _STATE,
        limit=population,
        children=children,
        mutation_rate=mutation_rate,
        founding=True,
        share=share,
        balance=balance,
        shrink=shrink,
        patience=patience,
        spread=spread,
    )
    members, nursery = (new_population(run.instance, size) for size in (4 * population, 2))
    return loop(
        _evolve, run, Pool(members, nursery, np.empty(len(members)), np.empty(1, np.int32), state)
    )


@kernel
def _evolve(run: Run, pool: Pool) -> None:
    state = pool.state
    while next_generation(run):
        spent = _budget_spent(run)
        phase = (spent - state.since) / max(1 - state.since, 1e-9)
        if state.founding:
            _add_founder(run, pool)
            if state.size == state.limit or (state.size >= 2 and phase > state.share):
                state.founding, state.founded, state.since = False, state.size, spent
            continue
        # The population shrinks as the budget runs out, so that it converges in time.
        if state.size > 2 + state.founded * (1 - phase) / state.shrink:
            worst = _worst(run, pool)
            state.size -= 1
            copy_genome(member(run, pool.members, state.size), worst)
        _raise_family(run, pool)
        if state.fruitless > state.patience * state.size:
            _refresh(run, pool, spent)


@inlined
def _budget_spent(run: Run) -> float:
    by_count = run.status.generation / run.status.max_generations
    return float(
        by_count if math.isnan(run.status.time_used) else max(by_count, run.status.time_used)
    )


@kernel
def _add_founder(run: Run, pool: Pool) -> None:
    """Each is built under its own penalty rates: low ones let tours form where limits are tight."""
    founder, factor = (
        member(run, pool.members, pool.state.size),
        math.exp(pool.state.spread * (2 * run.rng.random() - 1)),
    )
    pool.state.size += 1
    _scale_rates(run, factor)
    create(run, founder)
    _scale_rates(run, 1 / factor)
    improve(run, founder, founder)
    evaluate(run, founder)
    _repair(run, founder, member(run, pool.nursery, 0))


@kernel
def _raise_family(run: Run, pool: Pool) -> None:
    state = pool.state
    child, heir = member(run, pool.nursery, 0), member(run, pool.nursery, 1)
    if welcome(run, child) and not _is_present(run, pool, child):
        copy_genome(child, _worst(run, pool))
    state.turn = (state.turn + 1) % state.size
    select(run, pool.members, part_of(pool.costs, 0, state.size), pool.chosen)
    partner = (
        wide(pool.chosen[0]) if pool.chosen[0] != state.turn else (state.turn + 1) % state.size
    )
    parent, other = member(run, pool.members, state.turn), member(run, pool.members, partner)
    copy_genome(parent, heir)
    for _ in range(state.children):
        breed(run, parent, child)
        if run.rng.random() >= state.mutation_rate:
            mate(run, child, other)
        if same_plan(child, parent):
            mutate(run, child)
        improve(run, child, parent)
        evaluate(run, child)
        if clearly_less(_merit(run, pool, child), _merit(run, pool, heir)) and not _is_present(
            run, pool, child
        ):
            copy_genome(child, heir)
    state.fruitless += 1
    if not same_plan(heir, parent):
        copy_genome(heir, parent)
        _repair(run, parent, child)
        state.fruitless = 0


@kernel
def _repair(run: Run, genome: Genome, copy: Genome) -> None:
    """Try to make a promising plan feasible, so that it can count as the best. It stays as it is."""
    best = best_so_far(run).score
    copy_genome(genome, copy)
    for factor in (10.0, 1000.0):
        if total_excess(copy.score) == 0 or (
            total_excess(best) == 0 and copy.score.value >= best.value
        ):
            return
        _scale_rates(run, factor)
        improve(run, copy, genome)
        _scale_rates(run, 1 / factor)
        evaluate(run, copy)


@kernel
def _refresh(run: Run, pool: Pool, spent: float) -> None:
    """A population that has converged first meets the best plan so far, and then makes way."""
    state, best = pool.state, best_so_far(run)
    state.fruitless = 0
    if not state.reunited and not _is_present(run, pool, best):
        copy_genome(best, _worst(run, pool))
        state.reunited = True
    else:
        state.limit = min(state.limit + state.limit // 2, len(pool.members))
        state.founding, state.reunited, state.size, state.since = True, False, 0, spent


@inlined
def _scale_rates(run: Run, factor: float) -> None:
    for kind in range(len(run.rates)):
        run.rates[kind] *= factor


@inlined
def _merit(run: Run, pool: Pool, genome: Genome) -> float:
    """The cost. The longest tour alone says nothing of the others, so their mean is blended in."""
    rules, score = run.instance.rules, genome.score
    slack = score.value - score.total / rules.max_vessels if rules.longest else 0.0
    return float(cost(run, genome) - pool.state.balance * slack)


@inlined
def _worst(run: Run, pool: Pool) -> Genome:
    worst = member(run, pool.members, 0)
    for index in range(1, pool.state.size):
        if _merit(run, pool, member(run, pool.members, index)) > _merit(run, pool, worst):
            worst = member(run, pool.members, index)
    return worst


@kernel
def _is_present(run: Run, pool: Pool, genome: Genome) -> bool:
    """Plans that score the same are taken for twins, whatever the order of their tours."""
    for index in range(pool.state.size):
        score = member(run, pool.members, index).score
        same_total = abs(score.total - genome.score.total) <= 1e-10 * score.total
        if same_total and abs(score.shortest - genome.score.shortest) <= 1e-10 * score.total:
            return True
    return False
