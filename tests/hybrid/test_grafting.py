from dataclasses import replace

import numpy as np
import pytest

from mga import Limits, PortNeeds, Problem, VesselClass
from mga.compiling import native
from mga.compiling.references import reference_at
from mga.kernel.genome import genome_in, new_population, routes_of, write_routes
from mga.kernel.instance import build_instance
from mga.model.plan import Route
from mga.plugin import kernel, pin
from mga.search.base import Setup
from mga.search.search import Search
from mga.toolbox.builder import parts_for
from mga.toolbox.prepared import PreparedProblem
from mga_plugins.annealing.grafting import graft, new_districts
from tiny import scattered, scenario_of

MILES = np.array([0, 1, 2, 3, -1, -2, -3])  # along a coast, on both sides of the hub
COAST = Problem(abs(MILES[:, None] - MILES).astype(float))
DISTRICTS = pin(new_districts(build_instance(COAST))).type


@kernel
def graft_at(address, stock, scion, child):
    """An operator gets its state by address, which lets the code for absent rules be left out."""
    graft(reference_at(address, DISTRICTS), stock, scion, child)


def genome_of(instance, tours):
    genome = genome_in(instance, new_population(instance, 1)[0])
    write_routes(instance, genome, [Route(tuple(tour), 0) for tour in tours])
    return genome


def grafted(problem, stock, scion):
    instance = build_instance(problem)
    genomes = [genome_of(instance, tours) for tours in (stock, scion, stock)]
    districts = pin(new_districts(instance))
    native(graft_at)(districts.address, *genomes)
    return sorted(route.calls for route in routes_of(instance, genomes[2]))


@pytest.mark.slow
def test_each_district_is_served_by_the_plan_that_does_it_shorter():
    east, west = [(1, 2, 3), (4,), (5, 6)], [(1,), (2, 3), (4, 5, 6)]
    assert grafted(COAST, east, west) == grafted(COAST, west, east) == [(1, 2, 3), (4, 5, 6)]


def test_plans_that_share_no_district_give_the_shorter_one():
    short, long = [(1, 2, 3), (4, 5, 6)], [(1, 2, 6), (4, 5, 3)]
    assert grafted(COAST, short, long) == grafted(COAST, long, short) == short


def test_a_graft_takes_no_vessel_that_the_fleet_lacks():
    far_apart = np.full((5, 5), 9.0)
    far_apart[0], far_apart[:, 0] = 1, 1
    np.fill_diagonal(far_apart, 0)
    problem = Problem(far_apart, vessels=Limits(max=3))
    assert grafted(problem, [(1, 2), (3,), (4,)], [(1,), (2,), (3, 4)]) == [(1, 2), (3,), (4,)]
    roomy = replace(problem, vessels=Limits(max=4))
    assert grafted(roomy, [(1, 2), (3,), (4,)], [(1,), (2,), (3, 4)]) == [(1,), (2,), (3,), (4,)]


@pytest.mark.slow
def test_refining_goes_on_from_another_islands_plan():
    needs = PortNeeds(), *[PortNeeds(1)] * 200
    problem = scattered(201, needs=needs, fleet=(VesselClass(capacity=9),))
    prepared = PreparedProblem(problem)

    def island(generations, on_pause):
        algorithm, stop = {"name": "hybrid", "annealing_share": 1}, {"generations": generations}
        scenario = scenario_of(problem, algorithm=algorithm, check_offspring=True, stop=stop)
        config, rng = scenario.configurations[0], np.random.default_rng(generations)
        search = Search(Setup(config, parts_for(scenario, 0, None), prepared, rng, is_watched=True))
        search.complete(np.inf, on_pause)
        return search

    leader = island(4000, lambda _: None).best

    def generations_to_catch_up(is_invited):
        def meet(search):
            if is_invited and search._status.refines:
                search.invite(leader)
            if search.population()[-1].fitness.values[0] <= leader.score.value + 1e-6:
                search.end("callback")

        return island(2000, meet).effort.generations

    assert generations_to_catch_up(is_invited=True) < generations_to_catch_up(is_invited=False)
