# The input is the gust, and the drag is linearised about the mean speed. The reference is the
# stationary normal distribution, with its variance from the transfer function.
name: Kaimal gusts
parameters: {U: 25, drag: 0.001}
system: {type: oscillator, omega: 2, zeta: 0.05, force: drag*(U^2 + 2*U*gust)}
excitation:
  name: gust
  type: spectrum
  spectrum:
    type: kaimal                      # or davenport, with a length of 1200 m
    mean_speed: U                     # shapes the spectrum; it is not added to the input
    std: 4
    length: 300
time: {duration: 120, dt: 0.025}
failure: {output: displacement, threshold: 0.55, side: upper}
analysis: {type: exceedance, at: 120}
expect: {estimate: 2.4974e-8, cov: 0.001}
