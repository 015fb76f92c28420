# Koo & Der Kiureghian (2003), example 3.5 and table 4.1. The report prints 1.98e-4.
name: Design point of a mildly hysteretic oscillator
parameters: {c: 0.3*pi, k: (3*pi)^2, alpha: 0.5, sigma0: sqrt(pi/(c*k)), g: 1/(2*sigma0)}
system:
  type: equations
  states:
    x: v
    v: w - c*v - k*(alpha*x + (1 - alpha)*z)
    z: v - g*abs(v)*z - g*v*abs(z)
excitation: {type: white_noise, intensity: 1}
time: {duration: 8, dt: 0.02}
failure: {output: x, threshold: 3*sigma0, side: upper}
analysis: {type: exceedance, at: 8}
solver: {method: form}
expect: {estimate: 1.97e-4, tolerance: 0.01}
