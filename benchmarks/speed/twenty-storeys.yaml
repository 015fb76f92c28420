name: Twenty Bouc-Wen storeys
system:
  type: shear_building
  storeys: 20
  mass: 4e5
  stiffness: [8e8, 7.737e8, 7.474e8, 7.211e8, 6.947e8, 6.684e8, 6.421e8, 6.158e8, 5.895e8, 5.632e8,
              5.368e8, 5.105e8, 4.842e8, 4.579e8, 4.316e8, 4.053e8, 3.789e8, 3.526e8, 3.263e8, 3e8]
  damping: {type: rayleigh, zeta: 0.05}
  bouc_wen: {alpha: 0.1, yield_displacement: 0.02, n: 2}
  height: 3.5
  base: w
excitation:
  type: white_noise
  intensity: 0.005
  filter: {type: kanai_tajimi, omega: 15.7, zeta: 0.6}
  envelope: min((t/4)^2, 1, exp(-(t - 12)/4))
time: {duration: 20, dt: 0.02}
failure: {output: drift_ratios, threshold: 0.009, side: both}
