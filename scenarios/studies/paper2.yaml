# Kuznetsov and Popov (2020), doi:10.12716/1001.14.04.28: Table 1 and Figure 4.
about: Which population and rate of mutation suit the chimerical GA, on ports in a circle?
experiments:
  to the optimum:
    about: Table 1, which has one run for each port count. A run gives up at 5 million generations.
    problem:
      generate: circle
    grid:
      problem.generate.ports: [5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19]
    trials: 5
    solver:
      stop: {target: optimum, generations: 5000000}
    variants:
      strategy 1: {algorithm: {name: chimerical, strategy: 1}}
      strategy 2: {algorithm: {name: chimerical, strategy: 2}}
    measure: generations
  20 ports:
    about: >-
      Figure 4: the population's best after 250,000 generations. The paper looks 20 times at one
      long run; here, each look has a run of its own.
    problem:
      generate: {name: circle, ports: 20}
    trials: 20
    solver:
      stop: {generations: 250000}
    variants:
      12 at 15%: {algorithm: {name: chimerical, population: 12, mutation_rate: 0.15}}
      20 at 20%: {algorithm: {name: chimerical, population: 20, mutation_rate: 0.20}}
      40 at 15%: {algorithm: {name: chimerical, population: 40, mutation_rate: 0.15}}
    measure: final
    thresholds: [1000]
