# The rates are illustrative.
format: 1
title: Overpressure trip of a vessel that holds a volatile, flammable liquid
sifs:
  SIF-101:
    target_from: release
    mission_time: 10 y
    subsystems:
      sensors: {vote: 2oo3, lambda_du: [300 FIT, 900 FIT], beta: [2 %, 10 %], test_interval: 1 y}
      logic: {vote: 1oo1, lambda_du: [20 FIT, 80 FIT], test_interval: 1 y}
      valves:
        vote: 1oo2
        lambda_du: [1.5e-6 /h, 5e-6 /h]
        beta: [5 %, 15 %]
        test_interval: 1 y
        test_coverage: [80 %, 95 %]
lopas:
  release:
    initiating_frequency: [0.2 /y, 0.5 /y]  # pressure control fails
    layers:
      relief valve: [0.06, 0.1]
    tolerable_frequency: 1e-4 /y
