# Koo & Der Kiureghian (2003), example 4.8. The report prints 5.41e-2.
# Its tables need g = 2/sigma, four times the value that its text states.
name: The lower of two hysteretic storeys under an earthquake
parameters:
  alpha1: 0.1
  alpha2: 0.1
  g1: 2/0.562
  g2: 2/0.481
system:
  type: equations
  outputs:
    d2: x2 - x1
    shear1: 4*v1 + 20*(alpha1*x1 + (1 - alpha1)*z1)
    shear2: 2*(v2 - v1) + 10*(alpha2*d2 + (1 - alpha2)*z2)
  states:
    x1: v1
    x2: v2
    v1: w - (shear1 - shear2)/2
    v2: w - shear2
    z1: v1 - g1*abs(v1)*z1 - g1*v1*abs(z1)
    z2: (v2 - v1)*(1 - g2*abs(z2)) - g2*abs(v2 - v1)*z2
excitation:
  type: white_noise
  intensity: 1
  filter: {type: kanai_tajimi, omega: 2*pi, zeta: 0.6}
  envelope: where(t < 5, t^2/25, where(t < 10, 1.0, exp(-(t - 10)/2)))
time: {duration: 14, dt: 0.025}
failure: {output: x1, threshold: 6*0.562, side: upper}
expect: {estimate: 5.80e-2, cov: 0.004}
