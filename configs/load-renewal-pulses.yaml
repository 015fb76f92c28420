# Shocks that come more regularly than Poisson's. The n-th arrival time and the total of n shocks
# are both gamma variables, which gives the reference as a sum over n.
name: Damage from a renewal process
system:
  type: equations
  states: {damage: w}
excitation:
  type: pulses
  interval: {distribution: gamma, mean: 0.5, cov: 0.5}
  amplitude: {distribution: exponential, mean: 1}
time: {duration: 10, dt: 0.5}
failure: {output: damage, threshold: 48, side: upper}
solver: {target_cov: 0.1}
expect: {estimate: 7.32733e-6, cov: 0}
