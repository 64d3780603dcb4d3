import pytest

import mga
from tiny import scenario_of

IDLE = """
from mga.plugin import hookimpl, operator

@operator("idle")
def idle(genome):
    pass

@hookimpl
def mga_operators():
    return [idle]
"""


@pytest.fixture
def alone(write):
    """Solver settings under which nothing but the annealing improves a plan."""
    return {
        "algorithm": {"name": "hybrid", "annealing_share": 1},
        "annealing": "string-annealing",
        "plugins": [write("idle.py", IDLE)],
        "local_search": "idle",
        "check_offspring": True,
    }


@pytest.fixture
def first_run(alone):
    """Gives, for each step of the first annealing run, its plan's fitness and the best plan."""

    def rows_of(problem, generations):
        rows = []

        def watch(generation):
            if len(generation.population) > 1:
                generation.stop()
            else:
                rows.append((generation.population[0].fitness.values[0], generation.best))

        scenario = scenario_of(problem, stop={"generations": generations}, **alone)
        mga.run(scenario, jobs=1, on_generation=watch)
        return rows

    return rows_of
