# How many agents does it take to answer 80% of calls within 30 seconds?
name: callcentre
simulator:
  python: model.py:simulate
  timeout: 1m
variables:
  - {name: agents, start: 12, min: 1, max: 30, integer: true}
targets:
  - {name: service_level, value: 0.80}
observe: [abandoned]
params:                 # times in minutes
  calls_per_hour: 60
  hours_open: 8
  mean_call: 8
  mean_patience: 3
  answer_within: 0.5
budget: 4000
