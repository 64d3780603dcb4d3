# The problem of paper4.yaml, with the default solver.
name: indonesia
problem:
  ports: data/indonesia-ports.csv          # positions, for the map
  distances: data/indonesia-distances.csv  # swap in your own table here
  unit: nm
  hub: Surabaya
  vessels: {min: 3, max: 3}
  calls_per_tour: {min: 7, max: 7}
