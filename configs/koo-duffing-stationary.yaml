# Koo & Der Kiureghian (2003), example 4.3. The reference is the exact stationary law in
# continuous time; the tolerance allows for the time step and the start from rest.
name: Stationary tail of a Duffing oscillator
parameters: {c: 0.2*pi, k: (2*pi)^2, sigma0: sqrt(pi/(c*k))}
system:
  type: equations
  states:
    x: v
    v: w - c*v - k*(x + x^3)
excitation: {type: white_noise, intensity: 1}
time: {duration: 10, dt: 0.025}
failure: {output: x, threshold: 3*sigma0, side: upper}
analysis: {type: exceedance, at: 10}
expect: {estimate: 5.1893e-5, tolerance: 0.05}
