"""The hybrid genetic algorithm.

It alternates between founding a population and breeding it until it stops improving. In breeding,
a member is replaced only by its own best child, as in Nagata's GA, which keeps the population
diverse without measuring distances between plans. With an annealing, schedule.py shares out the
budget. A generation is one initial solution, one step of annealing, or one family.
"""

import math
from collections.abc import Callable
from typing import Annotated, NamedTuple

import numpy as np
from pydantic import Field

from mga.plugin import (
    ACTIVITIES,
    Evolution,
    Floats,
    Genome,
    Ints,
    Problem,
    Reason,
    Record,
    Run,
    TrampProblem,
    algorithm,
    anneal,
    best_so_far,
    breed,
    budget_spent,
    can_anneal,
    clearly_less,
    copy_genome,
    cost,
    create,
    evaluate,
    excess_of,
    follow_recipe,
    improve,
    inlined,
    kernel,
    loop,
    member,
    mutate,
    new_population,
    new_record,
    next_generation,
    part_of,
    pin,
    record_type,
    same_plan,
    select,
    total_excess,
    welcome,
    wide,
)
from mga_plugins.annealing.suiting import suits as annealing_suits
from mga_plugins.hybrid.schedule import (
    cooled_by,
    is_time_to_refine,
    is_too_late,
    new_schedule,
    only_anneals,
    progress_of,
    share_out,
)

_FOUNDING_SHARE = 0.3  # of what is left of the budget, at most
_PATIENCE = 5  # fruitless families for each member, before a population counts as converged
_PATIENCE_AFTER_ANNEALING = 30  # Few children beat an annealed parent.
_LAST_REFOUNDING = 0.4  # of the budget; later, a population that has converged is refined
_EVENNESS = 0.5  # the weight of the mean tour beside the longest, under that objective
_HIGHEST_FOUNDING_RATE = 50
_RULE_WORK_TO_A_PORT = 2 * 10**7
_MATING = [["mate"]] * 8
_LONG_SPELL = 20  # steps of an annealing run without an infeasible plan

_STATE = record_type(
    limit=int,  # the size to found
    founding=bool,
    living=int,  # members
    founded=int,
    retired=int,  # the size of the population that has just made way
    since=float,  # the share of the budget that was spent when this phase began
    began=int,  # the generation at that time
    turn=int,
    fruitless=int,  # families in a row without a better child
    reunited=bool,  # the best plan of earlier populations has joined this one
)


class Pool(NamedTuple):
    members: Ints
    nursery: Ints  # a child, and the best of its family so far
    costs: Floats
    chosen: Ints
    state: Record
    schedule: Record


def _own_stop(problem: Problem) -> dict[str, int]:
    """A generation takes longer with more ports, with cargo or times, and above all with trips."""
    if isinstance(problem, TrampProblem):
        return _stop_for_tramps(len(problem.cargoes), bool(problem.own_rules))
    ports, is_constrained = len(problem.ports), problem.rules & {"cargo", "time", "tour-rules"}
    effort = ports * (24 if "trips" in problem.rules else 4 if is_constrained else 1)
    generations = max(8_000_000 // effort, 300)
    if is_constrained and ports > 100 and not annealing_suits(problem):
        generations = min(generations, 4000)  # A family takes longer than a step of annealing.
    stall = min(60 * ports, 300 + 15 * ports if problem.timed else 3000, 3000)
    stop = {"stall": stall, "generations": generations}
    if problem.rules & {"tour-rules", "trips"}:  # Rules can slow a generation a thousandfold.
        stop["rule_work"] = _RULE_WORK_TO_A_PORT * max(ports, 200)
    return stop


def _stop_for_tramps(cargoes: int, has_rules: bool) -> dict[str, int]:
    stop = {
        "stall": min(100 * cargoes, 3000),
        "generations": min(max(400_000 // cargoes, 300), 6000),
    }
    return stop | ({"rule_work": _RULE_WORK_TO_A_PORT * 200} if has_rules else {})


def _suits(problem: Problem) -> Reason:
    is_tramp = "cargo-pairs" in problem.rules
    return Reason(
        "each cargo goes on one ship" if is_tramp else "each port gets at most one call", 0
    )


def _by_trade(of_feeders: object, of_tramps: object) -> Callable[[Problem], object]:
    return lambda problem: of_tramps if "cargo-pairs" in problem.rules else of_feeders


@algorithm(
    "hybrid",
    parts={
        "encoding": _by_trade("constructed", ACTIVITIES),
        "selection": {"name": "tournament", "size": 1},
        "crossover": _by_trade("edge-assembly", "exchange-tours"),
        "mutation": _by_trade("ruin-recreate", "reinsert-cargoes"),
        "local_search": _by_trade("local-search", None),
        "annealing": ("string-annealing", "cargo-annealing"),
        "penalty": "adaptive",
        "recipes": _by_trade([*_MATING, ["mutate"], ["move-region"]], [*_MATING, ["mutate"]]),
    },
    stop=_own_stop,
    islands=True,
    suits=_suits,
)
def hybrid(
    run: Run,
    population: Annotated[int, Field(ge=2, le=1000)] = 30,
    annealing_share: Annotated[float, Field(ge=0, le=1)] | None = None,
) -> Evolution:
    """The default solver: edge assembly, ruin and recreate, and local search on every child.

    A family has a child for each recipe. Each later population is half as large again, up to four
    times the first. An `annealing` gets `annealing_share` of the budget: 0 turns it off, and 1
    turns breeding off. By default the share follows from what the budget allows.
    """
    state = new_record(_STATE, limit=population, founding=True)
    members, nursery = (new_population(run.instance, size) for size in (4 * population, 2))
    schedule = new_schedule(run, annealing_share)
    pool = Pool(members, nursery, np.empty(len(members)), np.empty(1, np.int32), state, schedule)
    return Evolution(
        loop(_evolve, run, pin(pool)),
        lambda: members[: state.living or state.retired],
        lambda: bool(schedule.steps),
    )


@kernel
def _evolve(run: Run, pool: Pool) -> None:
    state, schedule = pool.state, pool.schedule
    while next_generation(run):
        spent = budget_spent(run)
        if state.founding:
            if _found(run, pool, (spent - state.since) / max(1 - state.since, 1e-9)):
                state.founding, state.founded, state.since = False, state.living, spent
        elif is_time_to_refine(schedule, spent):
            _refine(run, pool, spent)
        elif schedule.stated == 1 and only_anneals(schedule):
            _make_way(run, pool, spent)
        else:
            _breed(run, pool, spent)
            continue
        if schedule.steps <= 1:
            return  # An initial solution can take as long as dozens of families, so show progress.


@inlined
def _breed(run: Run, pool: Pool, spent: float) -> None:
    state, schedule = pool.state, pool.schedule
    phase = (spent - state.since) / max(1 - schedule.refining - state.since, 1e-9)
    # The population shrinks as the budget runs out, so that it converges in time.
    if state.living > 2 + state.founded * (1 - phase):
        worst = _worst(run, pool)
        state.living -= 1
        copy_genome(member(run, pool.members, state.living), worst)
    _raise_family(run, pool)
    patience = _PATIENCE_AFTER_ANNEALING if schedule.is_settled else _PATIENCE
    if state.fruitless > patience * state.living:
        _refresh(run, pool, spent)


@inlined
def _found(run: Run, pool: Pool, phase: float) -> bool:
    """Add an initial solution, or anneal the last one further. Return whether there are enough."""
    state, schedule, is_late = pool.state, pool.schedule, phase > _FOUNDING_SHARE
    anneals = can_anneal(run) and schedule.stated != 0
    progress = progress_of(run, phase, run.status.generation - state.began)
    if anneals:
        is_late = is_too_late(schedule, progress)
    if not schedule.steps:
        run.status.will_anneal = anneals and not is_late and not schedule.needs_good_start
        _add_founder(run, pool)
        schedule.since = progress
    if schedule.steps or (anneals and not is_late):
        _anneal_founder(run, pool, progress)
    fewest = 1 if schedule.refining and only_anneals(schedule) else 2
    has_enough = state.living == state.limit or (is_late and state.living >= fewest)
    return has_enough and not schedule.steps


@kernel
def _anneal_founder(run: Run, pool: Pool, progress: float) -> None:
    """Make one more step of the newest member's annealing run."""
    state, schedule = pool.state, pool.schedule
    founder = member(run, pool.members, state.living - 1)
    if schedule.steps and not schedule.is_settled:
        share_out(schedule, run.status.can_refine, progress, state.limit)
    cooled = cooled_by(schedule, progress, state.living)
    _anneal(run, pool, founder, max(cooled, run.status.cooled))
    if run.status.cooled == 1:  # The annealing may have ended its run early.
        schedule.needs_good_start |= schedule.steps == 1  # It has passed over this plan.
        schedule.is_settled, schedule.steps = schedule.is_settled or schedule.steps > 1, 0
        improve(run, founder, founder)
        evaluate(run, founder)
        _repair(run, founder, member(run, pool.nursery, 0))


@kernel
def _refine(run: Run, pool: Pool, spent: float) -> None:
    """Make one more step of the last annealing run, which starts from the best plan."""
    schedule, genome = pool.schedule, member(run, pool.members, pool.state.living - 1)
    if not schedule.steps:
        copy_genome(best_so_far(run), genome)
        run.status.refines, schedule.since = True, spent
    _anneal(run, pool, genome, (spent - schedule.since) / max(1 - schedule.since, 1e-9))


@inlined
def _anneal(run: Run, pool: Pool, genome: Genome, cooled: float) -> None:
    schedule = pool.schedule
    breed(run, genome, genome)
    anneal(run, genome, max(cooled, 1e-9) if schedule.steps else 0.0)
    evaluate(run, genome)
    schedule.steps += 1
    schedule.spell = schedule.spell + 1 if total_excess(genome.score) == 0 else 0
    if schedule.spell > _LONG_SPELL:
        _withhold_feedback(run)


@inlined
def _withhold_feedback(run: Run) -> None:
    """An annealing may show only its feasible plans. Adaptive rates would then fall to nothing."""
    run.status.samples = 0
    for kind in range(len(run.rates)):
        run.status.feasible[kind] = 0


@kernel
def _add_founder(run: Run, pool: Pool) -> None:
    """Each is built under its own penalty rates: low ones let tours form where limits are tight."""
    founder = member(run, pool.members, pool.state.living)
    pool.state.living += 1
    factor = math.exp(2 * run.rng.random() - 1)
    _scale_rates(run, factor)
    create(run, founder)
    _scale_rates(run, 1 / factor)
    if run.status.will_anneal:
        evaluate(run, founder)
        return
    improve(run, founder, founder)
    evaluate(run, founder)
    if run.status.adaptive:
        _calibrate(run, founder, 1 + 4 / (pool.state.living + 4))
    _repair(run, founder, member(run, pool.nursery, 0))


@inlined
def _calibrate(run: Run, founder: Genome, step: float) -> None:
    """Initial solutions are too few for a penalty's feedback, and must not all be infeasible."""
    for kind in range(len(run.rates)):
        if excess_of(founder.score, kind) == 0:
            run.rates[kind] /= math.sqrt(step)
        elif run.rates[kind] < _HIGHEST_FOUNDING_RATE:
            run.rates[kind] *= step


@kernel
def _raise_family(run: Run, pool: Pool) -> None:
    state = pool.state
    child, heir = member(run, pool.nursery, 0), member(run, pool.nursery, 1)
    if welcome(run, child) and not _is_present(run, pool, child):
        copy_genome(child, _worst(run, pool))
    state.turn = (state.turn + 1) % state.living
    select(run, pool.members, part_of(pool.costs, 0, state.living), pool.chosen)
    partner = wide(pool.chosen[0])
    if partner == state.turn:
        partner = (partner + 1) % state.living
    parent, other = member(run, pool.members, state.turn), member(run, pool.members, partner)
    copy_genome(parent, heir)
    for recipe in range(len(run.recipes)):
        breed(run, parent, child)
        follow_recipe(run, recipe, child, other)
        if same_plan(child, parent):
            mutate(run, child)
        improve(run, child, parent)
        evaluate(run, child)
        better = clearly_less(_merit(run, child), _merit(run, heir))
        if better and not _is_present(run, pool, child):
            copy_genome(child, heir)
    state.fruitless += 1
    if not same_plan(heir, parent):
        copy_genome(heir, parent)
        _repair(run, parent, child)
        state.fruitless = 0


@kernel
def _repair(run: Run, genome: Genome, copy: Genome) -> None:
    """Try to make a copy of a promising plan feasible, so that it can count as the best."""
    best = best_so_far(run).score
    copy_genome(genome, copy)
    for factor in (10.0, 1000.0, 0.0):
        hopeless = total_excess(best) == 0 and copy.score.value >= best.value
        if hopeless or total_excess(copy.score) == 0:
            return
        if not factor:  # a breach can be too small for even that to tell, as 1 in a load of 3e9
            factor = 0.1 * copy.score.value / total_excess(copy.score)
            if not 1e4 < factor < 1e15:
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
    elif pool.schedule.refining and spent > _LAST_REFOUNDING:
        pool.schedule.refines_now = True
    else:
        _make_way(run, pool, spent)


@inlined
def _make_way(run: Run, pool: Pool, spent: float) -> None:
    """Begin to found a larger population."""
    state = pool.state
    state.limit = min(state.limit + state.limit // 2, len(pool.members))
    state.retired = state.living
    state.founding, state.reunited, state.living, state.since = True, False, 0, spent
    state.began = run.status.generation


@inlined
def _scale_rates(run: Run, factor: float) -> None:
    for kind in range(len(run.rates)):
        run.rates[kind] *= factor


@inlined
def _merit(run: Run, genome: Genome) -> float:
    """The cost. The longest tour alone says nothing of the others, so their mean is blended in."""
    rules, score = run.instance.rules, genome.score
    slack = score.value - score.total / rules.max_vessels if rules.longest else 0.0
    weight = _EVENNESS * rules.ports_of_call / (rules.ports_of_call + 50)  # it misleads among few
    return float(cost(run, genome) - weight * slack)


@inlined
def _worst(run: Run, pool: Pool) -> Genome:
    worst = member(run, pool.members, 0)
    for index in range(1, pool.state.living):
        if _merit(run, member(run, pool.members, index)) > _merit(run, worst):
            worst = member(run, pool.members, index)
    return worst


@kernel
def _is_present(run: Run, pool: Pool, genome: Genome) -> bool:
    """Plans that score the same are taken for twins, whatever the order of their tours."""
    for index in range(pool.state.living):
        score = member(run, pool.members, index).score
        same_total = abs(score.total - genome.score.total) <= 1e-10 * score.total
        same_total &= abs(score.value - genome.score.value) <= 1e-10 * abs(score.value)
        if same_total and abs(score.shortest - genome.score.shortest) <= 1e-10 * score.total:
            return True
    return False
