# How thick must a steel tie be for only one in ten to break within 25 years?
# Build the program first:  cc -O2 -o fatigue fatigue.c -lm
name: fatigue
simulator:
  command: [./fatigue, tie.inp, report.txt]
  input: tie.inp
  output: report.txt
  timeout: 1m
variables:
  - {name: thickness, start: 14, min: 5, max: 40}   # mm
targets:
  - {name: broken, value: 0.10}
observe: [crack]
params:
  load: 100             # kN
  years: 25
budget: 4000
