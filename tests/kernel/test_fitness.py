import math

import numpy as np
import pytest

import mga
from mga import Limits, PortNeeds, Problem, Route, VesselClass
from mga.compiling import native
from mga.kernel.fitness import fitness
from mga.kernel.genome import routes_of
from mga.kernel.instance import build_instance, is_laden
from tiny import genome_of, line, random_problem, random_routes, scattered, scenario_of


@pytest.mark.slow
@pytest.mark.parametrize("laden", [False, True])
def test_the_kernel_agrees_with_the_checker(laden):
    rng, feasible = np.random.default_rng(0), 0
    for seed in range(300):
        problem = random_problem(seed, 1 + seed % 6, laden)
        instance = build_instance(problem)
        for _ in range(8):
            routes = random_routes(problem, rng)
            genome, plan = genome_of(instance, routes), mga.check(problem, routes)
            native(fitness)(genome, instance, is_laden(problem) or None)
            assert (genome.score.excess.sum() == 0) == plan.feasible, (seed, plan.violations)
            on_time = not any("reaches" in fault for fault in plan.violations)
            if on_time and math.isfinite(plan.total_length):
                assert genome.score.value == pytest.approx(plan.value)
            feasible += plan.feasible
    assert feasible > 200


@pytest.mark.parametrize(("limits", "cost"), [((0, 20), 22 + 100 * 2), ((25, 30), 22 + 100 * 3)])
def test_an_excess_is_charged_at_the_rate(limits, cost):
    problem = line(vessels=Limits(max=1), tour_length=Limits(*limits))
    scenario = scenario_of(
        problem, algorithm="groups-of-8", penalty={"name": "constant", "rate": 100}
    )
    toolbox = mga.build_toolbox(scenario)
    individual = toolbox.individual()
    individual[:] = range(4)
    assert toolbox.evaluate(individual) == (pytest.approx(cost),)


def test_ports_that_are_numbered_anew_come_back_as_themselves():
    problem = scattered(300, vessels=Limits(max=4))
    instance, routes = build_instance(problem), random_routes(problem, np.random.default_rng(1))
    genome = genome_of(instance, routes)
    native(fitness)(genome, instance, None)
    assert list(instance.originals) != list(range(300))
    assert routes_of(instance, genome) == routes
    assert genome.score.value == pytest.approx(mga.check(problem, routes).value)


def test_a_load_can_fit_at_both_ends_but_not_in_the_middle():
    needs = (PortNeeds(), PortNeeds(pickup=8), PortNeeds(delivery=8))
    problem = line(1, 2, needs=needs, fleet=(VesselClass(count=1, capacity=10),))
    plan = mga.check(problem, [Route((1, 2))])
    assert [call.load for call in plan.tours[0].calls] == [8, 16, 8, 8]
    assert plan.violations == ("tour 1 leaves at 1 with a load of 16, over the maximum of 10",)
    assert mga.solve(problem).plan.tours[0].route.calls == (2, 1)


def test_a_timetable_and_its_cost_worked_by_hand():
    needs = (PortNeeds(hours=2), PortNeeds(hours=3, latest=20), PortNeeds(hours=1, earliest=40))
    vessel = VesselClass(speed=10, fixed_cost=100, daily_cost=240, fuel_at_sea=24, fuel_in_port=12)
    problem = line(100, 150, needs=needs, fleet=(vessel,), fuel_price=2, objective="cost")
    tour = mga.check(problem, [Route((1, 2))]).tours[0]
    # Starting at hour 8 reaches the first port as it closes, and still leaves 12 hours of waiting.
    assert [call[2:4] for call in tour.calls] == [(8, 10), (20, 23), (28, 41), (56, 56)]
    assert tour.cost == pytest.approx((100, 480, 78, 30 + 9, 39 * 3.114))


def test_the_checker_lists_every_broken_rule():
    problem = line(vessels=Limits(3, 3), tour_length=Limits(5, 21), calls_per_tour=Limits(max=2))
    assert mga.check(problem, [Route((1,)), Route((1, 2, 4)), Route(())]).violations == (
        "at 1 is called at 2 times",
        "at 10 is left out",
        "the number of vessels that sail is 2, under the minimum of 3",
        "tour 1 has a length of 2, under the minimum of 5",
        "tour 2 has a length of 22, over the maximum of 21",
        "tour 2 has a number of calls of 3, over the maximum of 2",
    )


@pytest.mark.parametrize(
    ("table", "cause"),
    [
        ([[0, 1]], "square"),
        ([[0, -1], [1, 0]], "row 0, column 1"),
        ([[0, 1], [math.nan, 0]], "nan"),
    ],
)
def test_a_bad_array_is_refused(table, cause):
    with pytest.raises(mga.InputError, match=cause):
        Problem(table)
