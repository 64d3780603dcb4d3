"""Predicted prices against recomputed ones. Kernels run as plain Python, so with bounds checks."""

import math

import numpy as np
import pytest

from mga.kernel.fitness import penalised
from mga.kernel.judging import full_fitness
from mga.toolbox.deap_parts import DeapPart
from mga.toolbox.prepared import PreparedProblem
from mga.toolbox.wiring import FITNESS_KERNEL, WiredRun
from mga_plugins.hybrid import genomes, insertion, linked_plan, moves, vessels
from tiny import genome_of, random_problem, random_routes
from wide import wide_problem

pytestmark = pytest.mark.slow

KINDS = {
    "plain": lambda seed: random_problem(seed, 9),
    "laden": lambda seed: random_problem(seed, 9, laden=True),
    "wide": lambda seed: wide_problem(seed, 9),
}


class Bench:
    def __init__(self, seed, kind):
        self.rng, problem = np.random.default_rng(seed), KINDS[kind](seed)
        parts = {"evaluate": FITNESS_KERNEL, "penalty": DeapPart(lambda _: 1.0, "constant")}
        self.wired = WiredRun(PreparedProblem(problem), parts, (), self.rng)
        self.run = run = self.wired.run
        run.rates[:] = 1.5 + np.arange(len(run.rates))
        run.instance.rules.longest = False  # that objective is only approximated by tour prices
        self.genome = genome_of(run.instance, random_routes(problem, self.rng))
        self.plan = linked_plan.new_plan(run)
        genomes.read_genome(self.plan, self.genome)

    def recomputed(self):
        genomes.write_genome(self.plan, self.genome)
        full_fitness(self.genome, self.run, self.run.instance.rules.laden or None)
        price = linked_plan.total_price(self.plan)
        assert price == pytest.approx(penalised(self.genome.score, self.run.rates))
        return price

    def nodes_of_a_tour(self):
        nodes = [int(self.plan.tours[self.rng.integers(self.plan.totals.tours)].start)]
        while (following := int(self.plan.nodes[nodes[-1]].next)) != linked_plan.NOWHERE:
            nodes.append(following)
        return nodes

    def span(self):
        nodes = self.nodes_of_a_tour()
        before, after = sorted(self.rng.permutation(len(nodes))[:2])
        return moves.Span(nodes[before], nodes[after], bool(self.rng.integers(2)))

    def overlap(self, one, two):
        one_start, one_end, two_start, two_end = self.plan.nodes[[*one[:2], *two[:2]]]
        apart = one_end.place <= two_start.place or two_end.place <= one_start.place
        return one_start.tour == two_start.tour and not apart


@pytest.mark.parametrize("kind", KINDS)
def test_exchanges_and_reversals_cost_what_they_predict(kind):
    gains = 0
    for seed in range(30):
        bench = Bench(seed, kind)
        for _ in range(20):
            before, one, two = bench.recomputed(), bench.span(), bench.span()
            if reverses := bench.overlap(one, two) or one.before == two.before:
                one = two = one._replace(turned=True)
            predicted = moves.exchange_change(bench.plan, one, two, reverses)
            moves.exchange(bench.plan, one, two)
            change = bench.recomputed() - before
            if predicted == math.inf:  # turned down by a bound
                assert kind != "plain" and change > -1e-6
            else:
                assert predicted == pytest.approx(change, abs=1e-6)
            gains += change < -1e-6
    assert gains > 100


@pytest.mark.parametrize("kind", KINDS)
def test_an_insertion_costs_what_it_predicts(kind):
    for seed in range(30):
        bench = Bench(seed, kind)
        plan = bench.plan
        for port in range(1, 10):
            number = plan.nodes[port].tour
            insertion.take_out(plan, port)
            linked_plan.survey(plan, number)
            before, after = (
                linked_plan.total_price(plan),
                bench.rng.choice(bench.nodes_of_a_tour()[:-1]),
            )
            predicted = insertion.price_of_a_call(plan, port, after, math.inf)
            predicted -= prize if (prize := linked_plan.prize_of(plan, port)) < math.inf else 0
            insertion.put_after(plan, port, after)
            linked_plan.survey(plan, plan.nodes[port].tour)
            assert bench.recomputed() - before == pytest.approx(predicted, abs=1e-6)


@pytest.mark.parametrize("kind", ["laden", "wide"])
def test_a_trade_of_vessels_that_is_proposed_pays(kind):
    trades = 0
    for seed in range(40):
        bench = Bench(seed, kind)
        for number in range(bench.plan.totals.tours):
            before, other = bench.recomputed(), vessels.best_trade(bench.plan, number, 1e-6)
            if other != linked_plan.NOWHERE:
                vessels.trade_vessels(bench.plan, number, other)
                assert bench.recomputed() < before
                trades += 1
    assert trades > 5
