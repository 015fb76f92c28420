# The reference is the stationary normal distribution, with its variance from the transfer function.
name: Spectrum from an expression
system: {type: oscillator, omega: 2, zeta: 0.1, force: w}
excitation:
  type: spectrum
  spectrum:
    type: expression
    density: 0.2/(1 + (frequency/3)^4)
    sided: two                        # the variance is the integral over both signs
    unit: rad/s
time: {duration: 60, dt: 0.05}
failure: {output: displacement, threshold: 2.8, side: upper}
analysis: {type: exceedance, at: 60}
expect: {estimate: 5.361e-7, cov: 0.001}
