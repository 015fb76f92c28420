# Koo & Der Kiureghian (2003), table 5.1. The report prints 5.66e-7 and 5.90e-7.
name: Two linear storeys under an earthquake
system:
  type: equations
  outputs:
    d2: x2 - x1
    shear1: 4*v1 + 20*x1
    shear2: 2*(v2 - v1) + 10*d2
  states:
    x1: v1
    x2: v2
    v1: w - (shear1 - shear2)/2
    v2: w - shear2
excitation:
  type: white_noise
  intensity: 1
  filter: {type: kanai_tajimi, omega: 2*pi, zeta: 0.6}
  envelope: where(t < 5, t^2/25, where(t < 10, 1.0, exp(-(t - 10)/2)))
time: {duration: 14, dt: 0.025}
failure: {output: d2, threshold: 6*0.481, side: upper}
analysis: {type: first_passage, window: [5.5, 14]}
expect: {estimate: 6.07e-7, cov: 0.004}
