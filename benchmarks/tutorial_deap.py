"""The GA of papers 1 and 3 as DEAP's tutorials would write it: lists, clones and Python fitness."""

import random
import time
from itertools import pairwise

from deap import base, creator, tools

from mga import Problem

Tours = list[list[int]]

creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)


def random_tours(calls: int, vessels: int) -> Tours:
    ports = random.sample(range(1, calls + 1), calls)
    return [ports[vessel::vessels] for vessel in range(vessels)]


def evaluate(tours: Tours, table: list[list[float]], low: float, high: float) -> tuple[float]:
    lengths = [sum(table[a][b] for a, b in pairwise([0, *tour, 0])) for tour in tours]
    return (sum(d + max(d - high, 0) + max(low - d, 0) for d in lengths),)


def flip(tours: Tours) -> None:
    tour = random.choice(tours)
    start, end = sorted(random.sample(range(len(tour) + 1), 2))
    tour[start:end] = reversed(tour[start:end])


def swap(tours: Tours) -> None:
    if len(tours) > 1:
        one, two = random.sample(tours, 2)
        start, end = sorted(random.sample(range(min(len(one), len(two)) + 1), 2))
        one[start:end], two[start:end] = two[start:end], one[start:end]


def slide(tours: Tours) -> None:
    for place, port in enumerate([tour.pop() for tour in tours]):
        tours[(place + 1) % len(tours)].insert(0, port)


def merge_crossover(tours: Tours, fewest: int) -> None:
    if len(tours) < 2:
        return
    one, two = random.sample(tours, 2)
    if random.random() < 0.05:
        tours.remove(two)
        one += two
        return
    cut = random.randint(0, len(one))
    other_cut = random.randint(
        max(fewest - len(one) + cut, 0), min(cut + len(two) - fewest, len(two))
    )
    one[cut:], two[other_cut:] = two[other_cut:], one[cut:]


def offspring_per_second(problem: Problem, generations: int) -> float:
    random.seed(1)
    calls, vessels = len(problem.ports) - 1, problem.max_tours
    low, high = problem.tour_length
    toolbox = base.Toolbox()
    toolbox.register("tours", random_tours, calls, vessels)
    toolbox.register("individual", tools.initIterate, creator.Individual, toolbox.tours)
    toolbox.register("evaluate", evaluate, table=problem.distances.tolist(), low=low, high=high)
    toolbox.register("mate", merge_crossover, fewest=calls // vessels)
    mutations = [], [flip], [swap], [slide]
    recipes = [*mutations, *([*steps, toolbox.mate] for steps in mutations)]

    began, population = time.perf_counter(), tools.initRepeat(list, toolbox.individual, 80)
    for founder in population:
        founder.fitness.values = toolbox.evaluate(founder)
    for _ in range(generations):
        random.shuffle(population)
        parents = [tools.selBest(population[at : at + 8], 1)[0] for at in range(0, 80, 8)]
        population = []
        for parent in parents:
            for recipe in recipes:
                population.append(child := toolbox.clone(parent))
                for step in recipe:
                    step(child)
                if child != parent:  # as in mga, an unchanged copy keeps its fitness
                    child.fitness.values = toolbox.evaluate(child)
    return 80 * generations / (time.perf_counter() - began)
