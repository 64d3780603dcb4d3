# A month's book of dry cargoes among Indonesian ports, on five ships, for the most profit.
#
# The cargoes, ships, rates and prices are illustrative: they were made up for this example.
name: indonesia-tramp
problem:
  trade: tramp
  ports: data/indonesia-ports.csv
  distances: data/indonesia-distances.csv
  cargo: data/indonesia-book.csv
  fleet: data/indonesia-ships.csv
  unit: nm
  port_hours: 10
  dues: 4000
  fuel_price: 600
  objective: profit
