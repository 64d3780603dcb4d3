name: first release
problem:
  ports: ports.csv
  distances: euclidean
  hub: Hub
  vessels: {min: 1, max: 3}
  tour_length: {min: 20, max: 260}
  calls_per_tour: {max: 4}
  fleet:
    - {name: Small, count: 2, capacity: 70, speed: 10, draft: 6, daily_cost: 2400, fuel_at_sea: 8}
    - {name: Large, count: 1, capacity: 110, speed: 14, draft: 8, daily_cost: 3000, fuel_at_sea: 12}
  max_round_trip: 48
  fuel_price: 500
  objective: cost
solver:
  stop: {generations: 60}
  variants:
    default: {}
    own parts:
      algorithm: {name: groups-of-8, population: 12}
      mutation: {name: rotate, most: 2}
      crossover: imitate
      selection: fittest
      recipes: [[], [mutate], [swap], [mate, flip]]
      penalty: {name: linear, slope: 2}
      prng: dxsm
      seeding: continuing
      reruns: 2
seed: 3
