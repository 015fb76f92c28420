# A part with a 60 Hz mode on a shaker. The reference is the stationary normal distribution, with
# its variance from the transfer function.
name: Random vibration test from a table
system: {type: oscillator, omega: 2*pi*60, zeta: 0.05, base: 9.81*w}
excitation:
  type: spectrum
  spectrum:
    type: table
    data: data/shaker-psd.csv         # or rows: [[10, 0.005], [40, 0.08], ...]
    sided: one                        # these three have no default
    unit: Hz
    interpolation: log_log
time: {duration: 0.6, dt: 0.0005}
failure: {output: displacement, threshold: 0.0027, side: upper}
analysis: {type: exceedance, at: 0.6}
expect: {estimate: 2.2354e-6, cov: 0.001}
