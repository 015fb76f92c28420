# The reference sums, over the Poisson number of shocks, the gamma tail of their total.
name: Damage from shocks at random times
system:
  type: equations
  states: {damage: w}
excitation:
  type: pulses
  interval: {distribution: exponential, mean: 0.5}    # a Poisson process of rate 2
  amplitude: {distribution: exponential, mean: 1}
time: {duration: 10, dt: 0.5}
failure: {output: damage, threshold: 55, side: upper}
expect: {estimate: 1.19769e-5, cov: 0}
