# Romanuke, Romanov and Malaksiano (2022), doi:10.31217/p.36.2.9
name: paper3
about: >
  The genetic algorithm of Romanuke, Romanov and Malaksiano (2022) plans tours through 50 random ports.
  As the paper recommends, it is rerun as often as its Table 3 says, and the best plan is kept. The row
  sums up those runs, which differ only in their random numbers. The spread is how far the worst lies
  from the best. The paper finds a mean spread of 15.7% among 100 runs on 50 ports.
problem:
  generate: {name: paper3, ports: 50, layout: uniform, seed: 1}  # or: clustered, crescent
solver:
  algorithm: groups-of-8
  penalty: {name: constant, rate: 1}
  prng: mersenne-twister
  seeding: continuing  # as in the paper; `independent` lets the reruns go in parallel
  reruns: {name: paper3-table, tolerance: 0}  # in percent; the paper advises 0 to 3
  stop: {generations: 5000, stall: 500}
seed: 1
