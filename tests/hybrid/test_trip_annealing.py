from dataclasses import replace

import numpy as np
import pytest

from brute_force import optimum
from mga import PortNeeds, VesselClass
from tiny import X, scattered, search, trace


def shuttle(calls, seed=0, vessels=2, trips=X, horizon=60, capacity=14):
    """Half of the ports have a window, and half have cargo that is ready late."""
    rng = np.random.default_rng(seed)
    opens = rng.uniform(0, 0.7 * horizon, calls).round()
    needs = [PortNeeds(hours=1, earliest=1, latest=horizon + 20)]
    for hour in opens:
        window = {"earliest": hour, "latest": hour + 25} if rng.random() < 0.5 else {}
        needs.append(PortNeeds(int(rng.integers(1, 10)), hours=1, **window))
    return scattered(
        calls + 1,
        seed,
        needs=tuple(needs),
        fleet=(VesselClass(count=vessels, capacity=capacity, speed=10),),
        trips=trips,
        port_columns={"cargo_ready": [0, *opens * (rng.random(calls) < 0.5)]},
    )


def timeless(problem, **rules):
    needs = tuple(PortNeeds(port.delivery) for port in problem.needs)
    return replace(problem, needs=needs, port_columns={}, **rules)


def varied(problem, seed):
    """As it is, with prizes, with legs longer than a way round, or with a limit on hours."""
    rng, size = np.random.default_rng(seed), len(problem.ports)
    prizes = {"prize": [X, X, *rng.uniform(10, 120, size - 2)]}
    table = np.triu(rng.integers(1, 90, (size, size)), 1).astype(float)
    return (
        problem,
        replace(problem, port_columns=problem.port_columns | prizes),
        replace(problem, distances=table + table.T),
        timeless(problem, max_round_trip=25 + size / 2),
    )[seed % 4]


@pytest.mark.slow
def test_it_finds_the_optimum_alone(alone):
    reloading = 0
    for seed in range(24):
        problem = varied(shuttle(5, seed, 1 + (seed % 3 > 0), 3 + seed % 5 - (seed % 3 > 0)), seed)
        plan = search(problem, stop={"generations": 150}, **alone).plan
        best = optimum(problem)
        assert (plan.value if plan.feasible else X) == pytest.approx(best), seed
        reloading += plan.feasible and any(0 in tour.route.calls for tour in plan.tours)
    assert reloading >= 12


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
def test_once_it_gives_a_feasible_plan_it_gives_only_better_ones(seed, first_run):
    """It would not, were its own account of loads and times to differ from the fitness."""
    problem = varied(shuttle(60, seed, 7, (3, X)[seed // 4], horizon=90, capacity=25), seed)
    rows = first_run(problem, 160)
    late = rows[len(rows) // 3 :]
    assert all(best.feasible and own == pytest.approx(best.value) for own, best in late)
    assert late[-1][0] < late[0][0]


@pytest.mark.slow
def test_optional_calls_get_no_costly_start_where_there_are_trips():
    problem = varied(shuttle(60, 1, 7, 3, horizon=90, capacity=25), 1)
    assert "optional-calls" in problem.rules
    solver = {"algorithm": {"name": "hybrid", "annealing_share": 1}, "stop": {"generations": 20}}
    usual, bare = (
        search(problem, encoding=encoding, **solver)
        for encoding in ("constructed", {"name": "constructed", "effort": 0})
    )
    assert trace(usual) == trace(bare)


@pytest.mark.slow
def test_it_beats_breeding_alone_and_repeats():
    problem, stop = shuttle(100, vessels=6, horizon=120, capacity=30), {"generations": 100}
    annealed, again = (search(problem, stop=stop) for _ in range(2))
    bred = search(problem, algorithm={"name": "hybrid", "annealing_share": 0}, stop=stop)
    assert annealed.plan.feasible
    assert annealed.plan.value < bred.plan.value
    assert trace(annealed) == trace(again)


@pytest.mark.slow
@pytest.mark.parametrize("trips", [4, X])
def test_no_more_vessels_sail_than_the_trips_need(trips):
    problem = timeless(shuttle(60, vessels=12, trips=trips, capacity=25))
    problem = replace(problem, fleet=(problem.fleet[0]._replace(speed=None),))
    tours = search(problem, stop={"generations": 150}).plan.tours
    made = sum(tour.route.calls.count(0) + 1 for tour in tours)
    assert len(tours) == max(np.ceil(made / trips), 1)


@pytest.mark.slow
def test_windows_may_ask_for_more_trips_than_a_genome_has_reloads(alone):
    """Each port's cargo is ready only just in time, so that no two share a trip."""
    hours = 40.0 * np.arange(46)
    needs = PortNeeds(), *(PortNeeds(1, latest=hour + 15) for hour in hours[1:])
    fleet = (VesselClass(count=20, capacity=40, speed=10),)
    problem = scattered(46, needs=needs, fleet=fleet, trips=X, port_columns={"cargo_ready": hours})
    plan = search(problem, stop={"generations": 120}, **alone).plan
    assert plan.feasible
    assert plan.value == pytest.approx(2 * problem.distances[0].sum())


def test_a_fleet_that_is_too_small_gives_a_whole_plan():
    plan = search(shuttle(60, horizon=30), check_offspring=True, stop={"generations": 30}).plan
    assert not plan.feasible
    assert sum(np.count_nonzero(tour.route.calls) for tour in plan.tours) == 60
