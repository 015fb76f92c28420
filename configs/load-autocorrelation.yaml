# The reference is the stationary normal distribution, with its variance from the spectrum that
# belongs to this autocorrelation.
name: Gaussian process from its autocorrelation
system: {type: oscillator, omega: 2, zeta: 0.1, force: w}
excitation:
  type: autocorrelation
  autocorrelation: 4*exp(-lag^2)      # the variance is 4
time: {duration: 50, dt: 0.1}
failure: {output: displacement, threshold: 4, side: upper}
analysis: {type: exceedance, at: 50}
expect: {estimate: 2.1049e-5, cov: 0.001}
