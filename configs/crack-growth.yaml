# Bucher & Macke, section 4.6, in physical terms: a central crack in a plate, under 50 cycles of
# exponential stress range.
name: Crack growth by Paris' law
parameters: {width: 200}
system:
  type: crack_growth
  coefficient: 1          # da/dN = coefficient (geometry * stress range * sqrt(pi a))^exponent
  exponent: 3
  geometry: sqrt(1/cos(pi*length/width))
  initial_length: 3
  critical_length: 100
excitation:               # each pulse is the stress range of one cycle
  type: pulses
  interval: 1
  amplitude: {distribution: exponential, mean: 0.0275}
time: {duration: 50, dt: 1}
failure: {output: damage, threshold: 1, side: upper}   # 1 at the critical length
expect: {estimate: 2.280e-7, cov: 0.001}
