# A free-standing block that rocks on its corners (Housner 1963), until it overturns.
# Reference: splitting in time, on an independent integrator (benchmarks/calibration/splitting.py).
name: Rocking block
parameters:
  g: 9.81
  alpha: 0.25                     # the angle between its side and its diagonal
  p: sqrt(3*g/(4*1.5))            # half the diagonal is 1.5 m
  r: 1 - 1.5*sin(alpha)^2         # Housner's share of the speed that survives an impact
system:
  type: equations
  states:
    tilt: speed                   # never negative: `corner` says which way it leans
    speed: -p^2*(sin(alpha - tilt) + corner*w/g*cos(alpha - tilt))
    corner: 0
  initial: {corner: 1}
  events:
    - when: tilt < 0
      set: {speed: -r*speed, corner: -corner}
excitation:
  type: white_noise
  intensity: 0.02
  filter: {type: kanai_tajimi, omega: 15, zeta: 0.6}
  envelope: min(t^2, 1, exp(3 - t))
time: {duration: 5, dt: 0.02}
failure: {output: tilt, threshold: 1, side: upper}
solver: {target_cov: 0.1}
expect: {estimate: 1.655e-4, cov: 0.015}
