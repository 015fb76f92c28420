# Koo & Der Kiureghian (2003), table 6.2, at three standard deviations. The report prints 3.25e-3.
# The Gaussian process that this model stands for gives 1.35e-3, hence the warning.
name: Narrow-band load from an envelope and a phase
system: {type: oscillator, omega: 4*pi, zeta: 0.05, force: w}
excitation:
  type: narrow_band
  omega: 2*pi
  std: 1
  correlation_envelope: sin(lag/2)/(lag/2)
  interval: 0.5                       # between the values of the envelope and of the phase
time: {duration: 6, dt: 0.05}
failure: {output: displacement, threshold: 3*0.00844, side: upper}
analysis: {type: exceedance, at: 6}
expect: {estimate: 2.95e-3, cov: 0.03}
