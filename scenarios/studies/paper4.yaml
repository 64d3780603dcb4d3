# Wijayaningrum and Mahmudy (2016), Optimization of Ship's Route Scheduling Using Genetic Algorithm:
# Figures 3 to 5, and Table 5. Most distances are estimates: see ../data/README.md.
about: >-
  Which settings suit the paper's GA on 22 Indonesian ports, and does it beat simple plans? The
  paper's fitness is 10000 / length.
problem:
  distances: ../data/indonesia-distances.csv
  unit: nm
  hub: Surabaya
  vessels: {min: 3, max: 3}
  calls_per_tour: {min: 7, max: 7}
trials: 200  # the paper has 5, too few to tell neighbouring settings apart

experiments:
  population:
    about: Figure 3.
    solver:
      algorithm: {name: elitist, crossover_rate: 0.4, mutation_rate: 0.05}
      stop: {generations: 150}
    grid:
      solver.algorithm.population: [10, 20, 30, 40, 50]
    baseline: population=30
  generations:
    about: Figure 4.
    solver:
      algorithm: {name: elitist, population: 30, crossover_rate: 0.4, mutation_rate: 0.05}
    grid:
      solver.stop.generations: [20, 40, 60, 80, 100, 120, 140, 160, 180, 200]
    baseline: generations=100
  rates:
    about: Figure 5. The rates of crossover and mutation add up to 1, for a population of 30.
    solver:
      stop: {generations: 100}
    variants:
      cr 0.1: {algorithm: {name: elitist, crossover_rate: 0.1, mutation_rate: 0.9}}
      cr 0.2: {algorithm: {name: elitist, crossover_rate: 0.2, mutation_rate: 0.8}}
      cr 0.3: {algorithm: {name: elitist, crossover_rate: 0.3, mutation_rate: 0.7}}
      cr 0.4: {algorithm: {name: elitist, crossover_rate: 0.4, mutation_rate: 0.6}}
      cr 0.5: {algorithm: {name: elitist, crossover_rate: 0.5, mutation_rate: 0.5}}
      cr 0.6: {algorithm: {name: elitist, crossover_rate: 0.6, mutation_rate: 0.4}}
      cr 0.7: {algorithm: {name: elitist, crossover_rate: 0.7, mutation_rate: 0.3}}
      cr 0.8: {algorithm: {name: elitist, crossover_rate: 0.8, mutation_rate: 0.2}}
      cr 0.9: {algorithm: {name: elitist, crossover_rate: 0.9, mutation_rate: 0.1}}
    baseline: cr 0.3
  baselines:
    about: Table 5, with the nearest-neighbour plan that the paper calls greedy.
    variants:
      GA:
        algorithm: {name: elitist, population: 30, crossover_rate: 0.3, mutation_rate: 0.7}
        stop: {generations: 100}
      nearest neighbour: {algorithm: nearest-neighbour}
      random: {algorithm: random}
