"""The compiled times, loads and costs are held to the checker's, on seeded problems."""

import math
from dataclasses import replace

import numpy as np
import pytest

import mga
from brute_force import any_problem
from mga import Openings
from mga.plugin import charge, check_rule, compiled, rule

pytestmark = pytest.mark.slow

PERIODS = [(0,), (24,), (168,), (24, 168), (12.42,), (336,), (720, 0), (500, 24, 7)]


@rule("everything")
@compiled
def everything(arrivals, departures, loads, length, sailed_speed, fuel_burnt):
    """A sum in which no error at one call can cancel one at another."""
    weights = 1.0 + np.arange(len(arrivals))
    times = (weights * (arrivals + 3 * departures)).sum()
    return charge(times + 100 * sailed_speed + fuel_burnt, (weights * loads).sum() + length)


def with_windows(problem, periods, rng):
    """Short windows anywhere in their periods, so that the best departure can be a late one."""

    def openings():
        period = rng.choice(periods)
        opens = rng.random(rng.integers(1, 4)) * (period or 900)
        return Openings(tuple((at, at + 2 + 400 * (not period)) for at in opens), period)

    ports = [openings() if rng.random() < 0.6 else None for _ in problem.ports]
    fleet = [
        one._replace(available_from=rng.choice([0, 800 * rng.random()])) for one in problem.fleet
    ]
    table = np.where(problem.distances < 1e6, problem.distances, 50)
    columns = {**problem.port_columns, "openings": ports}
    needs = [one._replace(earliest=0, latest=math.inf) for one in problem.needs]
    return replace(
        problem, distances=table, ways=None, fleet=fleet, needs=needs, port_columns=columns
    )


@pytest.mark.parametrize("periods", PERIODS, ids=str)
@pytest.mark.parametrize("seed", range(3))
def test_a_rule_sees_the_checkers_voyage_under_any_periods_of_windows(periods, seed):
    rng = np.random.default_rng([seed, len(periods)])
    problem = replace(any_problem(seed, 5), own_rules=())
    problem = replace(problem, fleet=[one._replace(min_speed=None) for one in problem.fleet])
    check_rule(everything, with_windows(problem, periods, rng))


@pytest.mark.parametrize("seed", range(30))
def test_the_search_values_a_feasible_plan_as_the_checker_does(seed):
    problem = replace(any_problem(seed, 5), own_rules=(), objective="cost")
    if seed % 2:
        problem = with_windows(problem, PERIODS[seed // 2 % 8], np.random.default_rng(seed))
    # With a prize for every port and no minimum, some plan is always feasible.
    columns = {**problem.port_columns, "prize": [400] * len(problem.ports)}
    problem = replace(
        problem, port_columns=columns, vessels=mga.Limits(0, 4), before=(), together=()
    )
    stop = {"generations": 100, "rule_work": 3 * 10**8}
    result = mga.solve(problem, solver={"prove": False, "stop": stop}, jobs=1)
    assert result.plan.feasible
    assert result.logbook[-1]["best"] == pytest.approx(result.plan.value)
