# A part with a 200 Hz mode, for a minute on a shaker. The table is in g^2/Hz, and the barrier in g.
# The reference is the rate at which clusters of exceedances begin, by independent simulation, times
# the duration.
name: A minute on a shaker
parameters: {f0: 200, zeta: 0.05}
system: {type: oscillator, omega: 2*pi*f0, zeta: zeta, base: 9.81*w}
excitation:
  type: spectrum
  spectrum:
    type: table
    data: [[20, 0.01], [80, 0.04], [350, 0.04], [2000, 0.007]]
    sided: one
    unit: Hz
    interpolation: log_log
time: {duration: 60, dt: 0.00025, start: stationary}
failure: {name: acceleration in g, output: acceleration/9.81, threshold: 67, side: both}
expect: {estimate: 2.846e-4, cov: 0.01}
