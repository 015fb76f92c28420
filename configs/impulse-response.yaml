# The oscillator of au-beck-oscillator.yaml, known only by a table of its impulse response.
name: Oscillator from its impulse response
system:
  type: impulse_response
  responses: {w: data/oscillator-impulse.csv}   # for each input; the header names the outputs
excitation: {type: white_noise, intensity: 1, hold: impulse}
time: {duration: 15, dt: 0.05}
failure: {output: x, threshold: 2.780892, side: both}
expect: {estimate: 1.975e-5, cov: 0.001}
