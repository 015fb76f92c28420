name: Ship roll with a softening spring, in filtered waves and a steady wind
system:
  type: equations
  states:
    roll: rate
    rate: w + 0.02 - 0.1*rate - 0.2*rate*abs(rate) - roll + roll^3
excitation:
  type: white_noise
  intensity: 0.00052
  filter: {type: kanai_tajimi, omega: 1.1, zeta: 0.3}
time: {duration: 40, dt: 0.25}
failure: {output: roll, threshold: 1.1, side: both}
expect: {estimate: 1.669e-4, cov: 0.014}  # 3e7 plain paths
