# Weekly services from Surabaya: which rotations, ships, speeds and cargo earn the most.
#
# Cargo, rates, tariffs, vessels and prices are illustrative: they were made up for this example.
name: indonesia-services
problem:
  ports: data/indonesia-services.csv
  distances: data/indonesia-distances.csv
  unit: nm
  currency: USD
  hub: Surabaya
  fleet:
    - name: River feeder
      count: 4
      capacity: 250
      draft: 5.5
      speed: 11
      min_speed: 8
      max_speed: 12
      daily_cost: 4000
      fuel_at_sea: 9
      fuel_in_port: 1
    - name: Coaster
      count: 4
      capacity: 500
      draft: 7.5
      speed: 13
      min_speed: 9
      max_speed: 15
      daily_cost: 6000
      fuel_at_sea: 17
      fuel_in_port: 2
    - name: Mainliner
      count: 2
      capacity: 1000
      draft: 9.5
      speed: 16
      min_speed: 11
      max_speed: 18
      daily_cost: 10000
      fuel_at_sea: 32
      fuel_in_port: 3
  fuel_price: 600
  trips: 2
  service_every: 168
  rejection_cost: 50
  objective: profit
