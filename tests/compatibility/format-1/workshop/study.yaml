# All figures are illustrative, and any experts' answers in this file are invented for illustration.
format: 1
title: High-level trip of a storage tank (illustrative)
parameters:
  # No field data exist for this fouling service.
  valve_rate: [1e-6 /h, 8e-6 /h]
  switch_rate: [200 FIT, 2000 FIT]  # from a generic handbook
sifs:
  LT-201:
    target: 2
    subsystems:
      switches: {vote: 1oo2, lambda_du: switch_rate, beta: [2 %, 10 %], test_interval: 1 y}
      logic: {vote: 1oo1, lambda_du: 50 FIT, test_interval: 1 y}
      valve: {vote: 1oo1, lambda_du: valve_rate, test_interval: 6 months}
