"""The annealing on fleets, hubs, costs, cargo both ways, asymmetric tables, trips and rules."""

from dataclasses import replace

import numpy as np
import pytest

import mga
from brute_force import optimum
from mga import InputError, Limits, Lock, PortNeeds, VesselClass
from mga.plugin import Openings
from tiny import X, scattered, scenario_of, search, trace


def mixed_problem(seed, calls, windows):
    """Every feature is in force with varying data, so that all seeds share one compiled form."""
    rng, hubs = np.random.default_rng([seed, calls]), 2
    size, most = hubs + calls, max(calls // 5, 2)
    table = scattered(size, seed).distances * rng.uniform(1, 1.3, (size, size))
    names = [f"P{port}" for port in range(size)]

    def port():
        opens = int(rng.integers(0, 20)) if windows else 0
        closes = opens + int(rng.integers(18, 40)) if windows else X
        draft = 8 if rng.random() < 0.15 else X
        return PortNeeds(*rng.integers(1, 7, 2).tolist(), draft, 1, opens, closes)

    def vessel(name, draft):
        fixed, daily, burn = rng.integers(1, 60, 3).tolist()
        end = str(rng.choice(["", "", "open", names[1]]))
        # An open tour may sail on to a hub only to be long enough, which the search never tries.
        least = 0 if end == "open" else int(rng.choice([0, 0, 60]))
        return VesselClass(
            name,
            count=most,
            capacity=int(rng.integers(12, 22)),
            speed=int(rng.integers(10, 16)),
            draft=draft,
            tour_length=Limits(least, rng.choice([X, 300])),
            fixed_cost=fixed,
            daily_cost=daily,
            fuel_at_sea=burn,
            max_round_trip=rng.choice([X, 45]),
            hub=str(rng.choice(["", *names[:hubs]])),
            end=end,
        )

    first, second, third = rng.choice(names[hubs:], 3, replace=False).tolist()
    rules = [
        {"apart": [[first, second]]},
        {"together": [[first, second]]},
        {"before": [[first, second]], "calls_per_tour": Limits(2)},
        {"locks": [Lock(pin=[first, third])]},
        {"port_columns": {"dues": rng.integers(0, 30, size).tolist()}, "apart": [[first, third]]},
    ]
    return mga.Problem(
        table,
        tuple(names),
        hubs=hubs,
        needs=[*[PortNeeds(hours=1)] * hubs, *(port() for _ in range(calls))],
        fleet=[vessel("shallow", 7), vessel("deep", 9)],
        objective=("cost", "total")[seed % 3 == 0],
        fuel_price=3,
        **rules[seed % len(rules)],
    )


@pytest.mark.slow
@pytest.mark.parametrize("windows", [False, True])
def test_it_finds_the_optimum_alone(windows, alone):
    found, best = [], []
    for seed in range(20):
        problem = mixed_problem(seed, 5, windows)
        best.append(optimum(problem))
        try:
            plan = search(problem, stop={"generations": 1000}, **alone).plan
            found.append(plan.value if plan.feasible else X)
        except InputError:
            found.append(X)
    assert found == pytest.approx(best)
    assert sum(value < X for value in best) > 12


@pytest.mark.slow
@pytest.mark.parametrize("windows", [False, True])
@pytest.mark.parametrize("seed", range(5))
def test_once_it_gives_a_feasible_plan_it_gives_only_better_ones(seed, windows, first_run):
    """It would not, if its own account of costs and limits differed from the checker's."""
    problem = mixed_problem(seed, 60, windows)
    rows = first_run(problem, 200)
    is_best = [best.feasible and own == pytest.approx(best.value) for own, best in rows]
    assert all(is_best[is_best.index(True) :])
    assert len({round(own, 3) for own, _ in rows[is_best.index(True) :]}) > 2


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_regions_keep_a_mixed_fleet_within_its_counts(seed):
    problem = mixed_problem(seed, 170, windows=False)
    chosen = scenario_of(problem).configurations[0].parts["anneal"].component.name
    assert chosen == "string-annealing"
    plan = search(problem, check_offspring=True, stop={"generations": 700}).plan
    assert plan.feasible and plan.value < search(problem, stop={"generations": 100}).plan.value


def with_trips(problem, seed):
    """A small fleet that must reload, cargo that is ready late, and ports that close daily."""
    rng, size = np.random.default_rng(seed), len(problem.ports)
    fleet = [
        vessel._replace(count=size // 12 + 1, trips=trips, max_round_trip=2 * vessel.max_round_trip)
        for vessel, trips in zip(problem.fleet, (3, 1 + seed % 3), strict=True)
    ]
    daily = Openings(((6, 12), (14, 20)), 24)
    columns = {
        "openings": [
            None,
            None,
            daily,
            *(daily if x < 0.5 else None for x in rng.random(size - 3)),
        ],
        "cargo_ready": (rng.integers(0, 15, size) * (rng.random(size) < 0.3)).tolist(),
    }
    fleet = [vessel._replace(tour_length=Limits(vessel.tour_length.min)) for vessel in fleet]
    return replace(problem, fleet=fleet, port_columns=problem.port_columns | columns)


@pytest.mark.slow
def test_it_finds_the_optimum_alone_with_trips_and_calendars_too(alone):
    found, best, reloading = [], [], 0
    for seed in range(15):
        problem = with_trips(mixed_problem(seed, 4, windows=False), seed)
        problem = replace(problem, fleet=[one._replace(capacity=9) for one in problem.fleet])
        best.append(optimum(problem))
        try:
            plan = search(problem, stop={"generations": 400}, **alone).plan
        except InputError:
            found.append(X)
            continue
        found.append(plan.value if plan.feasible else X)
        reloading += any({0, 1} & {*tour.route.calls[1:-1]} for tour in plan.tours)
    assert found == pytest.approx(best)
    assert reloading > 5


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(5))
def test_with_trips_it_agrees_with_the_checker_on_many_ports(seed, first_run):
    problem = with_trips(mixed_problem(seed, 40, windows=False), seed)
    rows = first_run(problem, 150)
    late = rows[len(rows) // 2 :]
    assert all(best.feasible and own == pytest.approx(best.value) for own, best in late)
    assert late[-1][0] < next(best.value for _, best in rows if best.feasible)


@pytest.mark.slow
def test_the_work_of_rules_is_a_budget_that_repeats(alone):
    problem = with_trips(mixed_problem(0, 40, windows=False), 0)
    brief, again, longer = (
        search(problem, stop={"rule_work": work}, **alone) for work in (10**7, 10**7, 3 * 10**7)
    )
    assert brief.runs[0].stopped_by == "rule_work" and trace(brief) == trace(again)
    assert brief.runs[0].generations < longer.runs[0].generations
