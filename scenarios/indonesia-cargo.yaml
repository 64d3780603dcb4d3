# A fortnightly service from Surabaya with a mixed fleet, at the least cost.
#
# The cargo, drafts, hours, vessels and prices are illustrative: they were made up for this example.
name: indonesia-cargo
problem:
  ports: data/indonesia-cargo.csv
  distances: data/indonesia-distances.csv
  unit: nm
  currency: USD
  hub: Surabaya
  fleet:
    - name: River feeder
      count: 5
      capacity: 250
      speed: 11
      draft: 5.5
      daily_cost: 4000
      fuel_at_sea: 9
      fuel_in_port: 1
    - name: Coaster
      count: 3
      capacity: 500
      speed: 13
      draft: 7.5
      daily_cost: 6000
      fuel_at_sea: 17
      fuel_in_port: 2
    - name: Mainliner
      count: 1
      capacity: 1000
      speed: 16
      draft: 9.5
      daily_cost: 10000
      fuel_at_sea: 32
      fuel_in_port: 3
  max_round_trip: 336
  fuel_price: 600
  objective: cost
