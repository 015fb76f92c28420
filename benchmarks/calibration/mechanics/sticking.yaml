# A stuck slider follows the ground. If its typed `sign` chattered, the answer would be 1.
# Reference: importance sampling on the ground's own peaks, with an independent stick-slip integrator.
parameters: {ob: 2*pi/2.5, mu: 0.10}
system:
  type: equations
  outputs: {acc: -ob^2*x - mu*9.81*sign(v)}
  states: {x: v, v: acc - 0.15*w}
excitation:
  type: white_noise
  intensity: 0.01
  filter: {type: kanai_tajimi, omega: 15, zeta: 0.6}
  envelope: {type: jennings, rise_end: 2, decay_start: 8, decay_rate: 0.5}
time: {duration: 15, dt: 0.02}
failure: {output: acc, threshold: 0.08*9.81, side: both}
expect: {estimate: 2.48e-5, cov: 0.025}
