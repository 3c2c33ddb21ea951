# How many people in each group give a t-test 80% power against an effect of
# half a standard deviation?
#
# The answer is printed as a fraction near 63.77, the exact value. Round it up:
# 63 per group fall short of 80%, and 64 are enough. That is settled once the
# whole interval lies between 63 and 64.
name: power
simulator:
  r: model.R:simulate
  timeout: 1m
variables:
  - {name: per_group, start: 30, min: 2, max: 500, integer: true}
targets:
  - {name: power, value: 0.80}
params: {effect: 0.5, sd: 1, alpha: 0.05}
# One more person adds only 0.006 to the power, and 63.77 is close to 64. A
# million trials give a standard error near 0.07, a third of that gap.
budget: 1000000
