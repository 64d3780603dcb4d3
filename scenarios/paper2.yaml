# Kuznetsov and Popov (2020), doi:10.12716/1001.14.04.28
#
# `keep_parent: true` usually gets there much sooner, but some runs then stick for good.
name: paper2
about: >
  The chimerical genetic algorithm of Kuznetsov and Popov (2020), with their recommended strategy: a
  population of twice the ports, and 15% mutation. The 20 ports lie on a circle, so the shortest tour is
  known, and reaching it ends the run. The paper's Table 1 ends at 19 ports, which took its two other
  strategies 696,619 and 327,347 generations. That number varies widely from seed to seed.
problem:
  generate: {name: circle, ports: 20}
solver:
  algorithm: {name: chimerical, strategy: 3, keep_parent: false}
  stop: {target: optimum, generations: 5000000}
seed: 1
