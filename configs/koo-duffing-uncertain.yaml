# Koo & Der Kiureghian (2003), table 3.1. The printed 3.326 is at a point that is not the nearest.
name: Design point of a Duffing oscillator with uncertain frequency and damping
parameters:
  delta: 0.1
  omega: {distribution: lognormal, mean: 2*pi, cov: delta}
  zeta: {distribution: lognormal, mean: 0.05, cov: delta}
system:
  type: equations
  states:
    x: v
    v: w - 2*zeta*omega*v - omega^2*(x + x^3)
excitation: {type: white_noise, intensity: 1}
time: {duration: 10, dt: 0.025}
failure: {output: x, threshold: 1.067644, side: upper}
analysis: {type: exceedance, at: 10}
solver: {method: form}
expect: {beta: 3.305, tolerance: 0.005}
