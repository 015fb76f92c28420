name: Duffing oscillator under lognormal blows
system:
  type: equations
  states:
    x: v
    v: w - 0.3*v - x - 0.1*x^3
excitation:
  type: pulses
  interval: 1
  amplitude: {distribution: lognormal, mean: 0.3, cov: 1.2}
time: {duration: 20, dt: 0.2}
failure: {output: x, threshold: 6, side: upper}
expect: {estimate: 1.338e-4, cov: 0.016}  # 3e7 plain paths
