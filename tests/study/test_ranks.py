import numpy as np
import pytest
from pytest import approx
from scipy import stats

from made_runs import made
from mga.errors import InputError
from mga.study.definition.study import ALL, INSTANCES
from mga.study.presentation.charts import cliques
from mga.study.presentation.sheets import results_sheet, verdict
from mga.study.results.ranks import Standing, critical_difference, friedman_test, ranks_of
from mga.study.results.store import Run

# The ranks of four classifiers on 14 data sets, in table 6 of J. Demšar (2006), "Statistical
# comparisons of classifiers over multiple data sets", JMLR 7. The figures below are his too.
DEMSAR = {
    "C4.5": [4, 1, 4, 4, 4, 1, 3, 2.5, 4, 2.5, 4, 3, 4, 3],
    "m": [3, 2, 1, 1, 2, 2.5, 2, 2.5, 3, 2.5, 2.5, 2, 1, 1],
    "cf": [2, 3, 2, 3, 3, 4, 4, 4, 2, 2.5, 1, 4, 2, 4],
    "m+cf": [1, 4, 3, 2, 1, 2.5, 1, 1, 1, 2.5, 2.5, 1, 3, 2],
}
PROFIT = (
    "problem={ports: cargo.csv, objective: profit, revenue: 9, capacity: 5, cost_per_mile: 1}",
    "solver={}",
)


def by_problem(table):
    return {name: {f"p{n}": [v] for n, v in enumerate(values)} for name, values in table.items()}


def mean_ranks(figure):
    return [figure(INSTANCES, name, "mean_rank").value for name in figure.experiment.variants]


def test_demsars_example(analysed):
    figure = analysed(by_problem(DEMSAR), "baseline=C4.5")
    assert mean_ranks(figure) == approx([3.143, 2.000, 2.893, 1.964], abs=5e-4)
    assert figure(INSTANCES, "", "critical_difference")[:2] == (14, approx(1.25, abs=5e-3))
    assert critical_difference(14, 4, level=0.1) == approx(1.12, abs=5e-3)
    # He does not correct for ties, of which there are three of two and one of four.
    correction = 1 - (3 * (2**3 - 2) + (4**3 - 4)) / (14 * (4**3 - 4))
    assert figure(INSTANCES, "", "friedman_chi2").value * correction == approx(9.28, abs=5e-3)
    raw = [figure(INSTANCES, name, "rank_p", "C4.5").value for name in ("m+cf", "m", "cf")]
    assert raw == approx([0.016, 0.019, 0.607], abs=2e-3)
    holm = [figure(INSTANCES, name, "rank_p_holm", "C4.5").value for name in ("m+cf", "m", "cf")]
    assert holm == approx([3 * raw[0], 3 * raw[0], raw[2]])


def test_the_critical_values_are_those_of_demsars_table_5a():
    found = [critical_difference(1, k) / np.sqrt(k * (k + 1) / 6) for k in (2, 3, 4, 10)]
    assert found == approx([1.960, 2.343, 2.569, 3.164], abs=1e-3)


@pytest.mark.parametrize("seed", range(5))
def test_ranks_and_friedman_agree_with_scipy(seed):
    table = np.random.default_rng(seed).integers(-3, 4, (9, 3 + seed)).astype(float)
    ranks = ranks_of([Standing(np.zeros(9), column) for column in table.T])
    assert ranks.tolist() == stats.rankdata(table, axis=1).tolist()
    assert friedman_test(ranks) == approx(tuple(stats.friedmanchisquare(*table.T)))


def test_variants_that_always_tie_do_not_differ(analysed):
    figure = analysed(by_problem({"a": [0.3, 2], "b": [0.1 + 0.2, 2]}))
    assert (mean_ranks(figure), figure(INSTANCES, "", "friedman_p").value) == ([1.5, 1.5], 1)


def test_wilcoxons_test_is_on_the_means_of_instances(analysed):
    ours, theirs = np.random.default_rng(0).uniform(90, 110, (2, 8, 3))
    theirs += 6
    sides = {"a": ours.tolist(), "b": theirs.tolist()}
    figure = analysed({k: dict(zip("stuvwxyz", v, strict=True)) for k, v in sides.items()})
    a, b = ours.mean(axis=1), theirs.mean(axis=1)
    expected = stats.wilcoxon((a - b) / (a + b)).pvalue
    assert figure(figure.compared, "a", "p", "b")[:2] == (8, approx(expected))


@pytest.mark.parametrize(("generator", "instances"), [("paper3", 8), ("circle", 2)])
def test_a_trial_is_an_instance_only_if_its_ports_are_new(analysed, generator, instances):
    grid = f"problem={{generate: {generator}}}", "grid={problem.generate.ports: [10, 11]}"
    figure = analysed({"a": [1] * 4, "b": [2] * 4}, *grid)
    assert figure(INSTANCES, "a", "mean_rank")[:2] == (instances, 1)


@pytest.mark.parametrize("measure", ["value", "penalised"])
def test_short_plans_that_break_a_rule_never_rank_well(analysed, measure):
    broken, failed = made(1, feasible=False), Run(0, error="no")
    trials = {"sound": [90, 90], "lucky": [2, broken], "shaky": [3, failed], "never": [broken] * 2}
    table = {name: {"p": runs, "q": runs} for name, runs in trials.items()}
    figure = analysed(table, f"measure={measure}")
    assert mean_ranks(figure) == [1, 2, 3, 4]
    assert figure.leaders["p"] == ["sound"]
    assert figure(INSTANCES, "sound", "better_%", "lucky").value == 100


def test_no_mean_gap_is_given_without_the_hard_problems(analysed):
    table = {"a": {"p": [110], "q": [240]}, "b": {"p": [100], "q": [made(1, feasible=False)]}}
    figure = analysed(table, "best_known={p: 100, q: 200}")
    assert figure(ALL, "a", "gap_%")[:2] == (2, approx(15))
    assert figure("p", "b", "gap_%").value == 0
    assert np.isnan(figure(ALL, "b", "gap_%").value)


def test_instances_of_unlike_size_are_summed_up_by_gaps_and_ranks(analysed):
    figure = analysed(by_problem({"a": [11, 900], "b": [12, 990]}), "best_known={p0: 10, p1: 900}")
    assert next(iter(results_sheet(figure, [ALL]).rows))[:3] == ("a", "5.00%", "1.00")


@pytest.fixture
def cargo(lab):
    lab.write("cargo.csv", "name,x,y,delivery\nH,0,0,\nA,1,0,2\nB,2,0,2\n")


def test_a_higher_profit_is_better(analysed, cargo):
    rich = [[-20, -10], *[[80, 100]] * 6]
    poor = [-30, made(999, feasible=False), *[50] * 5]
    figure = analysed(
        {"rich": rich, "poor": poor}, *PROFIT, "best_known={cargo: 125}", "thresholds=[60]"
    )
    assert [figure("cargo", "rich", word).value for word in ("min", "max")] == [-10, 100]
    assert figure("cargo", "rich", "best_gap_%").value == approx(20)
    assert figure("cargo", "rich", "better_%", "poor").value == 100
    assert figure("cargo", "rich", "difference", "poor").value == approx(45)
    assert [figure("cargo", v, "over_%", "60").value for v in ("rich", "poor")] == approx(
        [600 / 7, 0]
    )
    assert [figure("cargo", "rich", f"spread_{end}_%").value for end in ("min", "max")] == approx(
        [20, 100]
    )
    assert figure("cargo", "rich", "reruns_within", "5").value == 2
    assert verdict(figure, "cargo", "rich", "poor").startswith("better")
    assert figure.leaders["cargo"] == ["rich"]


def test_a_smaller_loss_of_money_ranks_first(analysed, cargo):
    figure = analysed({"a": [-5], "b": [-9], "c": [1]}, *PROFIT, "grid={problem.revenue: [8, 9]}")
    assert mean_ranks(figure) == [2, 3, 1]


def test_profits_are_not_ranked_among_costs(analysed, cargo):
    with pytest.raises(InputError, match="its own experiment"):
        analysed({"a": [1]}, *PROFIT, "grid={problem.objective: [cost, profit]}")


def test_bars_join_the_longest_runs_within_the_critical_difference():
    assert cliques([1.0, 1.5, 2.0, 2.9, 5.0], 1.2) == [(0, 2), (2, 3)]
