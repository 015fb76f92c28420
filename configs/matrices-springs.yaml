# The two storeys of koo-two-storey.yaml as matrices. K is what remains after yield, and springs
# add the hysteretic nine tenths.
name: Matrices with hysteretic springs
system:
  type: matrices
  mass: [2, 1]                          # a flat list is a diagonal
  stiffness: [[3, -1], [-1, 1]]
  damping: [[6, -2], [-2, 2]]
  springs:                              # degree of freedom 0 is the ground
    - {between: [0, 1], stiffness: 18, bouc_wen: {alpha: 0, yield_displacement: 0.562/4}}
    - {between: [1, 2], stiffness: 9, bouc_wen: {alpha: 0, yield_displacement: 0.481/4}}
  base: w
  influence: 1                          # every degree of freedom moves with the ground
  outputs: {drift: displacement_2 - displacement_1}
excitation:
  type: white_noise
  intensity: 1
  filter: {type: kanai_tajimi, omega: 2*pi, zeta: 0.6}
  envelope: where(t < 5, t^2/25, where(t < 10, 1.0, exp(-(t - 10)/2)))
time: {duration: 14, dt: 0.025}
failure: {output: drift, threshold: 9*0.481, side: upper}
analysis: {type: first_passage, window: [5.5, 14]}
expect: {estimate: 1.805e-4, cov: 0.008}
