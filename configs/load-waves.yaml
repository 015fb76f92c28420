# The input is the elevation of the sea. The reference is the stationary normal distribution, with
# its variance from the transfer function.
name: JONSWAP sea state
system: {type: oscillator, omega: 1.2, zeta: 0.05, force: w}
excitation:
  type: spectrum
  spectrum:
    type: jonswap                     # or pierson_moskowitz, without gamma
    significant_height: 8
    peak_period: 10
    gamma: 3.3
time: {duration: 200, dt: 0.25}
failure: {output: displacement, threshold: 11, side: upper}
analysis: {type: exceedance, at: 200}
expect: {estimate: 3.0459e-4, cov: 0.001}
