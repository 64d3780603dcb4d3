# Romanuke, Romanov and Malaksiano (2023), doi:10.20535/SRIT.2308-8893.2023.2.08: Tables 1 to 8.
about: Does a penalty that changes over the generations beat a constant one?
problem:
  generate: {name: paper1, vessels: 2}
grid:
  problem.generate.ports: [10, 15, 20, 25, 30, 35, 40, 45, 50]
trials: 100
solver:
  algorithm: groups-of-8
  prng: mersenne-twister
  stop: {generations: 3600, stall: 720}
variants:
  sweep: {reruns: {name: alpha-sweep, patience: 15}}
  rate 1: {penalty: {name: constant, rate: 1}}
  rate 100: {penalty: {name: constant, rate: 100}}
measure: penalised

experiments:
  continuing stream:
    about: >-
      Tables 1 to 3, and Figures 3 to 5. The best of the sweep's 16 or more runs meets single
      runs, so this mostly measures rerunning.
    solver: {seeding: continuing}
  same seed:
    about: Tables 4 to 7. Every run of a trial starts from the same state of the generator.
    solver: {seeding: same}
  new seeds:
    about: Table 8. All three versions are rerun, each time from a new seed that they share.
    solver:
      seeding: independent
      reruns: {name: fixed, count: 62, patience: 19}  # as many as the sweep can make
    variants:
      sweep: {reruns: {name: alpha-sweep, patience: 19}}
      rate 1: {penalty: {name: constant, rate: 1}}
      rate 100: {penalty: {name: constant, rate: 100}}
