"""A plugin's search ends when it is told to, without its author's help."""

import subprocess
import sys
import threading

import pytest

import mga
from tiny import scattered, scenario_of

PLUGIN = """\
import threading
from mga.plugin import (
    algorithm, create, evaluate, hookimpl, kernel, loop, member, new_population, operator,
)

release = threading.Event()

@kernel
def for_ever(run, rows):
    while True:
        create(run, member(run, rows, 0))
        evaluate(run, member(run, rows, 0))

@algorithm("deaf", parts={"encoding": "split-vector", "penalty": "constant"}, stop={"stall": 1})
def deaf(run):
    return loop(for_ever, run, new_population(run.instance, 1))

@operator("stuck")
def stuck(genome):
    release.wait()

@hookimpl
def mga_algorithms():
    return [deaf]

@hookimpl
def mga_operators():
    return [stuck]
"""


@pytest.mark.slow
def test_a_time_limit_ends_an_algorithm_that_never_pauses(write):
    plugins = [write("deaf.py", PLUGIN)]
    scenario = scenario_of(scattered(9), 1, plugins, algorithm="deaf", stop={"seconds": 0.1})
    result = mga.run(scenario, jobs=1)
    assert result.plan.feasible and result.runs[0].stopped_by == "time"


@pytest.mark.slow
def test_ctrl_c_saves_the_plan_of_a_run_that_is_stuck_in_an_operator(write):
    plugins = [write("stuck.py", PLUGIN)]
    scenario = scenario_of(scattered(9), 1, plugins, algorithm="groups-of-8", mutation="stuck")
    release = scenario.registry.find("operator", "stuck").function.__globals__["release"]

    def press(*_):
        if release._cond._waiters and threading.current_thread() is threading.main_thread():
            raise KeyboardInterrupt

    try:
        result = mga.run(scenario, jobs=1, progress=press)
    finally:
        release.set()
    assert result.interrupted and result.plan.feasible


LEFT_IN_HIGHS = """
import sys, threading, time
import numpy as np
from mga.checking.linear_program import LinearProgram

program, rng = LinearProgram("anything"), np.random.default_rng(0)
variables = [program.variable(-cost, 1) for cost in rng.random(60)]
for row in rng.random((60, 60)):
    program.constrain(zip(variables, row), 5)

class SlowToEnd:
    def __del__(self, sleep=time.sleep):
        sleep(0.2)

def solve_for_ever():
    while True:
        program.solve()

program.solve()
threading.Thread(target=solve_for_ever, daemon=True).start()
time.sleep(0.05)
sys.modules["slow"] = SlowToEnd()
"""


@pytest.mark.slow
def test_a_program_ends_well_while_a_thread_that_was_left_behind_is_in_highs():
    ended = subprocess.run([sys.executable, "-c", LEFT_IN_HIGHS], capture_output=True, text=True)
    assert (ended.returncode, ended.stderr) == (0, "")
