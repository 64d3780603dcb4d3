"""The built-in components. They register as any plugin's do, and use only `mga.plugin`."""

from collections.abc import Iterable

from mga.plugin import BUILT_IN_RULES, Component, hookimpl
from mga_plugins import from_deap, instances, penalties, prng, reruns, selections
from mga_plugins.algorithms import baselines, chimerical, elitist, groups
from mga_plugins.annealing.operator import OTHER_NAMES, string_annealing
from mga_plugins.encodings import permutation_cut, permutation_split, split_vector
from mga_plugins.hybrid import (
    algorithm,
    edge_assembly,
    founders,
    local_search,
    move_region,
    ruin_recreate,
)
from mga_plugins.liner import call_moves, service_moves
from mga_plugins.liner.algorithm import rotations
from mga_plugins.operators import permutation
from mga_plugins.operators import split_vector as split_vector_operators
from mga_plugins.readers import READERS
from mga_plugins.tramp.annealing import cargo_annealing
from mga_plugins.tramp.breeding import activities, exchange_tours, reinsert_cargoes


@hookimpl
def mga_algorithms() -> Iterable[Component]:
    yield from (algorithm.hybrid, groups.groups_of_8, chimerical.chimerical_ga, elitist.elitist)
    yield from (baselines.random_plan, baselines.nearest_neighbour)
    yield from (from_deap.nsga2, from_deap.ea_simple, from_deap.ea_mu_plus_lambda, rotations)


@hookimpl
def mga_encodings() -> Iterable[Component]:
    yield from (split_vector.split_vector, founders.constructed, activities)
    yield from (permutation_cut.permutation_cut, permutation_split.permutation_split)


@hookimpl
def mga_operators() -> Iterable[Component]:
    yield from (split_vector_operators.flip, split_vector_operators.swap)
    yield from (split_vector_operators.slide, split_vector_operators.merge_crossover)
    yield from (permutation.chimerical, permutation.one_point, permutation.exchange)
    yield from (edge_assembly.edge_assembly, ruin_recreate.ruin_recreate, local_search.local_search)
    yield from (move_region.move_region, string_annealing, *OTHER_NAMES)
    yield from (exchange_tours, reinsert_cargoes, cargo_annealing)
    yield from (*call_moves.MOVES, *service_moves.MOVES)
    yield from from_deap.OPERATORS


@hookimpl
def mga_selections() -> Iterable[Component]:
    return selections.group_best, selections.tournament, selections.elite, *from_deap.SELECTIONS


@hookimpl
def mga_penalties() -> Iterable[Component]:
    return penalties.constant, penalties.increasing, penalties.decreasing, penalties.adaptive


@hookimpl
def mga_prng_strategies() -> Iterable[Component]:
    yield from (prng.mersenne_twister, prng.pcg64, prng.philox, prng.sfc64)
    yield from (prng.independent, prng.continuing, prng.same)
    yield from (reruns.fixed, reruns.alpha_sweep, reruns.paper3_table)


@hookimpl
def mga_instances() -> Iterable[Component]:
    return instances.paper1, instances.paper3, instances.circle


@hookimpl
def mga_readers() -> Iterable[Component]:
    return READERS


@hookimpl
def mga_rules() -> Iterable[Component]:
    return BUILT_IN_RULES
