# What share of a school must be vaccinated for one case to start a large
# outbreak only one time in ten? The simulator is in main.go, which is a worker,
# so this study is submitted to a coordinator and not run.
name: vaccination
simulator:
  name: epidemic
variables:
  - {name: vaccinated, min: 0, max: 1}
targets:
  - {name: large_outbreak, value: 0.1}
