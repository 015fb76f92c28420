title: "Bucher: asymptotic sampling"
text: |
  The note does not give the noise intensity. It is set so that Monte Carlo meets the printed index
  of 3.75, so that agreement confirms nothing. The equation of motion as printed holds the hysteretic
  variable twice; one of the two is the displacement.

  Not reproducible: table 1, whose entries are single random runs with unstated support points.
tables:
  - title: "Bouc-Wen oscillator: reliability index"
    heading: Samples a point
    text: The first four rows use pseudo-random numbers, and the others Sobol points.
    config: bucher-bouc-wen
    measure: beta
    vary: ["solver.samples={}"]
    series:
      - {method: asymptotic, rows: &runs [100 | 3.35 | 3.761, 200 | 3.76 | 3.761, 500 | 3.80 | 3.761, 1000 | 3.70 | 3.761]}
      - {method: asymptotic, set: [solver.sequence=sobol], rows: *runs}
  - title: "Bouc-Wen oscillator: probability"
    heading: Barrier
    config: bucher-bouc-wen
    vary: ["failure.threshold={}"]
    series:
      - {method: auto, rows: [0.3 | | 1.837e-2 0.22%, 0.4 | | 1.369e-3 0.9%, 0.5 | 8.8e-5 | 8.45e-5 3.6% | 1000000]}
      - {method: asymptotic, set: [solver.samples=4000], rows: [0.5 | 8.8e-5 | 8.45e-5 3.6%]}
