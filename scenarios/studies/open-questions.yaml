about: What papers 1 and 3 leave open, asked of their GA.
solver:
  algorithm: groups-of-8
  prng: mersenne-twister

experiments:
  generator:
    about: Does the generator of random numbers matter?
    problem:
      generate: {name: paper3, ports: 50}
    grid:
      solver.prng: [mersenne-twister, pcg64, philox, sfc64]
    trials: 300
    measure: penalised
  layout:
    about: Does the spread of reruns depend on how the ports are laid out?
    problem:
      generate: {name: paper3, ports: 50}
    grid:
      problem.generate.layout: [uniform, clustered, crescent]
    trials: 25
    solver: {reruns: 20}
    measure: penalised
  schedule:
    about: Does a penalty schedule help, with one run of the same length for each variant?
    problems:
      loose limits: {generate: {name: paper1, ports: 45, vessels: 2}}
      six vessels: {generate: {name: paper1, ports: 45, vessels: 6}}
      250 to 500: {generate: {name: paper3, ports: 45}}
    trials: 100
    solver:
      stop: {generations: 1200}
    variants:
      rate 1: {penalty: {name: constant, rate: 1}}
      rate 100: {penalty: {name: constant, rate: 100}}
      increasing: {penalty: {name: increasing, alpha: 1.01}}
      decreasing: {penalty: {name: decreasing, alpha: 0.999945}}
    baseline: rate 1
  sweep:
    about: Does the sweep over alpha beat plain reruns, with 20 runs of the same length each?
    problem:
      generate: {name: paper1, ports: 35, vessels: 6}
    trials: 60
    solver:
      stop: {generations: 600}
    variants:
      sweep: {reruns: {name: alpha-sweep, floor: 0.99, patience: 20}}
      rate 1: {reruns: 20}
