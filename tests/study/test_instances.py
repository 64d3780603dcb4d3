import pytest
from pytest import approx

from mga.errors import InputError
from mga.study.definition.loading import load_study

# The hub and two ports make a triangle with sides of 30, 40 and 50, times the scale.
VRP = """\
NAME : triangle
TYPE : CVRP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 2
NODE_COORD_SECTION
1 0 0
2 {0} 0
3 0 {1}
DEMAND_SECTION
1 0
2 1
3 1
DEPOT_SECTION
1
-1
EOF
"""


@pytest.fixture
def load(lab):
    (lab.folder / "set").mkdir()
    for scale in (10, 2, 1):
        lab.write(f"set/n{scale}.vrp", VRP.format(30 * scale, 40 * scale))
    lab.write("study.yaml", "problems: set\n")

    def load(*overrides):
        study = load_study(lab.study, overrides)
        return study.experiments[0], " ".join(study.notes)

    return load


def test_a_folder_gives_a_problem_for_each_instance_file(lab, load):
    for name in ("README", ".hidden.vrp", "n1.sol", "optima.csv"):
        lab.write(f"set/{name}", "")
    experiment, notes = load()
    assert experiment.problems == ["n1", "n2", "n10"]
    assert "not taken as instances in set: optima.csv" in notes


def test_a_pattern_shares_its_block_and_its_grid(load):
    block = "problems={free: {ports: '**/n1*.vrp', capacity: 9}}"
    experiment, _ = load(block, "grid={problem.vessels: [1, 2]}")
    assert experiment.problems[:2] == ["n1, free, vessels=1", "n10, free, vessels=1"]
    last = experiment.sources["n10, free, vessels=2"].first
    assert (last.vessels.max, last.fleet[0].capacity, last.distances[1, 2]) == (2, 9, 500)


def test_scenarios_are_instances_too(lab, load):
    lab.write("set/near.yaml", "problem: {ports: n1.vrp, vessels: 2}\nsolver: {reruns: 2}\n")
    lab.write("set/drawn.yaml", "problem: {generate: paper3}\nseed: 4\n")
    experiment, notes = load("problems={}", "problem={ports: '**/*.yaml', objective: longest}")
    drawn, near = experiment.sources.values()
    assert (near.name, near.first.vessels.max, near.first.objective) == ("near", 2, "longest")
    assert not drawn.varies and "near.yaml: its `solver` is not used" in notes


@pytest.mark.parametrize(
    ("file", "pattern", "message"),
    [
        ("set/n1.tsp", "set", "line 1: two problems are named 'n1'"),
        ("set/broken.vrp", "set", "broken.vrp"),
        ("other", "set/*.tsp", r"line 1: there is no instance file in 'set/\*.tsp'"),
    ],
)
def test_a_faulty_set_is_refused(lab, load, file, pattern, message):
    lab.write(file, "?")
    lab.write("study.yaml", f"problems: {pattern}\n")
    with pytest.raises(InputError, match=message):
        load()


@pytest.mark.parametrize(
    ("solution", "value", "note"),
    [
        ("Route #1: 1 2\nCost 120", 120, "no gap, for n2, n10"),
        ("Route #1: 1 2\nCost: 120000", 120, ""),
        ("Cost 119.5", 119.5, ""),
        ("Cost 1,195", None, "n1.sol gives no best known value"),
        ("Route #1: 1 2\nCost 119", 120, "states a cost of 119, but measures 120"),
        (
            "Route #1: 1 2\nCost 70",
            None,
            "n1.sol gives no best known value: it states a cost of 70",
        ),
        ("Route #1: 1\nCost 60", None, "is left out"),
        ("Route #1: 7\nCost 60", None, "'7' is not a port"),
    ],
)
def test_a_solution_is_measured_before_it_is_believed(lab, load, solution, value, note):
    lab.write("set/n1.sol", solution)
    experiment, notes = load()
    assert experiment.best_known.get("n1") == value and note in notes


def test_a_total_does_not_pass_for_the_longest_tour_in_tenths(lab, load):
    lab.write("set/n1.sol", "Route #1: 1 2\nCost 1200")
    experiment, notes = load("problems={}", "problem={ports: set, objective: longest}")
    assert not experiment.best_known and "states a cost of 1200, but measures 120" in notes


def test_a_table_comes_before_a_solution(lab, load):
    lab.write("set/n1.sol", "Cost 1")
    lab.write("set/n2.sol", "Cost 2")
    lab.write("set/known.csv", "Instance;Source;BKS\nN1;me;119,5\nn2;;\nn10.vrp;;1200\nx;;5\n")
    experiment, notes = load("best_known=set/known.csv")
    assert experiment.best_known == {"n1": 119.5, "n2": 2, "n10": 1200}
    assert "'Source'" in notes and "not taken" not in notes


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("name,length\nn1,3\n", "needs the columns instance and best_known"),
        ("name,optimum\nn1,3\nn2,soon\n", "line 3: the best known value of n2 is 'soon'"),
        ("name,optimum\nn1,3\nN1,4\n", "line 3: N1 has two best known values"),
    ],
)
def test_a_faulty_table_is_refused(lab, load, table, message):
    lab.write("known.csv", table)
    with pytest.raises(InputError, match=message):
        load("best_known=known.csv")


def test_values_that_are_not_used_are_named(load):
    assert "no problem of this run: n3" in load("best_known={n1: 120, n3: 5}")[1]
    assert "not used under `measure: final`" in load("best_known={n1: 1}", "measure=final")[1]


def test_a_note_that_problems_share_is_given_once(lab, no_page):
    lab.write("a.csv", "name,x,y,flag\nH,0,0,red\nA,1,0,red\nB,0,1,blue\n")
    changes = "problem={ports: a.csv}", "grid={problem.vessels: [1, 2]}", "trials=1"
    (note,) = (note for note in lab.run(*changes).warnings if "'flag'" in note)
    assert note.startswith("vessels=1, vessels=2: ")


def test_gaps_are_reported_and_a_beaten_value_is_pointed_out(lab, no_page):
    best = min(run["value"] for run in lab.run("trials=2").records())
    result = lab.run("trials=2", f"best_known={{ports: {2 * best}}}")
    assert min(float(row["gap_%"]) for row in lab.rows("runs.csv")) == approx(-50)
    assert "a run beats the best known value of ports" in result.warnings[0]


@pytest.mark.slow
def test_variants_that_differ_in_a_part_that_hardly_ran_are_pointed_out(lab, no_page):
    rows = (f"P{n},{n * 37 % 101},{n * n % 53},{1 + n % 7}\n" for n in range(130))
    lab.write("many.csv", "name,x,y,delivery\n" + "".join(rows))
    study = "problem={ports: many.csv, capacity: 40}", "trials=1"

    def remarks(share, generations):
        algorithm = f"{{name: hybrid, annealing_share: {share}}}"
        solver = f"solver={{algorithm: {algorithm}, stop: {{generations: {generations}}}}}"
        lab.out = lab.folder / f"share {share}"
        warnings = lab.run(*study, solver).warnings
        return [warning for warning in warnings if "hardly ran" in warning]

    # The first run of a process also loads the compiled code, which counts as time not annealing.
    assert not remarks(0, 400)
    (remark,) = remarks(1, 5000)
    assert "differ in `mutation`" in remark and "annealing_share" in remark


def test_a_counted_part_that_no_recipe_uses_is_pointed_out(lab, no_page):
    solver = "{algorithm: groups-of-8, recipes: [[flip]], stop: {generations: 2}}"
    result = lab.run(f"solver={solver}", "solver.count_operators=true", "trials=1")
    assert any("hardly ran: no offspring was made with it" in one for one in result.warnings)
