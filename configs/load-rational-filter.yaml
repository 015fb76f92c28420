# Dryden turbulence on top of a steady force. The reference is the stationary normal distribution,
# with its variance from the transfer functions.
name: Rational filter with a mean
parameters: {T: 2}
system: {type: oscillator, omega: 2, zeta: 0.1, force: w}
excitation:
  type: white_noise
  intensity: 0.1
  hold: impulse
  filter:                             # (sqrt(3) T s + 1) / (T s + 1)^2
    type: rational
    numerator: [sqrt(3)*T, 1]
    denominator: [T^2, 2*T, 1]
  mean: 2                             # added last; may use t, or be a table
time: {duration: 60, dt: 0.05}
failure: {output: displacement, threshold: 1.1, side: upper}
analysis: {type: exceedance, at: 60}
expect: {estimate: 2.9838e-3, cov: 0.001}
