# The two hysteretic storeys of koo-two-storey.yaml, without writing their equations.
name: Built-in hysteretic shear building
system:
  type: shear_building
  storeys: 2
  mass: [2, 1]            # from the ground up; one value stands for every storey
  stiffness: [20, 10]
  damping: [4, 2]         # dashpots; or {type: rayleigh, zeta: 0.05}
  bouc_wen: {alpha: 0.1, yield_displacement: [0.562/4, 0.481/4], n: 1}
  base: w
excitation:
  type: white_noise
  intensity: 1
  filter: {type: kanai_tajimi, omega: 2*pi, zeta: 0.6}
  envelope: where(t < 5, t^2/25, where(t < 10, 1.0, exp(-(t - 10)/2)))
time: {duration: 14, dt: 0.025}
failure: {output: drift_2, threshold: 9*0.481, side: upper}   # `drifts` would watch every storey
analysis: {type: first_passage, window: [5.5, 14]}
expect: {estimate: 1.805e-4, cov: 0.008}
