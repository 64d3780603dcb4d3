# Romanuke, Romanov and Malaksiano (2022), doi:10.31217/p.36.2.9
#
# The paper's recommendation: rerun its GA as often as Table 3 says for the port count and a
# tolerance in percent (it advises 0 to 3), and keep the best.
name: paper3
problem:
  generate: {name: paper3, ports: 50, layout: uniform, seed: 1}  # or: clustered, crescent
solver:
  algorithm: groups-of-8
  penalty: {name: constant, rate: 1}
  prng: mersenne-twister
  seeding: continuing  # as in the paper; `independent` lets the reruns go in parallel
  reruns: {name: paper3-table, tolerance: 0}
  stop: {generations: 5000, stall: 500}
seed: 1
