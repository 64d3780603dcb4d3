"""What works for feeders works for tramps: components, jobs, edits, advice, studies and outputs."""

import csv
import json
import random
from dataclasses import replace

import numpy as np
import pytest
from deap import algorithms, tools

import mga
from books import editing, row_of, table
from mga import Cargo, InputError, Limits, Route, TrampProblem
from mga.errors import PluginError
from mga.extension.registry import load_registry
from mga.plugin import check_operator, check_rule, compiled, rule
from mga.scenario.settings.scenario import Solver
from mga_plugins.tramp.annealing import cargo_annealing
from mga_plugins.tramp.breeding import activities, exchange_tours, reinsert_cargoes
from tiny import line, scattered
from tramps import coast, segregate, ship

pytestmark = pytest.mark.slow

BRIEF = {"prove": False, "stop": {"generations": 60}}
GRAIN, COAL = Cargo("B", "D", 4, name="grain"), Cargo("B", "E", 5, name="coal")


def busy_book(cargoes=70, **ships):
    """Too large for a proof, with a revenue that makes most cargoes worth carrying."""
    rng, places = np.random.default_rng(0), scattered(20)
    book = [
        Cargo(*map(str, rng.choice(20, 2, replace=False)), 4, 30, load_window=Limits(at, at + 60))
        for at in rng.uniform(50, 600, cargoes)
    ]
    fleet = [ship(count=8, start_port="0")._replace(**ships)]
    return TrampProblem(places.distances, fleet=fleet, cargoes=book, objective="profit")


def scenario_of(problem, **solver):
    return mga.Scenario(problem, Solver.model_validate(solver), load_registry())


def test_one_seed_gives_one_plan_and_the_logbook_counts_profit():
    one, again, other = (mga.solve(busy_book(), solver=BRIEF, seed=seed) for seed in (1, 1, 2))
    assert one.plan == again.plan != other.plan and not one.optimal
    profits = one.logbook.select("best")
    assert (
        profits == sorted(profits)
        and profits[-1] == pytest.approx(one.plan.value)
        and profits[-1] > 0
    )


def test_a_target_is_a_profit_to_reach():
    enough = 0.9 * mga.solve(busy_book(), solver=BRIEF).plan.value
    result = mga.solve(busy_book(), solver={"stop": {"target": enough}})
    assert result.runs[0].stopped_by == "target" and result.plan.value >= enough


def test_a_job_shows_its_best_plan_and_can_be_stopped():
    jobs = []

    def stop_soon(generation):
        if generation.number > 5 and jobs:
            jobs[0].stop()

    jobs.append(mga.start(scenario_of(busy_book(), stop={"seconds": 600}), on_generation=stop_soon))
    result = jobs[0].result()
    assert result.interrupted and result.plan.feasible and jobs[0].best.value > 0


def test_the_annealing_spares_ships_that_have_a_high_fixed_cost():
    problem = replace(busy_book(count=40, fixed_cost=10_000), objective="cost")
    first = mga.solve(problem, solver=BRIEF | {"stop": {"generations": 1}}).plan
    best = mga.solve(problem, solver=BRIEF | {"stop": {"generations": 400}}).plan
    assert first.feasible and best.feasible and best.vessels < first.vessels


def test_deaps_own_loop_improves_on_the_toolbox_even_with_its_own_operators():
    toolbox = mga.build_toolbox(scenario_of(busy_book(30)))
    toolbox.register("select", tools.selTournament, tournsize=3)
    for mutation in (toolbox.mutate, lambda one: tools.mutShuffleIndexes(one, 0.02)):
        random.seed(1)
        toolbox.register("mutate", mutation)
        population, best = toolbox.population(n=12), tools.HallOfFame(1)
        first = max(toolbox.plan(one).value for one in population)
        algorithms.eaSimple(population, toolbox, 0.7, 0.2, 6, halloffame=best, verbose=False)
        plan = toolbox.plan(best[0])
        assert (
            plan.feasible
            and plan.value == pytest.approx(-best[0].fitness.values[0])
            and plan.value > first
        )


def test_a_plugins_operator_takes_the_place_of_a_built_in_one(write):
    plugin = write(
        "mine.py",
        "from mga.plugin import hookimpl, operator\n\n"
        "@operator('count', encodings=['activities'], state=lambda run, book: len(book.cargoes))\n"
        "def count(genome, rng, state):\n"
        "    assert len(genome.ports) == 2 * state\n"
        "    rng.shuffle(genome.ports)\n\n"
        "@hookimpl\ndef mga_operators():\n    return [count]\n",
    )
    solver = BRIEF | {"algorithm": {"name": "hybrid", "annealing_share": 0}, "mutation": "count"}
    result = mga.solve(busy_book(10), solver=solver | {"count_operators": True}, plugins=[plugin])
    uses = {one.name: one.uses for one in result.runs[0].operators}
    assert result.plan.feasible and uses["count"] > 0 and uses["exchange-tours"] > 0


@pytest.mark.parametrize(
    ("problem", "solver", "message"),
    [
        (
            coast(GRAIN),
            {"crossover": "edge-assembly"},
            "'edge-assembly' cannot honour the rule cargo-pairs",
        ),
        (
            coast(GRAIN),
            {"algorithm": "groups-of-8"},
            "cannot plan tramp ships: use `encoding: activities`",
        ),
        (line(), {"encoding": "activities"}, "is for `trade: tramp`"),
        (line(), {"mutation": "reinsert-cargoes"}, "works only with the encoding activities"),
    ],
)
def test_a_component_of_another_trade_is_refused_by_name(problem, solver, message):
    with pytest.raises(InputError, match=message):
        mga.solve(problem, solver=solver)


def test_a_rule_reads_the_activities_and_the_cargos_columns():
    cargoes = Cargo("A", "E", 1), Cargo("B", "E", 1)
    problem = coast(*cargoes, cargo_columns={"goods": ["coal", "rice"]})
    result = mga.solve(problem, rules=[segregate])
    assert result.optimal and result.plan.tours[0].route.calls[:2] == (2, 1)
    assert result.plan.cost.other == {"mileage": 60, "segregate": 7}
    with pytest.raises(InputError, match="needs `trade: tramp`"):
        mga.solve(line(), rules=[segregate])


def test_a_rule_sees_the_same_tour_in_the_search_as_in_the_check():
    @rule("everything")
    def everything(
        tour,
        stops,
        calls,
        length,
        arrivals,
        departures,
        loads,
        delivered,
        picked_up,
        times_of_day,
        sailed_speed,
        fuel_burnt,
        activities,
    ):
        series = tour, stops, arrivals, departures, loads, delivered, picked_up, times_of_day
        begins = sum(one.begins for one in activities)
        return float(
            sum(map(np.sum, series)) + calls + length + sailed_speed + fuel_burnt + begins
        ), 0.0

    fleet = [ship(end="A", fuel_at_sea=3, fuel_in_port=1, available_from=2)]
    cargoes = GRAIN._replace(load_window=Limits(30, 40), load_hours=3), COAL
    result = mga.solve(coast(*cargoes, fleet=fleet), rules=[everything], solver=BRIEF)
    assert result.logbook[-1]["best"] == pytest.approx(result.plan.value)


def test_a_rule_that_fails_is_named_with_its_line():
    @rule("faulty")
    @compiled
    def faulty(activities, cargo):
        return 0.0 * cargo.quantity[len(activities)]

    with pytest.raises(PluginError, match="'faulty' raised IndexError") as failure:
        mga.solve(coast(GRAIN), rules=[faulty], solver=BRIEF)
    assert failure.value.file == __file__


def test_a_tramps_rule_can_be_tested_by_its_author():
    check_rule(segregate)
    check_rule(segregate, coast(GRAIN, COAL, cargo_columns={"goods": ["coal", "rice"]}))


@pytest.mark.parametrize(
    "operator", [activities, reinsert_cargoes, exchange_tours, cargo_annealing]
)
def test_a_tramps_operator_can_be_tested_by_its_author(operator):
    check_operator(operator)


def test_an_older_rule_keeps_its_parameter_named_cargo():
    @rule("at-most")
    def at_most(tour, cargo: float):
        return max(len(tour) - cargo, 0)

    assert at_most.configure({"cargo": 2}).values == {"cargo": 2}


def test_advice_says_how_much_later_a_laycan_must_end():
    clash = (Cargo(port, "C", 1, name=port, load_window=Limits(0, 30)) for port in "AD")
    problem = coast(*clash, fleet=[ship(start_port="B")])
    result = mga.solve(problem, advice=True, time_limit=20)
    assert result.lower_bound == np.inf
    changes = [one.changes[0].words for one in result.advice.suggestions]
    assert "the laycan of D ends 10 h later" in changes


def test_a_desks_day_from_the_example_workbook(cli, tmp_path):
    assert cli("new", "workbook", "book", "--trade", "tramp").status == 0
    solved = cli("solve", "book.xlsx", "--out", "one", "--set", "problem.distances=great-circle")
    assert solved.status == 0 and "not used" not in solved.err
    plan, settings = json.loads((tmp_path / "one/plan.json").read_text()), "one/scenario.yaml"
    assert plan["optimal"] and plan["shipments"][-1]["why"] == "fit"
    for name in ("plan.json", "plan.csv", "plan.sol", "plan.xlsx"):
        assert cli("check", settings, f"one/{name}", "--json").json["value"] == plan["value"]
    assert table(tmp_path / "one/plan.xlsx", "Cargo carried")[0]["Loads"].year == 2027
    page = (tmp_path / "one/report.html").read_text(encoding="utf-8")
    assert "Earnings a day" in page and "does not fit any ship" in page

    with editing(tmp_path / "one/plan.xlsx") as rows:
        ship_of_salt = row_of(rows, "Salt 1", "Cargo")["Tour"]
        rows[:] = [row for row in rows if row["Cargo"] != "Salt 1"]
        row_of(rows, ship_of_salt, "Tour")["Lock"] = "keep tour"
    again = cli("run", settings, "--start", "one/plan.xlsx", "--out", "two", "--json").json
    assert again["optimal"] and again["start"]["value"] <= again["value"] < plan["value"]
    assert row_of(table(tmp_path / "two/plan.xlsx", "Calls"), "keep tour", "Lock")
    changes = cli("compare", "one", "two", "--json", "--out", "both").json["calls"]
    assert "load Salt 1" in [change["port"] for change in changes]
    assert "<svg" in next((tmp_path / "both").glob("*.html")).read_text(encoding="utf-8")


def test_a_cargos_name_stays_text_in_every_output(cli, write, tmp_path):
    name = "=1+1<b>[red]"
    write("book.csv", f"Cargo,From,To,Quantity\n{name},A,B,1\n")
    write("ports.csv", "Port,x,y\nA,0,0\nB,5,0\n")
    scenario = write(
        "s.yaml", "problem: {trade: tramp, ports: ports.csv, cargo: book.csv, speed: 1}"
    )
    assert name in cli("run", scenario, "--out", "o").out
    assert "<b>[red]" not in (tmp_path / "o/report.html").read_text(encoding="utf-8")
    rows = list(csv.DictReader((tmp_path / "o/plan.csv").open(encoding="utf-8-sig")))
    assert rows[1]["cargo"] == f"'{name}" and cli("check", scenario, "o/plan.csv").status == 0
    assert table(tmp_path / "o/plan.xlsx", "Cargo carried")[0]["Cargo"] == name


def test_a_study_compares_variants_by_their_profit(cli, write, tmp_path):
    problem = mga.load_scenario("indonesia-tramp").source.model_dump(
        mode="json", exclude_defaults=True
    )
    variants = {"long": {"stop": {"generations": 200}}, "short": {"stop": {"generations": 1}}}
    study = write("study.yaml", json.dumps({"problem": problem, "variants": variants, "trials": 3}))
    assert cli("study", study, "--out", "results", "--jobs", "1").status == 0
    runs = list(csv.DictReader((tmp_path / "results/runs.csv").open(encoding="utf-8-sig")))
    long, short = (
        [float(one["value"]) for one in runs if one["variant"] == name] for name in variants
    )
    assert min(long) > max(short) > 0


def test_a_starting_plan_is_never_lost():
    problem = busy_book()
    start = mga.solve(problem, solver=BRIEF | {"stop": {"generations": 300}}).plan
    routes = tuple(Route(*tour.route) for tour in start.tours)
    result = mga.run(replace(scenario_of(problem, stop={"generations": 2}), start=routes))
    assert result.plan.value >= start.value - 1e-6


def test_the_cargo_book_of_the_known_faults_is_weighed_whole(cli, shared):
    folder = shared / "faults/cargo-book"
    plan = cli("run", folder / "a.yaml", "--set", "problem.trade=tramp", "--json").json
    required = [row for row in plan["shipments"] if row["required"]]
    assert (
        len(plan["shipments"]) == 15
        and len(required) == 6
        and all(row["carried"] for row in required)
    )
    starts = [(tour["ports"][0], tour["calls"][0]["departs"][:10]) for tour in plan["tours"]]
    assert plan["optimal"] and ("Riga", "2027-01-04") in starts and len(starts) == 4
