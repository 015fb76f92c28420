# A load with a Gumbel distribution at every instant, whose tail is the reference. Make the output
# `displacement` to see what it does to the structure.
name: Non-Gaussian pressure
system: {type: oscillator, omega: 2, zeta: 0.1, force: w}
excitation:
  type: autocorrelation               # or spectrum
  autocorrelation: 0.8^2/(1 + lag^2)  # of the load itself
  marginal: {distribution: gumbel, mean: 2, std: 0.8}
time: {duration: 10, dt: 0.1}
failure: {output: w, threshold: 9, side: upper}
analysis: {type: exceedance, at: 10}
expect: {estimate: 7.5081e-6, cov: 0}
