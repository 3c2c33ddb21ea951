# A town is in equilibrium when as many take the bus as everyone expected.
# More riders bring more buses, so there is more than one: a car town, a bus
# town, and the tipping point between them. mrr finds them all.
name: bus-town
simulator:
  python: model.py:simulate
variables:
  - {name: bus_share, min: 0, max: 1}
targets:
  - {name: surprise, value: 0}
observe: [minutes]
minimize: minutes    # lists the quickest town first
params:
  commuters: 50
  car_minutes: 30
  bus_minutes: 18
  headway_when_empty: 48
  headway_when_full: 4
  taste_minutes: 5
solver: mrr
budget: 20000
