"""A rule, from its author's file to a plan."""

import json
import math
import subprocess
import sys
from dataclasses import replace

import pytest

import mga
from mga import InputError, Route, VesselClass
from mga.errors import PluginError
from mga.plugin import BUILT_IN_RULES, charge, check_rule, compiled, excess, rule
from tiny import line, search, trace
from wide import reefers, wide_problem

PORTS = "name,x,y,Reefers\nHub,0,0,\nA,10,0,6\nB,11,0,5\n"
PLUGIN = '''\
from math import inf
from mga.plugin import compiled, excess, hookimpl, rule

@rule("reefers", ports={"reefers": 0}, classes={"plugs": inf})
@compiled
def reefers(tour, ports, vessel, spare: float = 0.0):
    """No more boxes than plugs."""
    return excess(ports.reefers[tour].sum() + spare - vessel.plugs)

@hookimpl
def mga_rules():
    return [reefers]
'''
FLAGS = "--plugin", "reefers.py", "--rule", "reefers"
BOXES = line(10, 11, port_columns={"reefers": [0, 6, 5]}, class_columns={"plugs": [10]})


@pytest.fixture
def solve(cli, write):
    write("p.csv", PORTS)
    write("reefers.py", PLUGIN)
    return lambda *more: cli("solve", "p.csv", *FLAGS, "--jobs", 1, "--json", *more)


@pytest.mark.parametrize(
    ("setting", "tours"),
    [
        ("plugs=11", 1),
        ("plugs=10", 2),
        ("fleet=[{name: feeder, plugs: 10}]", 2),
        ("fleet=fleet.csv", 2),
        ("fleet=[{plugs: 10}, {plugs: 11}]", 1),
    ],
)
def test_a_rule_reads_its_columns_from_files_and_scenarios(solve, write, setting, tours):
    write("fleet.csv", "class,count,Plugs\nfeeder,2,10\n")
    plan = solve("--set", f"problem.{setting}").json
    assert (len(plan["tours"]), plan["feasible"], plan["notes"]) == (tours, True, [])


def test_a_rule_takes_parameters_and_its_result_runs_again(solve, cli):
    rules = "problem.rules=[{name: reefers, spare: 1}]"
    first = solve("--set", rules, "--set", "problem.plugs=11", "--out", "out").json
    again = cli("run", "out/scenario.yaml", "--plugin", "reefers.py", "--json").json
    assert len(first["tours"]) == 2 and first["tours"] == again["tours"]


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("plug=10", "unknown key 'plug'.*Did you mean 'plugs'"),
        ("plugs=many", "`plugs` should be a number"),
        ("rules=[reefer]", "no rule 'reefer'.*Did you mean 'reefers'"),
        ("rules=[{name: reefers, spar: 1}]", "no parameter 'spar'"),
    ],
)
def test_a_slip_is_refused(solve, setting, message):
    ended = solve("--set", f"problem.{setting}")
    assert ended.status == 2
    with pytest.raises(InputError, match=message):
        raise InputError(ended.err)


def test_what_a_rule_lacks_and_a_rule_that_is_not_chosen_are_noted(solve, cli):
    assert "no vessel class states 'plugs'" in solve().err
    assert "'reefers' is not in force" in cli("solve", "p.csv", "--plugin", "reefers.py").err


def test_a_breach_is_worded_from_the_docstring(solve, cli, write):
    write("plan.csv", "tour,port\n1,A\n1,B\n")
    ended = cli("check", "p.csv", "plan.csv", *FLAGS, "--set", "problem.plugs=10", "--json")
    broken = "tour 1 breaks the rule 'reefers' by 1: No more boxes than plugs"
    assert ended.json["violations"] == [broken]


def test_a_rule_is_listed_and_in_the_schema(solve, cli):
    listed = cli("plugins", "--plugin", "reefers.py", "--json").json["components"]
    (row,) = [row for row in listed if row["name"] == "reefers"]
    assert row["columns"] == {"ports": ["reefers"], "classes": ["plugs"]}
    blocks = cli("schema", "--plugin", "reefers.py").json["$defs"]
    assert "plugs" in blocks["VesselClassSettings"]["properties"]
    assert '"spare"' in json.dumps(blocks["ProblemSettings"]["properties"]["rules"])


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return ports.reefers[tour[0] + 100]", "IndexError"),
        ("return ports.reefer[tour].sum()", "reefer"),
        ("return open('x')", ""),
    ],
)
def test_a_fault_is_told_at_the_authors_line(solve, write, body, message):
    write("reefers.py", PLUGIN.replace("return excess(", f"{body}  # "))
    ended = solve()
    assert ended.status == 2 and "Traceback" not in ended.err
    assert "reefers.py" in ended.err and "line 8" in ended.err and message in ended.err


@pytest.mark.slow
def test_a_rule_works_in_a_study_on_several_processes(solve, cli, write):
    problem = "{ports: p.csv, plugs: 10, rules: [reefers]}"
    variants = "{plain: {stop: {generations: 5}}}"
    write("s.yaml", f"trials: 2\nproblems: {{boxes: {problem}}}\nvariants: {variants}\n")
    ended = cli("study", "s.yaml", "--plugin", "reefers.py", "--jobs", 2, "--out", "out")
    assert ended.status == 0 and "42" in ended.out


@pytest.mark.slow
def test_the_scaffold_works_and_passes_its_test(cli):
    assert cli("new", "rule", "cold").status == 0
    plan = cli("run", "cold/cold.yaml", "--plugin", "cold/mga_cold_plugin.py", "--json").json
    assert len(plan["tours"]) == 2
    subprocess.run([sys.executable, "-m", "pytest", "-q", "cold"], check=True)


def test_a_plain_python_rule_gives_the_same_run_with_a_note():
    def too_many(tour, ports, vessel):
        return excess(ports.reefers[tour].sum() - vessel.plugs)

    declare = rule("boxes", ports={"reefers": 0}, classes={"plugs": math.inf})
    solver = {"stop": {"generations": 20}, "prove": False}
    slow = mga.solve(BOXES, rules=[declare(too_many)], solver=solver)
    fast = mga.solve(BOXES, rules=[declare(compiled(too_many))], solver=solver)
    assert trace(slow) == trace(fast) and fast.plan.value == 42
    assert "the rule 'boxes' is plain Python" in slow.notes[0] and not fast.notes


@pytest.mark.parametrize("algorithm", ["hybrid", "groups-of-8", "eaSimple"])
def test_every_algorithm_obeys_a_rule(algorithm):
    penalty = {} if algorithm == "hybrid" else {"penalty": {"name": "constant", "rate": 100}}
    problem = replace(BOXES, own_rules=(reefers,))
    plan = search(problem, algorithm=algorithm, stop={"generations": 20}, **penalty).plan
    assert plan.feasible and plan.value == 42


def test_a_problem_holds_each_rule_with_its_parameters():
    problem = replace(BOXES, own_rules=(reefers, configured := reefers.configure({})))
    assert [one.component for one in problem.own_rules] == [reefers, reefers]
    assert problem.own_rules[1] is configured


def test_a_cost_under_a_rule_is_shown_and_minimised():
    @rule("crew")
    def crew(calls):
        return charge(100.0 * (calls - 1))

    problem = line(
        10, 11, objective="cost", fleet=(VesselClass(cost_per_mile=1),), own_rules=[crew]
    )
    assert mga.check(problem, [Route((1, 2))]).cost.other == {"mileage": 22, "crew": 100}
    assert search(problem, stop={"generations": 10}).plan.value == 42


def test_the_checker_judges_a_rule_that_is_kept_once_a_tour():
    seen = []

    @rule("seen")
    def watch(tour):
        seen.append(tour.tolist())
        return 0

    mga.check(line(10, 11, own_rules=[watch]), [Route((1,)), Route((2,))])
    assert seen == [[1], [2]]


@pytest.mark.slow
def test_a_rule_sees_times_and_loads_as_the_checker_does():
    @rule("night")
    @compiled
    def night(arrivals, departures, loads, length, stops):
        return charge((arrivals % 24).sum() + departures.sum() + loads.sum(), length + len(stops))

    for seed in range(6):
        check_rule(night, wide_problem(seed, 6))


@pytest.mark.parametrize("name", ["together", "apart", "before", "capacities"])
def test_the_built_in_rules_pass_the_authors_check(name):
    (built_in,) = [one for one in BUILT_IN_RULES if one.name == name]
    problems = (wide_problem(seed, 6) for seed in range(50))
    check_rule(built_in, next(filter(built_in.traits["applies"], problems)))


def test_the_authors_check_finds_faults():
    def writes(tour, ports):
        ports.hours[tour] += 1
        return 1

    @compiled
    def overflows(tour):
        return len(tour) * 2**62 * 4 > 0

    faulty = {
        "wrote to": writes,
        "breach of nan": lambda tour: math.nan,
        "breach of -": lambda tour: -len(tour),
        "never found": lambda tour: 0,
        "must return a number": lambda tour: "broken",
        "in Python but": overflows,
    }
    for message, function in faulty.items():
        with pytest.raises(PluginError, match=message):
            check_rule(rule("faulty")(function))
