# Romanuke, Romanov and Malaksiano (2022), doi:10.31217/p.36.2.9: Tables 1 to 3. 180,000 runs.
about: >-
  How far do reruns of one GA on one instance differ, in length (the paper's Table 1) and in
  generations (Table 2), and how many reruns come close to the best of 100 (Table 3)?
problem:
  generate: paper3
grid:
  problem.generate.ports: [10, 15, 20, 30, 40, 50, 60, 70, 80]
trials: 200  # the paper's states of the generator
solver:
  algorithm: groups-of-8
  penalty: {name: constant, rate: 1}
  prng: mersenne-twister
  seeding: continuing
  reruns: 100
  stop: {generations: 5000, stall: 500}
measure: penalised
tolerances: [0, 1, 2, 3, 4, 5, 7.5, 10]
