# A force applied at once doubles the static deflection. The ratio of two correlated lognormal
# variables is lognormal, which gives the reference.
name: Correlated force and capacity
parameters:
  force: {distribution: lognormal, mean: 4, cov: 0.3}
  capacity: {distribution: lognormal, mean: 25, cov: 0.1}
correlation: {between: [force, capacity], coefficient: 0.4}
system:
  type: equations
  states: {x: v, v: w - pi^2*x}
excitation:
  type: deterministic
  value: {type: table, data: data/force-history.csv, scale: force}
time: {duration: 4, dt: 0.05}
failure: {output: pi^2*x, threshold: capacity, side: upper}
expect: {estimate: 5.9277e-6, cov: 0}
