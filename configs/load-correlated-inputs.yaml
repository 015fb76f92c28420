# The sum is white noise of intensity 0.01 + 0.04 + 2*0.5*0.02 = 0.07, which gives the reference.
name: Two correlated forces
system: {type: oscillator, omega: 2, zeta: 0.1, force: left + right}
excitation:
  - {name: left, type: white_noise, intensity: 0.01, hold: impulse}
  - {name: right, type: white_noise, intensity: 0.04, hold: impulse}
correlation: {between: [left, right], coefficient: 0.5}
time: {duration: 40, dt: 0.05}
failure: {output: displacement, threshold: 1.6, side: upper}
analysis: {type: exceedance, at: 40}
expect: {estimate: 7.953e-6, cov: 0.001}
