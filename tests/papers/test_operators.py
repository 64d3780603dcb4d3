"""Each operator's possible offspring, against those that its paper's equations allow."""

from collections import Counter

import numpy as np
import pytest

import mga
from mga import Limits
from mga.extension.registry import load_registry
from mga.kernel.instance import build_instance
from mga.plugin import check_operator
from tiny import genome_of, line, scattered, scenario_of, tours_of


def offspring(name, tours, other=None, vessels=None, draws=1500, **parameters):
    """How often each plan comes out. Operators also run as plain Python, which is quick here."""
    calls = sum(map(len, tours))
    instance = build_instance(scattered(calls + 1, vessels=Limits(max=vessels or len(tours))))
    operator = load_registry().configure("operator", name, parameters)
    given = {
        "rng": np.random.default_rng(1),
        "instance": instance,
        "scratch": np.zeros(20, "int32"),
    }
    seen = Counter()
    for _ in range(draws):
        genome = genome_of(instance, tours)
        operator(genome=genome, other=other and genome_of(instance, other), **given)
        seen[tours_of(instance, genome)] += 1
    return seen


def test_flip_reverses_a_stretch_of_one_tour():
    assert set(offspring("flip", [(1, 2, 3), (4, 5)])) == {
        ((1, 2, 3), (4, 5)),
        ((2, 1, 3), (4, 5)),
        ((1, 3, 2), (4, 5)),
        ((3, 2, 1), (4, 5)),
        ((1, 2, 3), (5, 4)),
    }


def test_swap_exchanges_the_same_positions_of_two_tours():
    assert set(offspring("swap", [(1, 2, 3), (4, 5)])) == {
        ((4, 2, 3), (1, 5)),
        ((1, 5, 3), (4, 2)),
        ((4, 5, 3), (1, 2)),
    }


def test_slide_passes_each_last_port_on():
    assert set(offspring("slide", [(1, 2, 3), (4, 5), (6,)], draws=2)) == {
        ((6, 1, 2), (3, 4), (5,))
    }


def test_crossover_exchanges_tails_and_leaves_each_tour_its_fewest_calls():
    one, two = (1, 2, 3), (4, 5)
    allowed = {
        (one[:r] + two[q:], two[:q] + one[r:])
        for r in range(4)
        for q in range(3)
        if 2 <= r + 2 - q <= 3  # H_min = 5 // 2
    }
    assert set(offspring("merge-crossover", [one, two], merge_probability=0)) == allowed


@pytest.mark.slow
def test_crossover_merges_one_time_in_twenty():
    seen = offspring("merge-crossover", [(1, 2, 3), (4, 5)], draws=4000)
    merged = {plan: count for plan, count in seen.items() if len(plan) == 1}
    assert set(merged) == {((1, 2, 3, 4, 5),), ((4, 5, 1, 2, 3),)}
    assert sum(merged.values()) / 4000 == pytest.approx(0.05, abs=0.01)


@pytest.mark.parametrize("name", ["swap", "merge-crossover"])
def test_two_tour_operators_leave_a_single_tour_alone(name):
    assert set(offspring(name, [(1, 2, 3, 4)], vessels=2, draws=50)) == {((1, 2, 3, 4),)}


def test_one_point_crossover_gives_the_example_of_paper_4():
    def ports(genes):
        return (tuple(int(gene) + 1 for gene in genes),)

    seen = offspring("one-point", ports("01235467"), ports("03462157"))
    assert set(seen) == set(map(ports, ["03462157", "01346257", "01234657", "01235467"]))


def test_exchange_swaps_two_ports_as_in_paper_4():
    seen = offspring("exchange", [(1, 2, 4, 5, 7, 3, 6, 8)])
    assert ((1, 5, 4, 2, 7, 3, 6, 8),) in seen
    assert len(seen) == 8 * 7 / 2


def test_a_chimera_keeps_the_head_or_the_tail_even_if_it_is_worse():
    toolbox = mga.build_toolbox(
        scenario_of(line(1, 2, 3, 4, 5, vessels=Limits(max=1)), algorithm="chimerical")
    )
    lengths = []
    for _ in range(200):
        parent = toolbox.individual()
        parent[:] = range(5)
        child, _ = toolbox.mate(parent, toolbox.clone(parent))
        assert child[0] == 0 or child[-1] == 4
        lengths += toolbox.evaluate(child)
    assert min(lengths) == 10 < max(lengths)


@pytest.mark.slow
@pytest.mark.parametrize(
    "operator",
    [part for part in load_registry().of_kind("operator") if not part.traits.get("deap")],
    ids=lambda part: part.name,
)
def test_every_operator_keeps_each_port_once_and_is_repeatable(operator):
    check_operator(operator)
